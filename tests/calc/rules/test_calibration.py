"""Baltinvest, App. 6: which days and boards give a security's spread, and who is sampled."""

from decimal import Decimal
from tempfile import TemporaryDirectory

import pytest

from calc.methodologies.loader import built_in
from ledger import Ledger
from tests.ledger.services.monitoring.checks import load
from tests.markets import D, Market, day

WIDE = {"bid": 90, "ask": 110}


def book(market, code, offset, bid=None, ask=None, volume=0, **more):
    return market.trade(code, offset, None, min(volume, 1), volume, bid=bid, ask=ask, **more)


def liquid(market, code, issued=-900, **today):
    """A bond of the best group: 10 trades on 5 days, for 0.1% of the issue."""
    market.zero(code, 700, issue_date=day(issued)).active(code, 100, last=-5)
    return book(market, code, 0, **{"market_price": 100} | today)


@pytest.fixture(scope="module")
def groups():
    market = Market()
    liquid(market, "CLOSE", bid=99, ask=100, close=80)  # 1 ÷ 80
    liquid(market, "MID", bid=79, ask=81)  # with no close, 2 ÷ 80
    liquid(market, "LOCKED", bid=100, ask=100)
    liquid(market, "BUSIEST", bid=98, ask=102, volume=9, board="TQCB")  # 4 ÷ 100
    book(market, "BUSIEST", 0, **WIDE, volume=1, board="TQOD")
    liquid(market, "MEAN", bid=99, ask=101)  # (2 + 8) ÷ (100 + 100)
    book(market, "MEAN", -30, **WIDE)  # 16 January: outside the 22 trading days
    book(market, "MEAN", -29, 96, 104)
    book(market, "MEAN", -1, bid=90)
    book(market, "MEAN", -2, ask=110)
    book(market, "MEAN", -3, 110, 90)

    liquid(market, "NO-BOOK")
    liquid(market, "YOUNG", issued=-12, **WIDE)
    book(liquid(market, "UNPRICED", market_price=None, **WIDE), "UNPRICED", -1, market_price=100)

    book(market.zero("THIN", 700, issue_date=day(-45)), "THIN", 0, 97, 103, market_price=100)

    market.share("SHARE", issue_date=day(-900))  # 3 ÷ 100 on 16 November, and 1 ÷ 100 today
    for offset in range(-40, -10):
        market.trade("SHARE", offset, 100, trades=40, volume=10_000, value=1_000_000)
    book(book(market, "SHARE", -92, **WIDE), "SHARE", -91, 98.5, 101.5)
    book(market, "SHARE", 0, 99.5, 100.5, market_price=100)

    with TemporaryDirectory() as folder, Ledger(f"{folder}/fairledger.db") as ledger:
        load(ledger, market)
        return {each.name: each.groups for each in ledger.calibrate(D, "baltinvest").results}


def test_the_best_group_has_spreads_of_0_and_1_25_and_2_5_and_4_and_5(groups):
    assert (groups["bonds"][0].securities, groups["bonds"][0].median) == (5, Decimal("2.5"))


def test_the_next_group_is_set_against_the_best(groups):
    thin = groups["bonds"][1]
    assert (thin.median, thin.over_best, thin.proposed) == (6, Decimal("3.5"), Decimal("3.5"))


def test_a_shares_three_months_begin_the_day_after_the_same_date(groups):
    assert groups["shares"][0].median == 2


@pytest.mark.parametrize(
    ("medians", "expected"),
    [
        ([1, 2, 3, 61, 70], [1, 2, 60, 100]),  # twice 60 is more than the whole price
        ([1, 2, 3, None, 70], [1, 2, None, None]),
        ([1, 2, 9], [1, 2]),
        ([1, 4], [3]),
        ([None, 4], [None]),
    ],
)
def test_the_worst_group_takes_twice_the_one_before_it(medians, expected):
    rule = built_in("baltinvest@1").calibrations["bonds"].rule
    assert rule.coefficients([each and Decimal(each) for each in medians]) == expected
