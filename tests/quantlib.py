"""QuantLib set up for the tests' valuation date."""

import QuantLib as ql

from tests.markets import D

TODAY = ql.Date(D.day, D.month, D.year)
ACTUAL_365 = ql.Actual365Fixed()
ql.Settings.instance().evaluationDate = TODAY


def option_type(side):
    return ql.Option.Call if side in (1, "call") else ql.Option.Put


def flat(rate):
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, ACTUAL_365))


def simple(percent, day_count=ACTUAL_365):
    curve = ql.FlatForward(TODAY, percent / 100, day_count, ql.Simple)
    return ql.YieldTermStructureHandle(curve)


def process(spot, rates, dividends, volatility):
    surface = ql.BlackConstantVol(TODAY, ql.NullCalendar(), volatility, ACTUAL_365)
    quote = ql.QuoteHandle(ql.SimpleQuote(spot))
    return ql.BlackScholesMertonProcess(
        quote, dividends, rates, ql.BlackVolTermStructureHandle(surface)
    )


def black_scholes(spot, rate, dividend, years, volatility):
    return process(spot, flat(rate), flat(dividend), volatility)
