"""A security that trades on boards of two currencies."""

from decimal import Decimal

import pytest

from calc.facts.trading import Trading
from tests.markets import D, Market, day, facts_of, value


def with_boards(market, *rows):
    traded = [Trading(trades=1, volume=Decimal(1), **row) for row in rows]
    return facts_of([*market.files().values()]).add("S", *traded)


@pytest.mark.parametrize(("dollars", "met"), [(500_000, True), (499_999, False)])
def test_turnover_is_summed_over_the_currencies(dollars, met):
    """45 million roubles are half a million dollars, and the threshold is a million."""
    market = Market().share("S").add("fx", date=D, currency="USD", rate=90)
    facts = with_boards(
        market,
        {"date": day(-2), "board": "TQBR", "currency": "RUB", "value": Decimal(45_000_000)},
        {"date": day(-1), "board": "TQBD", "currency": "USD", "value": Decimal(dollars)},
    )
    compared = value(facts, "S", "garant-invest@1").trace["trading"].comparisons
    assert [(c.value, c.met) for c in compared if c.name == "turnover"] == [
        (500_000 + dollars, met)
    ]


@pytest.mark.parametrize(("currency", "far"), [("RUB", True), ("USD", False)])
def test_a_trade_in_another_currency_is_not_held_against_a_modelled_price(currency, far):
    market = Market().share("S", issuer="A").add("fx", date=D, currency="USD", rate=90)
    market.add("financials", date=D, issuer="A", net_assets="112.5", shares=1)
    trade = {"date": day(-1), "board": "TQBD", "currency": currency, "wap": Decimal(1)}
    result = value(with_boards(market, trade), "S")
    assert (result.price, "FAR_FROM_MARKET" in result.codes) == (90, far)  # 112.50 less 20%
