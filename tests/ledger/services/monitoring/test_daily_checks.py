"""Primorye's and Interprogress's daily checks of each holding."""

from decimal import Decimal

import pytest

from calc.facts.calendar import days_between, is_working_day
from tests.ledger.services.monitoring.checks import compared, findings_of, verdict
from tests.markets import D, Market, analogue_market, day

JANUARY = -15
# Each stood at 100 on 31 January. Clause 8: 5% for a bond and 10% for a share, up or down.
MOVES = [
    ("bond", "104.99", "passed"),
    ("bond", "105", "failed"),
    ("bond", "95.01", "passed"),
    ("bond", "95", "failed"),
    ("share", "109.99", "passed"),
    ("share", "110", "failed"),
    ("share", "90.01", "passed"),
    ("share", "90", "failed"),
]
# The day's trades ran from 99 to 101 (10).
RANGE = [("99", "passed"), ("101", "passed"), ("98.99", "failed"), ("101.01", "failed")]


@pytest.fixture(scope="module")
def found():
    market = Market()
    for kind, price, _ in MOVES:
        code = f"{kind}-{price}".upper()
        market.zero(code, 730) if kind == "bond" else market.share(code)
        market.trade(code, JANUARY, 100).trade(code, 0, price)
    for price, _ in RANGE:
        market.share(f"AT-{price}").trade(f"AT-{price}", 0, price, low=99, high=101)
    market.share("QUIET").trade("QUIET", -1, 100, low=99, high=101).share("UNPRICED")

    for code, offset, intent, quality in [
        ("DAYS-180", -180, "sell", 3),
        ("DAYS-181", -181, "sell", 4),
        ("RENEWED", -300, "sell", 5),
        ("RENEWED", -10, "hold", None),
        ("REGRADED", -300, "sell", 5),
        ("REGRADED", -10, None, 1),
        ("TOMORROW", 1, "sell", 1),
    ]:
        row = {"instrument": code, "intent": intent, "quality": quality}
        market.add("classifications", date=day(offset), **row)
    for code in ("DAYS-180", "DAYS-181", "RENEWED", "REGRADED", "TOMORROW", "LISTED-D"):
        market.zero(code, 730)
    market.add("events", date=D, subject="LISTED-D", event="default_list")

    # 1 to 15 February are 11 trading days.
    market.zero("LOW-11", 730).trade("LOW-11", JANUARY, 60).trade("LOW-11", -14, 49)
    market.zero("LOW-10", 730).trade("LOW-10", JANUARY, 60).trade("LOW-10", -13, 49)
    working = [each for each in days_between(day(-120), D) if is_working_day(each)]
    for quiet in (60, 61):
        market.zero(code := f"QUIET-{quiet}", 730).trade(code, (working[-quiet - 1] - D).days, 90)
        for each in working[-quiet:]:
            market.add("trading", date=each, instrument=code, trades=0)

    market.hold(*(row["instrument"] for row in market.tables["instruments"]))
    return findings_of(market, "primorye")


@pytest.mark.parametrize(("kind", "price", "outcome"), MOVES)
def test_materiality(found, kind, price, outcome):
    expected = outcome, abs(Decimal(price) - 100), "<", 5 if kind == "bond" else 10
    assert compared(found[f"{kind}-{price}".upper(), "materiality"]) == expected


@pytest.mark.parametrize(("price", "outcome"), RANGE)
def test_day_range(found, price, outcome):
    finding = found[f"AT-{price}", "day_range"]
    assert (finding.outcome, finding.figure) == (outcome, Decimal(price))
    assert finding.bound == (101 if price == "101.01" else 99)


@pytest.mark.parametrize(
    ("code", "check", "expected"),
    [
        ("DAYS-180", "intent", ("passed", 180, "<=", 180)),
        ("DAYS-181", "intent", ("failed", 181, "<=", 180)),
        ("RENEWED", "intent", ("passed", 10, "<=", 180)),
        ("REGRADED", "intent", ("failed", 300, "<=", 180)),
        ("DAYS-180", "income_certainty", ("passed", 3, "<=", 3)),
        ("DAYS-181", "income_certainty", ("failed", 4, "<=", 3)),
        ("RENEWED", "income_certainty", ("failed", 5, "<=", 3)),
        ("REGRADED", "income_certainty", ("passed", 1, "<=", 3)),
        ("LOW-10", "below_face", ("passed", 10, "<=", 10)),
        ("LOW-11", "below_face", ("failed", 11, "<=", 10)),
        ("QUIET-60", "untraded", ("passed", 60, "<=", 60)),
        ("QUIET-61", "untraded", ("failed", 61, "<=", 60)),
    ],
)
def test_each_side_of_a_bound(found, code, check, expected):
    assert compared(found[code, check]) == expected


@pytest.mark.parametrize(
    ("code", "check", "expected"),
    [
        ("LISTED-D", "issuer_events", "failed"),
        ("LOW-11", "issuer_events", "ISSUER_UNKNOWN"),
        ("TOMORROW", "intent", "NOT_CLASSIFIED"),
        ("TOMORROW", "income_certainty", "NOT_CLASSIFIED"),
        ("TOMORROW", "below_face", "NO_PRICES_TO_COMPARE"),
        ("TOMORROW", "untraded", "INCOMPLETE_HISTORY"),
        ("AT-99", "materiality", "NO_EARLIER_VALUE"),
        ("UNPRICED", "materiality", "NOT_VALUED"),
        ("UNPRICED", "day_range", "NOT_VALUED"),
        ("QUIET", "day_range", "NO_DAY_RANGE"),
    ],
)
def test_events_and_gaps(found, code, check, expected):
    assert verdict(found[code, check]) == expected


def test_a_share_and_a_bond_each_have_their_own_checks(found):
    both = {"issuer_events", "materiality", "intent"}
    bonds = {"below_face", "untraded", "income_certainty"}
    assert {check for code, check in found if code == "QUIET"} == both | {"day_range"}
    assert {check for code, check in found if code == "LOW-10"} == both | bonds


def test_interprogress_reports_an_inactive_market_and_an_impaired_issuer():
    market = analogue_market().add("events", date=day(-1), subject="B", event="overdue")
    found = findings_of(market, "interprogress")
    assert {key: verdict(each) for key, each in found.items()} == {
        ("TWIN", "active_market"): "passed",
        ("TWIN", "issuer_events"): "passed",
        ("BOND", "active_market"): "failed",
        ("BOND", "issuer_events"): "passed",
        ("OTHER", "active_market"): "NOT_VALUED",
        ("OTHER", "issuer_events"): "failed",
    }
    assert compared(found["BOND", "active_market"]) == ("failed", 2, "<=", 1)
