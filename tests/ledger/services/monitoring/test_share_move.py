"""Baltinvest, App. 4, 6: a share's move against an index's.

Each share stood at 100 on 31 January. IMOEX has since risen 10%, and the bank allows 20 points.
"""

import pytest

from tests.ledger.services.monitoring.checks import (
    LONG,
    SHORT,
    bought,
    compared,
    figure,
    findings_of,
    index,
    verdict,
)
from tests.markets import Market, day

JANUARY = -15
POINTS = "monitors.share_move.points = 20"

# terms, quantity, price, verdict, and the nearest price that passes
CASES = {
    "AT-130": ({}, LONG, 130, "passed", None),
    "OVER-130": ({}, LONG, "130.01", "failed", 130),
    "FELL": ({}, LONG, 10, "passed", None),
    "SOLD-AT-90": ({}, SHORT, 90, "passed", None),
    "SOLD-UNDER-90": ({}, SHORT, "89.99", "failed", 90),
    "SOLD-ROSE": ({}, SHORT, 300, "passed", None),
    "FIRST": ({"first_index": "FLAT"}, LONG, 125, "failed", 120),
    "SECOND": ({"second_index": "BOOM"}, LONG, 170, "passed", None),  # 50 + 20
    "BOTH-BOOM": ({"second_index": "BOOM"}, LONG, 171, "failed", 170),
    "BOTH-FLAT": ({"second_index": "FLAT"}, LONG, 140, "failed", 130),
    # 6.6: the dollar has gone from 80 to 100, or 25%.
    "DOLLAR-INDEX": ({"first_index": "RTSI"}, LONG, 146, "failed", 145),
    "DOLLAR-SHARE": ({"currency": "USD"}, LONG, 105, "failed", 104),  # 130 ÷ 1.25
    "NO-INDEX": ({"first_index": "ABSENT"}, LONG, 100, "NO_INDEX", None),
    "NO-INDEX-THEN": ({"first_index": "YOUNG"}, LONG, 100, "NO_INDEX", None),
    # 6.7
    "PLACED": ({"issue_date": day(-5)}, LONG, 200, "UNUSUAL_PERIOD", None),
    "RECORD-DATE": ({}, LONG, 200, "UNUSUAL_PERIOD", None),
    "SPLIT": ({}, LONG, 200, "UNUSUAL_PERIOD", None),
    "EARLIER-RECORD-DATE": ({}, LONG, 200, "failed", 130),
    "DEFAULTED": ({}, LONG, 200, "NOT_MONITORED", None),
}


@pytest.fixture(scope="module")
def market():
    market = Market()
    for name, now in {"IMOEX": 110, "FLAT": 100, "BOOM": 150}.items():
        index(index(market, name, offset=JANUARY), name, now)
    for offset, rate in ((JANUARY, 80), (0, 100)):
        market.add("fx", date=day(offset), currency="USD", rate=rate)
        index(market, "RTSI", offset=offset, currency="USD")
    index(market, "YOUNG")
    for code, (terms, quantity, price, *_) in CASES.items():
        market.share(code, **terms).trade(code, JANUARY, 100, market_price=100)
        bought(market, code, price, quantity)
    market.add("dividends", date=day(0), instrument="RECORD-DATE", dividend=5)
    market.add("dividends", date=day(JANUARY), instrument="EARLIER-RECORD-DATE", dividend=5)
    market.add("events", date=day(-3), subject="SPLIT", event="corporate_action")
    market.add("events", date=day(-3), subject="DEFAULTED", event="default")
    return bought(bought(market.share("NEW"), "NEW", 100).share("UNPRICED"), "UNPRICED", None)


@pytest.fixture(scope="module")
def found(market):
    return findings_of(market, "baltinvest@1", changes=POINTS)


@pytest.mark.parametrize("code", CASES)
def test_the_move(found, code):
    finding, (*_, expected, bound) = found[code, "share_move"], CASES[code]
    assert verdict(finding) == expected
    assert float(finding.figures.get("bound_price", 0)) == (bound or 0)


def test_the_finding_shows_both_moves_and_is_marked_reconstructed(found):
    finding = found["AT-130", "share_move"]
    assert compared(finding) == ("passed", 20, "<=", 20)
    assert (figure(finding, "move"), figure(finding, "index_move")) == (30, 10)
    assert (finding.clause, finding.reconstructed) == ("App. 4, 6", True)
    assert compared(found["SOLD-AT-90", "share_move"]) == ("passed", -20, ">=", -20)


def test_it_needs_a_price_at_both_ends(found):
    assert verdict(found["NEW", "share_move"]) == "NO_EARLIER_VALUE"
    assert verdict(found["UNPRICED", "share_move"]) == "NOT_VALUED"


def test_as_published_the_lost_thresholds_pass_nothing(market):
    found = findings_of(market, "baltinvest")
    for check in ("share_move", "price_fall"):
        verdicts = {verdict(found[code, check]) for code in CASES if code != "DEFAULTED"}
        assert verdicts == {"NOT_CONFIGURED"}
