"""The option formulas, against Haug's textbook, scipy and QuantLib."""

import math
import random
from decimal import Decimal, localcontext

import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from calc.pricing.normal import cumulative
from calc.pricing.options import CALL, PUT, Fixing, asian, cash_or_nothing, european
from calc.pricing.tree import american
from tests.quantlib import TODAY, black_scholes, option_type

NO_DIVIDENDS = [Decimal(0)] * 202


def carried(spot, rate, dividend, years, volatility):
    """The forward, the variance and the discount factor, at continuous rates."""
    spot, rate, dividend, years, volatility = (
        Decimal(str(each)) for each in (spot, rate, dividend, years, volatility)
    )
    return spot * ((rate - dividend) * years).exp(), volatility**2 * years, (-rate * years).exp()


@pytest.mark.parametrize(
    ("formula", "side", "pays", "strike", "market", "published"),
    [
        (european, CALL, 1, 65, (60, 0.08, 0, 0.25, 0.3), "2.1334"),
        (european, PUT, 1, 95, (100, 0.1, 0.05, 0.5, 0.2), "2.4648"),
        (cash_or_nothing, PUT, 10, 80, (100, 0.06, 0.06, 0.75, 0.35), "2.6710"),
    ],
)
def test_haugs_values(formula, side, pays, strike, market, published):
    forward, variance, discount = carried(*market)
    value = pays * discount * formula(side, forward, Decimal(strike), variance)
    assert round(value, 4) == Decimal(published)


@pytest.mark.parametrize("x", ["-40", "-11", "-7.5", "-1.96", "-1e-20", "0", "0.3", "5", "11.01"])
def test_the_normal_distribution_is_scipys(x):
    assert float(cumulative(Decimal(x))) == pytest.approx(norm.cdf(float(x)), rel=1e-13, abs=1e-27)


def test_the_normal_distribution_ignores_its_callers_precision():
    with localcontext(prec=3):
        # N(1) = (1 + erf(1/√2)) ÷ 2, and erf(1/√2) = 0.682689492137085897170465…
        assert str(cumulative(Decimal(1))).startswith("0.8413447460685429485852")


def drawn(seed):
    """A side, a strike, and a market with rates of either sign."""
    draw = random.Random(seed)
    spot = round(draw.uniform(5, 5000), 2)
    strike = round(spot * draw.uniform(0.6, 1.5), 2)
    rate, dividend = (round(draw.uniform(-0.02, 0.2), 4) for _ in range(2))
    days, volatility = draw.randint(1, 1500), round(draw.uniform(0.02, 0.8), 4)
    return draw.choice((CALL, PUT)), strike, days, (spot, rate, dividend, days / 365, volatility)


def by_quantlib(option, engine):
    option.setPricingEngine(engine)
    return option.NPV()


@pytest.mark.parametrize("seed", range(40))
def test_closed_forms_are_quantlibs_to_1e_8_of_the_underlying(seed):
    side, strike, days, market = drawn(seed)
    forward, variance, discount = carried(*market)
    process, exercise = black_scholes(*market), ql.EuropeanExercise(TODAY + days)
    engine, tolerance = ql.AnalyticEuropeanEngine(process), 1e-8 * market[0]
    terms = side, forward, Decimal(str(strike)), variance

    plain = ql.PlainVanillaPayoff(option_type(side), strike)
    expected = by_quantlib(ql.VanillaOption(plain, exercise), engine)
    assert float(discount * european(*terms)) == pytest.approx(expected, abs=tolerance)

    binary = ql.CashOrNothingPayoff(option_type(side), strike, 1)
    expected = by_quantlib(ql.VanillaOption(binary, exercise), engine)
    assert float(discount * cash_or_nothing(*terms)) == pytest.approx(expected, abs=1e-8)

    ahead = sorted({*range(days, 0, -max(days // 20, 1))})
    past = [round(market[0] * (0.9 + each / 20), 2) for each in range(seed % 4)]
    dates = [TODAY + day for day in ahead]
    mean = ql.DiscreteAveragingAsianOption(
        ql.Average.Arithmetic, sum(past), len(past), dates, plain, exercise
    )
    fixings = [Fixing(*carried(*market[:3], day / 365, market[4])[:2]) for day in ahead]
    ours = discount * asian(side, [Decimal(str(each)) for each in past], fixings, terms[2])
    expected = by_quantlib(mean, ql.TurnbullWakemanAsianEngine(process))
    assert float(ours) == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("seed", range(40))
def test_the_tree_is_within_1e_3_of_the_underlying_of_quantlibs_finer_one(seed):
    side, strike, days, market = drawn(seed)
    forward, variance, discount = carried(*market)
    payoff = ql.PlainVanillaPayoff(option_type(side), strike)
    option = ql.VanillaOption(payoff, ql.AmericanExercise(TODAY, TODAY + days))
    spot, strike = Decimal(str(market[0])), Decimal(str(strike))
    ours = float(american(side, spot, forward, strike, variance, discount, NO_DIVIDENDS))

    finer = ql.BinomialVanillaEngine(black_scholes(*market), "crr", 2000)
    assert ours == pytest.approx(by_quantlib(option, finer), abs=1e-3 * market[0])


def test_with_no_volatility_an_american_option_is_exercised_on_its_best_day():
    """e^(−0.02t) × 100 − e^(−0.1t) × 30 is greatest at t = ln(1.5) ÷ 0.08, about 5.07 years."""
    forward, variance, discount = carried(100, 0.1, 0.02, 10, 0)
    best = math.log(1.5) / 0.08
    value = american(CALL, Decimal(100), forward, Decimal(30), variance, discount, NO_DIVIDENDS)
    expected = 100 * math.exp(-0.02 * best) - 30 * math.exp(-0.1 * best)
    assert float(value) == pytest.approx(expected, abs=1e-4)


prices, variances = st.decimals("0.01", 10_000, places=2), st.decimals(0, 9, places=6)


@given(forward=prices, strike=st.decimals(0, 10_000, places=2), variance=variances)
def test_put_call_parity(forward, strike, variance):
    call, put = (european(side, forward, strike, variance) for side in (CALL, PUT))
    assert abs(call - put - (forward - strike)) < Decimal("1e-20")
    if variance:
        both = (cash_or_nothing(side, forward, strike, variance) for side in (CALL, PUT))
        assert abs(sum(both) - 1) < Decimal("1e-20")
    ahead = [Fixing(forward, variance / 2), Fixing(forward * 2, variance)]
    call, put = (asian(side, [forward * 3], ahead, strike) for side in (CALL, PUT))
    assert abs(call - put - (forward * 2 - strike)) < Decimal("1e-20")


@given(forward=prices, strike=prices, variance=variances)
def test_a_call_on_what_pays_nothing_gains_nothing_from_early_exercise(forward, strike, variance):
    discount = Decimal("0.9")
    early = american(CALL, forward * discount, forward, strike, variance, discount, NO_DIVIDENDS)
    assert abs(early - discount * european(CALL, forward, strike, variance)) < forward / 10_000
