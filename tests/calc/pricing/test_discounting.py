from decimal import Decimal

import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from calc.messages import Missing
from calc.pricing.discounting import Flow, duration_days, effective_yield, present_value

TEN_YEARS = [Flow(182 * n, Decimal(4 + (100 if n == 20 else 0))) for n in range(1, 21)]
flow_lists = st.dictionaries(st.integers(1, 11_000), st.integers(1, 1000), min_size=1, max_size=40)


@given(flow_lists, st.decimals(-5, 80, places=3))
def test_value_duration_and_yield_agree_with_quantlib(amounts, percent):
    flows = [Flow(days, Decimal(amount)) for days, amount in sorted(amounts.items())]
    today = ql.Date(15, 2, 2024)
    leg = [ql.SimpleCashFlow(float(amount), today + days) for days, amount in flows]
    rate = ql.InterestRate(float(percent) / 100, ql.Actual365Fixed(), ql.Compounded, ql.Annual)
    worth = ql.CashFlows.npv(leg, rate, False, today, today)
    years = ql.CashFlows.duration(leg, rate, ql.Duration.Macaulay, False, today)

    assert float(present_value(flows, percent)) == pytest.approx(worth, rel=1e-11)
    assert float(duration_days(flows, percent)) == pytest.approx(years * 365, rel=1e-11)
    assert float(effective_yield(flows, Decimal(worth))) == pytest.approx(float(percent), abs=1e-8)


@pytest.mark.parametrize("price", ["0.5", "400", "0.0001"])
@pytest.mark.fault("QuantLib#1168")
def test_a_distressed_or_absurd_price_has_a_yield(price):
    def excess(growth):
        worth = sum(float(amount) / growth ** (days / 365) for days, amount in TEN_YEARS)
        return worth - float(price)

    expected = (brentq(excess, 0.5, 1e12, maxiter=500) - 1) * 100
    assert float(effective_yield(TEN_YEARS, Decimal(price))) == pytest.approx(expected)


@pytest.mark.fault("QuantLib#1168")
def test_a_price_of_zero_gives_a_coded_reason():
    with pytest.raises(Missing, match="NO_YIELD"):
        effective_yield(TEN_YEARS, Decimal(0))


def test_a_yield_of_minus_a_hundred_gives_a_coded_reason():
    with pytest.raises(Missing, match="IMPOSSIBLE_YIELD"):
        present_value(TEN_YEARS, Decimal(-100))
