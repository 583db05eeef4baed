"""Garant-Invest, 9: the monthly check, and the level that an inadequate value loses."""

from datetime import date

import pytest

from calc.facts.calendar import days_between, is_working_day
from tests.ledger.services.monitoring.checks import (
    codes,
    compared,
    decide,
    findings_of,
    load,
    monitored,
    values,
    verdict,
)
from tests.markets import Market

BANK, FEBRUARY, MARCH = "garant-invest", "2024-02-29", "2024-03-29"


def traded(prices):
    """A bond that trades every working day from January to April. Each price holds from its day."""
    market, price = Market().zero("BOND", 730, issuer="A").hold("BOND"), 100
    for on in filter(is_working_day, days_between(date(2024, 1, 9), date(2024, 4, 1))):
        price = prices.get(str(on), price)
        row = {"trades": 2, "volume": 1, "value": 20_000_000, "wap": price}
        market.add("trading", date=on, instrument="BOND", **row)
        market.add("fx", date=on, currency="USD", rate=90)
    return market


def standing(ledger, on):
    valuation = values(ledger, on, BANK)["BOND"]
    return valuation.level, codes(valuation) & {"INADEQUATE", "JUDGEMENT_REQUIRED", "IMPAIRED"}


@pytest.mark.parametrize(
    ("prices", "outcome", "fall"),
    [
        ({"2024-02-07": 75}, "passed", 25),
        ({"2024-02-07": 74, "2024-02-08": 100}, "failed", 26),
        ({"2024-02-01": 74}, "failed", 26),
        ({"2024-01-26": 74}, "passed", 0),  # January's, and out of reach by 1 February
    ],
)
def test_the_check_finds_a_fall_on_any_day_of_the_month(prices, outcome, fall):
    finding = findings_of(traded(prices), BANK, FEBRUARY)["BOND", "price_fall"]
    assert compared(finding) == (outcome, fall, "<=", 25)


def test_with_no_prices_the_fall_is_skipped():
    found = findings_of(Market().zero("BOND", 730).hold("BOND"), BANK)
    assert verdict(found["BOND", "price_fall"]) == "NO_PRICES_TO_COMPARE"


def test_level_1_drops_to_2_from_the_next_day_until_a_check_passes(ledger):
    load(ledger, traded({"2024-02-07": 70}))
    monitored(ledger, BANK, FEBRUARY)
    assert standing(ledger, FEBRUARY) == (1, set())
    assert standing(ledger, "2024-03-01") == (2, {"INADEQUATE", "JUDGEMENT_REQUIRED"})
    assert values(ledger, "2024-03-01", BANK)["BOND"].price == 70

    assert monitored(ledger, BANK, "2024-03-14")["BOND", "price_fall"].outcome == "passed"
    assert standing(ledger, "2024-03-15") == (1, set())
    assert ledger.replay().matches


def test_with_no_further_check_it_ends_with_the_next_month(ledger):
    load(ledger, traded({"2024-02-07": 70}))
    monitored(ledger, BANK, FEBRUARY)
    assert [standing(ledger, on)[0] for on in ("2024-03-31", "2024-04-01")] == [2, 1]


def test_a_second_failure_takes_level_2_to_3(ledger):
    load(ledger, traded({}).add("events", date="2024-02-20", subject="A", event="deterioration"))
    for on in (FEBRUARY, MARCH):
        assert monitored(ledger, BANK, on)["BOND", "issuer_events"].outcome == "failed"
    assert [standing(ledger, on)[0] for on in (FEBRUARY, MARCH, "2024-04-01")] == [1, 2, 3]


def test_a_judgement_gives_the_adjustment_its_size(ledger, signed_in):
    load(ledger, traded({"2024-02-07": 70}))
    monitored(ledger, BANK, FEBRUARY)
    decide(signed_in, "adjustment", 10, instrument="BOND", first="2024-03-01")
    assert standing(ledger, "2024-03-01") == (3, {"INADEQUATE"})
    assert values(ledger, "2024-03-01", BANK)["BOND"].price == 63  # 70 less 10%


def test_a_failure_at_level_3_leaves_it_there(ledger):
    market = traded({}).add("events", date="2024-01-20", subject="A", event="deterioration")
    load(ledger, market)
    for on in (FEBRUARY, "2024-03-14", MARCH):
        monitored(ledger, BANK, on)
    assert [standing(ledger, on)[0] for on in (MARCH, "2024-04-01")] == [3, 3]
