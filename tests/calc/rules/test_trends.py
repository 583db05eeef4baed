from decimal import Decimal

import pytest

from calc.methodologies.loader import from_toml
from tests.markets import D, Market, day


def once_active(last, now, index="IMOEX"):
    """Active until 25 days after `last`, when its first day of trades leaves the window."""
    market = Market().share("S") if index == "IMOEX" else Market().zero("S", 900)
    market.active("S", 80, last=last)
    market.add("indices", date=day(last + 24), index=index, close=1)
    market.add("indices", date=day(last + 25), index=index, close=2000)
    return market.add("indices", date=D, index=index, close=now)


@pytest.mark.parametrize("index", ["IMOEX", "RUCBITR"])
@pytest.mark.parametrize(("now", "price"), [(1900, 76), (2000, 80), (2400, 80)])
def test_the_last_active_price_follows_the_index_down_and_never_up(index, now, price):
    result = once_active(-60, now, index).value("S")
    assert (result.method, result.level, result.price) == ("index", 2, price)


@pytest.mark.parametrize(("last", "method"), [(-390, "index"), (-391, None)])
def test_the_last_active_day_is_sought_over_a_year(last, method):
    assert once_active(last, 1900).value("S").method == method


def test_a_later_trade_on_an_inactive_market_is_not_the_last_active_price():
    assert once_active(-60, 2000).trade("S", -3, 79).value("S").price == 80


@pytest.mark.parametrize(("traded", "far"), [(100, False), ("100.01", True)])
def test_a_modelled_price_more_than_a_tenth_from_a_trade_is_flagged(traded, far):
    market = Market().share("S", issuer="A").trade("S", -30, traded)
    result = market.add("financials", date=D, issuer="A", net_assets="112.5", shares=1).value("S")
    assert (result.price, "FAR_FROM_MARKET" in result.codes) == (Decimal(90), far)


def test_an_index_that_stopped_long_ago_is_no_index():
    market = once_active(-60, 1900)
    market.tables["indices"].pop()
    assert "no value of IMOEX" in market.value("S").reason.message


def test_the_last_active_day_is_found_through_combined_tests():
    """The thresholds are met for weeks after the last trade, and the quotation for one day."""
    own = from_toml("""
        name = "own"
        version = 1
        extends = "interprogress@1"
        tests.quoted = { rule = "exchange_quotation", clause = "1", trading_days = 2 }
        tests.both = { rule = "all_of", clause = "1", tests = ["active_on_exchange", "quoted"] }
        steps.exchange.when = ["both"]
    """)
    market = Market().share("S").active("S", 80, last=-57)  # to Tuesday 19 December
    for offset, close in ((-57, 2000), (-56, 1), (0, 1900)):
        market.add("indices", date=day(offset), index="IMOEX", close=close)
    result = market.value("S", own)
    assert result.trace["share_index"].figures["last_active_date"] == "2023-12-20"
    assert result.price == 76  # 80 × 1900 ÷ 2000
