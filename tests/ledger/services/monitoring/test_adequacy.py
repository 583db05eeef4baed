"""Primorye, 1.4: in an inactive market, the 60-day means against the day's prices.

Each bond's mean is 100: it stood at 100 for 58 days, and its last two prices lie evenly about that.
"""

from decimal import Decimal

import pytest

from tests.ledger.services.monitoring.checks import (
    codes,
    compared,
    decide,
    load,
    monitored,
    values,
    verdict,
)
from tests.markets import D, Market, day

KEY = None, "adequacy"


def bond(market, code, today, quantity=10, mean=100, **terms):
    market.zero(code, 730, **terms).hold(code, quantity=quantity).trade(code, -120, mean)
    market.trade(code, -1, 2 * Decimal(mean) - Decimal(today), board="TQCB")
    return market.trade(code, 0, today, volume=100, board="TQCB")


@pytest.fixture
def adequacy(ledger, signed_in):
    def in_an_inactive_market(market):
        load(ledger, market)
        decide(signed_in, "regime", "inactive", methodology="primorye", first=day(-5))
        return monitored(ledger, "primorye")[KEY]

    return in_an_inactive_market


@pytest.mark.parametrize(
    ("mean", "outcome", "deviation"),
    [("107", "passed", "7"), ("107.01", "failed", "7.01"), ("92.99", "failed", "7.01")],
)
def test_over_seven_percent_either_way_is_inadequate(adequacy, mean, outcome, deviation):
    finding = adequacy(bond(Market(), "BOND", 100, mean=mean))
    assert compared(finding) == (outcome, Decimal(deviation), "<=", 7)
    assert finding.clause == "1.4"


def test_deviations_do_not_cancel_and_are_weighted_by_face_in_roubles(adequacy):
    market = Market().add("fx", date=D, currency="USD", rate=100)
    bond(market, "UP", 125, quantity=100)  # 20%, on 100,000
    bond(market, "DOWN", 80, quantity=200, face=500)  # 25%, on 100,000
    market.zero("EURO", 730, currency="USD", main_market="otc").hold("EURO", quantity=8)
    market.quote("EURO", -120, "BGN", 90)  # no deviation, on 800,000
    assert compared(adequacy(market)) == ("passed", Decimal("4.5"), "<=", 7)


def test_a_bond_with_no_price_is_left_out_with_a_warning(adequacy):
    finding = adequacy(bond(Market(), "BOND", 80).zero("NONE", 730).hold("NONE"))
    assert (finding.figure, codes(finding)) == (25, {"BONDS_LEFT_OUT"})


def test_with_no_prices_it_is_skipped(adequacy):
    assert verdict(adequacy(Market().zero("NONE", 730).hold("NONE"))) == "NO_PRICES_TO_COMPARE"


def test_in_an_active_market_it_is_skipped(ledger):
    load(ledger, bond(Market(), "BOND", 80))
    assert verdict(monitored(ledger, "primorye")[KEY]) == "REGIME_ACTIVE"


def test_the_fallback_price_serves_only_once_a_judgement_is_approved(ledger, signed_in, adequacy):
    market = bond(Market(), "BOND", 84).trade("BOND", 0, 64, volume=25, board="PSOB")
    # (84 × 100 + 64 × 25) ÷ 125 = 80, and 100 ÷ 80 = 1.25
    assert compared(adequacy(market)) == ("failed", 25, "<=", 7)
    assert values(ledger, D, "primorye")["BOND"].price == 100

    proposed = signed_in("desk", "valuer").propose(
        "regime", "inadequate", "The check failed.", methodology="primorye", first=D
    )
    signed_in("risk", "approver").approve(proposed.id)

    for on in (D, day(1)):  # a day without trades carries it
        after = values(ledger, on, "primorye")["BOND"]
        assert (after.price, after.level, after.fair_value) == (80, 2, 8000)
    assert monitored(ledger, "primorye")[KEY].figure == 25  # the mean is still what is tested
