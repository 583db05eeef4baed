"""Baltinvest, App. 4, 2.4: at most 5%, and 5 points of yield, in the bank's favour."""

from decimal import Decimal

import pytest

from tests.ledger.services.monitoring.checks import LONG, SHORT, bought, findings_of, verdict
from tests.markets import Market

# the days of a zero-coupon bond, or none for a share; quantity; price; the centre's; the bound
CASES = [
    (None, LONG, "210", 200, None),
    (None, LONG, "210.01", 200, 210),
    (None, LONG, "100", 200, None),
    (None, SHORT, "190", 200, None),
    (None, SHORT, "189.99", 200, 190),
    (None, SHORT, "300", 200, None),
    # Over a year the yield binds first. At 80 it is 25%: 100 ÷ 1.2 = 83.33, and 100 ÷ 1.3 = 76.92.
    (365, LONG, "83.33", 80, None),
    (365, LONG, "83.34", 80, 100 / 1.2),
    (365, LONG, "90", 80, 100 / 1.2),  # both fail, and the greater excess counts
    (365, SHORT, "76.93", 80, None),
    (365, SHORT, "76.92", 80, 100 / 1.3),
    # Over five years the price does: 5% of it is about a point of yield.
    (1825, LONG, "63", 60, None),
    (1825, LONG, "63.01", 60, 63),
    (1825, SHORT, "57", 60, None),
    (1825, SHORT, "56.99", 60, 57),
    # Over a month, 1% of the price is 13 points of yield, but the bond is near its face (2.1).
    (30, LONG, "100", 99, None),
    (30, LONG, "104", 99, 103.95),
]
GAPS = {
    "DAYS-30": (200, -30, "NSD", "passed"),
    "DAYS-31": (200, -31, "NSD", "NO_QUOTE"),
    "VENDOR": (200, 0, "BVAL", "NO_QUOTE"),
}


@pytest.fixture(scope="module")
def found():
    market = Market()
    for number, (days, quantity, price, centre, _) in enumerate(CASES):
        code = f"S{number}"
        market.zero(code, days) if days else market.share(code)
        bought(market.quote(code, 0, "NSD", centre), code, price, quantity)
    for code, (price, offset, source, _) in GAPS.items():
        bought(market.share(code).quote(code, offset, source, 200), code, price)
    return findings_of(market, "baltinvest")


@pytest.mark.parametrize(("number", "case"), [*enumerate(CASES)], ids=str)
def test_each_side_of_each_bound(found, number, case):
    finding, bound = found[f"S{number}", "price_centre"], case[-1]
    assert finding.outcome == ("failed" if bound else "passed")
    assert float(finding.figures.get("bound_price", 0)) == pytest.approx(bound or 0, abs=1e-6)
    assert finding.comparisons[0].met == (not bound)


def test_the_finding_shows_the_figure_the_bound_and_the_clause(found):
    finding = found["S1", "price_centre"]  # 210.01 ÷ 200
    assert (finding.figure, finding.operator, finding.bound) == (Decimal("5.005"), "<=", 5)
    assert (finding.clause, finding.reconstructed) == ("App. 4, 2.4", False)


@pytest.mark.parametrize("code", GAPS)
def test_it_needs_the_centres_quote_of_the_last_30_days(found, code):
    assert verdict(found[code, "price_centre"]) == GAPS[code][-1]
