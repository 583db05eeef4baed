"""Seeded contracts, from the imported tables to the record, beside QuantLib."""

import math
import random
from decimal import Decimal

import pytest
import QuantLib as ql

from calc.facts.calendar import months_later
from tests.markets import D, Market, day
from tests.quantlib import ACTUAL_365, TODAY, flat, option_type, process, simple

MANY = 10**6  # units, so that a price has twelve decimals
SEEDS = range(12)


def market_with(**contract):
    terms = {"instrument": "X", "currency": "RUB", "counterparty": "A"} | contract
    return Market().issuer("A").add("contracts", **terms)


def rate(market, currency, percent, tenor=30):
    market.add("rates", date=D, series="S", currency=currency, tenor_days=tenor, rate=percent)


def ours(market, methodology="interprogress@1"):
    return float(market.value("X", methodology, quantity=MANY).base_price)


def in_quantlib(day):
    return ql.Date(day.day, day.month, day.year)


@pytest.mark.parametrize("seed", SEEDS)
def test_currency_forwards_and_options_and_their_parity(seed):
    draw = random.Random(seed)
    spot, strike, volatility = (round(draw.uniform(60, 120), 4) for _ in range(3))
    roubles, dollars, days = (
        round(draw.uniform(0, 20), 2),
        round(draw.uniform(-1, 6), 2),
        seed * 60 + 1,
    )
    dynamics = process(spot, simple(roubles), simple(dollars, ql.Actual360()), volatility / 400)

    def valued(**terms):
        market = market_with(underlying="USD", strike=strike, expiry=day(days), **terms)
        rate(market, "RUB", roubles), rate(market, "USD", dollars)
        market.add("volatilities", date=D, underlying="USD", volatility=volatility / 4)
        return ours(market.add("fx", date=D, currency="USD", rate=spot))

    domestic, foreign = dynamics.riskFreeRate(), dynamics.dividendYield()
    forward = spot * foreign.discount(TODAY + days) - strike * domestic.discount(TODAY + days)
    assert valued(type="forward") == pytest.approx(forward, abs=1e-8 * spot)
    options = {}
    for side in ("call", "put"):
        options[side] = valued(type="option", style="european", option_type=side)
        payoff = ql.PlainVanillaPayoff(option_type(side), strike)
        option = ql.VanillaOption(payoff, ql.EuropeanExercise(TODAY + days))
        option.setPricingEngine(ql.AnalyticEuropeanEngine(dynamics))
        assert options[side] == pytest.approx(option.NPV(), abs=1e-8 * spot)
    assert options["call"] - options["put"] == pytest.approx(forward, abs=1e-8 * spot)


@pytest.mark.parametrize("seed", SEEDS)
def test_american_options_on_a_share_with_a_dividend(seed):
    draw = random.Random(seed)
    strike, volatility, days = draw.randint(80, 120), draw.randint(15, 50), draw.randint(60, 360)
    side, percent, paid_in = ("call", "put")[seed % 2], draw.randint(1, 18), days * 2 // 3
    terms = {"style": "american", "option_type": side, "strike": strike, "expiry": day(days)}
    market = market_with(type="option", underlying="S", **terms).share("S").active("S", 100)
    market.add("volatilities", date=D, underlying="S", volatility=volatility)
    market.add("dividends", date=day(paid_in), instrument="S", dividend=8)
    continuous = percent / 100  # the same curve, at the two dates that matter
    for tenor in (paid_in, days):
        rate(market, "RUB", round(math.expm1(continuous * tenor / 365) * 36500 / tenor, 12), tenor)

    payoff = ql.PlainVanillaPayoff(option_type(side), strike)
    option = ql.VanillaOption(payoff, ql.AmericanExercise(TODAY, TODAY + days))
    engine = ql.FdBlackScholesVanillaEngine.make(
        process(100, flat(continuous), flat(0), volatility / 100),
        dividends=[ql.FixedDividend(8.0, TODAY + paid_in)],
        tGrid=400,
        xGrid=400,
        cashDividendModel=ql.FdBlackScholesVanillaEngine.Escrowed,
    )
    option.setPricingEngine(engine)
    assert ours(market) == pytest.approx(option.NPV(), abs=1e-3 * 100)


@pytest.mark.parametrize("methodology", ["baltinvest@1", "interprogress@1"])
@pytest.mark.parametrize("seed", SEEDS)
def test_interest_rate_swaps(seed, methodology):
    draw = random.Random(seed)
    start, fixed, spread = day(draw.randint(-400, 60)), draw.randint(5, 20), draw.randint(-1, 2)
    end, months = months_later(start, 12 * draw.randint(2, 7)), draw.choice((1, 3, 6))
    near, far, fixing = (round(draw.uniform(-1, 20), 2) for _ in range(3))
    terms = {"strike": fixed, "start": start, "expiry": end, "spread": spread}
    market = market_with(
        type="rate_swap", underlying="IBOR", fixed_months=12, floating_months=months, **terms
    )
    rate(market, "RUB", near, 1), rate(market, "RUB", far, 3001)

    def discount(days):
        interest = (near + (far - near) * (days - 1) / 3000) / 100
        return 1 / (1 + interest * days / 365) if days <= 365 else (1 + interest) ** (-days / 365)

    def schedule(step):
        rules = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Forward, False
        return ql.Schedule(in_quantlib(start), in_quantlib(end), ql.Period(step, ql.Months), *rules)

    curve = ql.YieldTermStructureHandle(
        ql.DiscountCurve(
            [TODAY + d for d in range(3000)], [*map(discount, range(3000))], ACTUAL_365
        )
    )
    index = ql.IborIndex(
        *("IBOR", ql.Period(months, ql.Months), 0, ql.RUBCurrency(), ql.NullCalendar()),
        *(ql.Unadjusted, False, ACTUAL_365, curve),
    )
    index.clearFixings()
    for fixed_on in (each for each in schedule(months) if each < TODAY):
        index.addFixing(fixed_on, fixing / 100)
        market.add("rates", date=fixed_on.ISO(), series="IBOR", rate=fixing)
    swap = ql.VanillaSwap(
        *(ql.Swap.Payer, 1, schedule(12), fixed / 100, ACTUAL_365),
        *(schedule(months), index, spread / 100, ACTUAL_365),
    )
    swap.setPricingEngine(ql.DiscountingSwapEngine(curve))
    assert ours(market, methodology) == pytest.approx(swap.NPV(), abs=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_loans_flows(seed):
    draw = random.Random(seed)
    percent = round(draw.uniform(-1, 30), 2)
    flows = [(each * 91 - seed, draw.randint(1, 10**7)) for each in range(1, seed + 3)]
    market = Market().add("loans", instrument="X", borrower="A", currency="RUB")
    market.add("assessments", date=D, instrument="X", market_rate=percent)
    for days, amount in flows:
        market.add("cashflows", instrument="X", date=day(days), coupon=amount, principal=amount)
    leg = [ql.SimpleCashFlow(2 * amount, TODAY + days) for days, amount in flows]
    interest = ql.InterestRate(percent / 100, ACTUAL_365, ql.Compounded, ql.Annual)
    expected = Decimal(ql.CashFlows.npv(leg, interest, False, TODAY))
    assert abs(market.value("X", "baltinvest@1").fair_value - expected) < Decimal("0.00501")
