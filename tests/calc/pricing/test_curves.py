from decimal import Decimal

import pytest

from calc.facts.rates import Rate
from calc.pricing.curves import MoneyMarket
from tests.markets import D


@pytest.mark.parametrize(("days", "rate"), [(1, 4), (30, 4), (60, 5), (90, 6), (400, 6)])
def test_a_money_market_curve_is_linear_between_tenors_and_flat_beyond(days, rate):
    points = [("A", 90, 6), ("B", 30, 3), ("C", 30, 5)]  # the two at 30 days average 4
    rates = [Rate(date=D, series=s, tenor_days=t, rate=Decimal(r)) for s, t, r in points]
    assert MoneyMarket(rates).at(days) == rate
