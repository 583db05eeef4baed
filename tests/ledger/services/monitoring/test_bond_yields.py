"""Baltinvest, App. 4, 3 to 5: bonds against the G-curve and the indices.

Unless a case says otherwise, a bond pays 100 in a year, so its yield is 100 ÷ price − 1.
"""

from decimal import Decimal

import pytest

from tests.ledger.services.monitoring.checks import (
    LONG,
    SHORT,
    bought,
    codes,
    figure,
    findings_of,
    index,
    verdict,
)
from tests.markets import Market, day

CURVE = 10.517092  # e^0.1 − 1, at every term
ISSUERS = {"federal_spread": "STATE", "corporate_yield": "FIRM", "regional_yield": "CITY"}

# check, quantity, price, and the bound on the yield where it fails
BOUNDS = [
    ("federal_spread", LONG, "91.72", None),  # 100 ÷ 1.09017092 = 91.7288
    ("federal_spread", LONG, "91.73", CURVE - 1.5),
    ("federal_spread", LONG, "60", None),
    ("federal_spread", SHORT, "89.28", None),  # 100 ÷ 1.12017092 = 89.2721
    ("federal_spread", SHORT, "89.27", CURVE + 1.5),
    ("federal_spread", SHORT, "99", None),
    ("corporate_yield", LONG, "80", None),  # exactly 28 − 3
    ("corporate_yield", LONG, "80.01", 25),
    ("corporate_yield", LONG, "60", None),
    ("corporate_yield", SHORT, "76.34", None),  # 100 ÷ 1.31 = 76.3359
    ("corporate_yield", SHORT, "76.33", 31),
    ("corporate_yield", SHORT, "99", None),
    ("regional_yield", LONG, "84.03", None),  # 100 ÷ 1.19 = 84.0336
    ("regional_yield", LONG, "84.04", 19),
    ("regional_yield", SHORT, "80", None),  # exactly 22 + 3
    ("regional_yield", SHORT, "79.99", 25),
]
# days, terms, quantity, price, verdict, and the nearest price that passes
OTHERS = {
    "SHORT-AT-105": (73, {}, LONG, 105, "passed", None),
    "SHORT-OVER-105": (73, {}, LONG, "105.01", "failed", 105),
    "SOLD-AT-95": (36, {}, SHORT, 95, "passed", None),
    "SOLD-UNDER-95": (36, {}, SHORT, "94.99", "failed", 95),
    "DAYS-109": (109, {}, LONG, 100, "passed", None),  # 0.2986 years
    "DAYS-110": (110, {}, LONG, 100, "failed", 100 / 1.25 ** (110 / 365)),  # 0.3014 years
    "FIRST": (365, {"first_index": "MILD"}, LONG, 88, "passed", None),  # 13.6% against 15 − 3
    "SECOND": (365, {"second_index": "MILD"}, LONG, 88, "passed", None),
    "BOTH-MILD": (365, {"second_index": "MILD"}, LONG, 90, "failed", 100 / 1.12),
    "BOTH-HARSH": (365, {"second_index": "HARSH"}, LONG, 90, "failed", 80),
    "NO-SECOND": (365, {"second_index": "ABSENT"}, LONG, 90, "NO_INDEX_YIELD", None),
    "DAYS-15": (365, {"first_index": "OLD"}, LONG, 88, "passed", None),
    "DAYS-16": (365, {"first_index": "STALE"}, LONG, 88, "NO_INDEX_YIELD", None),
    "NO-YIELD": (365, {"first_index": "BARE"}, LONG, 88, "NO_INDEX_YIELD", None),
    "DOLLARS": (365, {"currency": "USD"}, LONG, 88, "NO_INDEX_FOR_CURRENCY", None),
    "DEFAULTED": (365, {}, LONG, 99, "NOT_MONITORED", None),
    "UNPRICED": (365, {"issuer": "LONER"}, LONG, None, "NOT_VALUED", None),
}


def issuers():
    market = Market().issuer("STATE", type="sovereign", country="RU").issuer("FIRM")
    return market.issuer("CITY", type="municipal", country="RU")


@pytest.fixture(scope="module")
def found():
    market = issuers().flat_curve().add("fx", date=day(0), currency="USD", rate=90)
    index(market, "RUCBITR1Y", yields=28, duration_days=300)
    index(market, "RUCBTR3Y", yields=14, duration_days=800)
    index(market, "RUMBITR", yields=22)
    index(market, "MILD", yields=15)
    index(market, "HARSH", yields=40)
    index(market, "OLD", offset=-15, yields=15)
    index(market, "STALE", offset=-16, yields=15)
    index(market, "BARE")
    for number, (check, quantity, price, _) in enumerate(BOUNDS):
        bought(market.zero(f"B{number}", 365, issuer=ISSUERS[check]), f"B{number}", price, quantity)
    for code, (days, terms, quantity, price, *_) in OTHERS.items():
        bought(market.zero(code, days, **{"issuer": "FIRM"} | terms), code, price, quantity)
    market.add("events", date=day(-1), subject="DEFAULTED", event="default")
    for days in (549, 551):
        bought(market.zero(f"TERM-{days}", days, issuer="FIRM"), f"TERM-{days}", 80)
    for kind in ("fixed", "floating", "indexed"):
        bought(
            market.example_bond(kind.upper(), issuer="STATE", coupon_type=kind), kind.upper(), 104
        )
    return findings_of(market, "baltinvest")


@pytest.mark.parametrize(("number", "case"), [*enumerate(BOUNDS)], ids=str)
def test_each_side_of_each_bound(found, number, case):
    check, quantity, price, limit = case
    finding, own = found[f"B{number}", check], (100 / float(price) - 1) * 100
    long, short = {
        "federal_spread": ((">", Decimal("-1.5")), ("<", Decimal("1.5"))),
        "corporate_yield": ((">=", 25), ("<=", 31)),
        "regional_yield": ((">=", 19), ("<=", 25)),
    }[check]

    assert finding.outcome == ("failed" if limit else "passed")
    assert (finding.operator, finding.bound) == (long if quantity > 0 else short)
    expected = own - CURVE if check == "federal_spread" else own
    assert float(finding.figure) == pytest.approx(expected, abs=2e-6)
    excess = abs(float(price) - 100 / (1 + limit / 100)) if limit else 0
    assert float(finding.figures.get("excess", 0)) == pytest.approx(excess, abs=2e-6)
    assert finding.reconstructed == (check == "federal_spread")
    assert [each for each in ISSUERS if (f"B{number}", each) in found] == [check]


@pytest.mark.parametrize("code", OTHERS)
def test_exemptions_other_indices_and_gaps(found, code):
    finding, (*_, expected, bound) = found[code, "corporate_yield"], OTHERS[code]
    assert verdict(finding) == expected
    assert float(finding.figures.get("bound_price", 0)) == pytest.approx(bound or 0, abs=1e-6)


def test_the_index_is_the_one_nearest_in_duration(found):
    """Halfway between 300 days and 800 is 550. Both bonds yield about 16%."""
    shorter, longer = found["TERM-549", "corporate_yield"], found["TERM-551", "corporate_yield"]
    assert (shorter.figures["index"], shorter.outcome) == ("RUCBITR1Y", "failed")
    assert (longer.figures["index"], longer.outcome) == ("RUCBTR3Y", "passed")


def test_a_floater_near_its_face_passes_where_a_fixed_coupon_fails(found):
    fixed, floating = found["FIXED", "federal_spread"], found["FLOATING", "federal_spread"]
    assert fixed.outcome == "failed"
    at_bound = 5 / 1.09017092 ** (182 / 365) + 105 / 1.09017092
    assert float(figure(fixed, "bound_price")) == pytest.approx(at_bound, abs=2e-6)
    assert (floating.outcome, floating.figure, floating.bound) == ("passed", 4, 5)
    assert "RECONSTRUCTED_FORMULA" in codes(floating)


def test_an_indexed_bond_is_skipped(found):
    assert verdict(found["INDEXED", "federal_spread"]) == "YIELD_NOT_COMPARABLE"


def test_with_no_curve_and_no_index_nothing_passes():
    """Not even a short bond at its face, which would pass whatever they showed."""
    market = issuers().flat_curve(-16)
    for issuer in ISSUERS.values():
        bought(market.zero(f"{issuer}-1", 30, issuer=issuer), f"{issuer}-1", 100)
    found = findings_of(market, "baltinvest")
    assert [verdict(found[f"{issuer}-1", check]) for check, issuer in ISSUERS.items()] == [
        "NO_CURVE",
        "NO_INDEX_YIELD",
        "NO_INDEX_YIELD",
    ]
