"""Baltinvest, 13.6 and App. 3, 4.2: a failed check adjusts the next month's values.

BOND is federal, and pays 100 in five years. At 80 against the centre's 40, its bound is 42. The
excess is 38, or 47.5% of the price.
"""

from datetime import date
from decimal import Decimal

import pytest

from tests.ledger.services.monitoring.checks import (
    LONG,
    SHORT,
    codes,
    extend,
    figure,
    index,
    load,
    monitored,
    values,
)
from tests.markets import D, Market

JANUARY, FEBRUARY, MARCH, APRIL = "2024-01-31", "2024-02-29", "2024-03-29", "2024-04-26"


def offset(on):
    return (date.fromisoformat(on) - D).days


def priced(market, prices, code="BOND"):
    for on, price in prices.items():
        market.trade(code, offset(on), price, market_price=price)
    return market


def bond(centre=40, quantity=LONG):
    market = Market().issuer("STATE", type="sovereign", country="RU")
    market.zero("BOND", offset(FEBRUARY) + 1825, issuer="STATE").hold("BOND", quantity=quantity)
    return priced(market.quote("BOND", offset(FEBRUARY), "NSD", centre), {FEBRUARY: 80})


def seen(ledger, on, methodology="baltinvest", code="BOND"):
    valuation = values(ledger, on, methodology)[code]
    return valuation.price, valuation.level, [(a.kind, a.amount) for a in valuation.adjustments]


def test_it_holds_for_all_the_next_month_and_no_longer(ledger):
    load(ledger, priced(bond(), {"2024-03-01": 80, MARCH: 60, "2024-04-01": 60}))
    assert figure(monitored(ledger, "baltinvest", FEBRUARY)["BOND", "price_centre"], "excess") == 38

    assert seen(ledger, FEBRUARY) == (80, 1, [])
    assert seen(ledger, "2024-03-01") == (42, 2, [("additional", -3800)])  # 10 × 380
    assert seen(ledger, "2024-03-31") == (Decimal("31.5"), 2, [("additional", -2850)])  # 60 × 0.525
    assert seen(ledger, "2024-04-01") == (60, 1, [])
    assert ledger.replay().matches


def test_a_short_position_is_raised_to_its_bound(ledger):
    load(ledger, priced(bond(100, SHORT), {"2024-03-01": 80}))
    monitored(ledger, "baltinvest", FEBRUARY)
    assert seen(ledger, "2024-03-01") == (95, 2, [("additional", -1500)])


def test_of_two_failed_checks_the_larger_excess_counts(ledger):
    """The centre's bound is 73.5, and the curve's 100 ÷ 1.09017092⁵."""
    load(ledger, priced(bond(70).flat_curve(offset(FEBRUARY)), {"2024-03-01": 80}))
    found = monitored(ledger, "baltinvest", FEBRUARY)
    assert {found["BOND", each].outcome for each in ("price_centre", "federal_spread")} == {
        "failed"
    }
    price, _, adjustments = seen(ledger, "2024-03-01")
    assert float(price) == pytest.approx(100 / 1.09017092**5, abs=1e-5)
    assert len(adjustments) == 1


@pytest.mark.parametrize(("centre", "april"), [(40, 42), (80, 80)])
def test_the_next_check_sees_the_price_before_the_adjustment(ledger, centre, april):
    market = bond().quote("BOND", offset(MARCH), "NSD", centre)
    load(ledger, priced(market, {MARCH: 80, "2024-04-01": 80}))
    monitored(ledger, "baltinvest", FEBRUARY)
    assert figure(monitored(ledger, "baltinvest", MARCH)["BOND", "price_centre"], "price") == 80
    assert seen(ledger, MARCH)[0] == 42
    assert seen(ledger, "2024-04-01")[0] == april


def test_only_the_months_last_check_counts(ledger):
    market = bond(80).quote("BOND", 0, "NSD", 40)
    load(ledger, priced(market, {"2024-02-15": 80, "2024-03-01": 80}))
    assert monitored(ledger, "baltinvest")["BOND", "price_centre"].outcome == "failed"
    assert seen(ledger, FEBRUARY)[0] == 80
    assert seen(ledger, "2024-03-01")[0] == 42

    monitored(ledger, "baltinvest", FEBRUARY)
    assert seen(ledger, "2024-03-01") == (80, 1, [])


def test_a_corrected_quote_ends_it_and_the_old_records_still_replay(ledger):
    load(ledger, priced(bond(), {"2024-03-01": 80}))
    monitored(ledger, "baltinvest", FEBRUARY)
    assert seen(ledger, "2024-03-01")[0] == 42

    load(ledger, Market().quote("BOND", offset(FEBRUARY), "NSD", 80))
    monitored(ledger, "baltinvest", FEBRUARY)
    assert seen(ledger, "2024-03-01") == (80, 1, [])
    assert ledger.replay().matches


def test_a_position_turned_round_takes_none(ledger):
    market = bond().hold("BOND", quantity=SHORT, offset=offset("2024-03-01"))
    load(ledger, priced(market, {"2024-03-01": 80}))
    monitored(ledger, "baltinvest", FEBRUARY)
    assert seen(ledger, "2024-03-01") == (80, 1, [])


def test_a_reserved_security_takes_none(ledger):
    market = priced(bond(), {"2024-03-01": 80})
    market.tables["positions"][0]["category"] = "FVOCI"
    load(ledger, market.add("events", date="2024-03-01", subject="BOND", event="default"))
    assert monitored(ledger, "baltinvest", FEBRUARY)["BOND", "price_centre"].outcome == "failed"
    march = values(ledger, "2024-03-01", "baltinvest")["BOND"]
    assert (march.price, "RESERVE_DUE" in codes(march)) == (80, True)


@pytest.mark.parametrize(("quantity", "price", "bound"), [(LONG, 200, 120), (SHORT, 50, 80)])
def test_the_end_of_an_adjustment_is_not_a_move_of_the_share(ledger, quantity, price, bound):
    """From 100 the share jumps once, in February, against a flat index and a limit of 20 points."""
    market = Market().share("SHARE").hold("SHARE", quantity=quantity)
    for back in range(-90, offset(APRIL) + 1):  # liquid enough to take no other adjustment
        level = 100 if back <= offset(JANUARY) else price
        market.trade("SHARE", back, level, trades=100, value=1_000_000, market_price=level)
    for on in (JANUARY, FEBRUARY, MARCH, APRIL):
        index(market, "IMOEX", offset=offset(on))
    load(ledger, market)
    own = extend(ledger, "baltinvest@1", "monitors.share_move.points = 20")

    moves = [monitored(ledger, own, on)["SHARE", "share_move"] for on in (FEBRUARY, MARCH, APRIL)]

    assert seen(ledger, MARCH, own, "SHARE")[0] == bound
    assert [figure(each, "move") for each in moves] == [price - 100, 0, 0]
    assert [each.outcome for each in moves] == ["failed", "passed", "passed"]


def test_the_larger_excess_counts_whichever_check_found_it(ledger):
    """The centre's bound is 60 × 1.05 = 63, and the curve's 64.94."""
    load(ledger, priced(bond(60).flat_curve(offset(FEBRUARY)), {"2024-03-01": 80}))
    assert monitored(ledger, "baltinvest", FEBRUARY)["BOND", "federal_spread"].outcome == "failed"
    assert seen(ledger, "2024-03-01")[0] == 63
