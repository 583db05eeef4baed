"""Primorye, 2: a decision to sell a bond holds only to an offer that comes within 180 days."""

import pytest

from tests.ledger.services.monitoring.checks import compared, findings_of
from tests.markets import Market, day


@pytest.mark.parametrize(
    ("intent", "offer", "outcome", "bound"),
    [
        ("sell", -1, "failed", 35),
        ("sell", 0, "passed", 36),
        ("sell", -36, "passed", 180),  # an offer of the decision's own day is past
        ("hold", -1, "passed", 180),
    ],
)
def test_a_decision_of_36_days_ago(intent, offer, outcome, bound):
    market = Market().zero("BOND", 730).hold("BOND")
    market.add("cashflows", instrument="BOND", date=day(offer), offer_price=100)
    market.add("classifications", date=day(-36), instrument="BOND", intent=intent)
    found = findings_of(market, "primorye")["BOND", "intent"]
    assert compared(found) == (outcome, 36, "<=", bound)
