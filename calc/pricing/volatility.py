"""Volatility, in percent a year: from past prices, and from a surface of quoted points."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from calc.numbers import HUNDRED, ZERO, in_model_context
from calc.pricing.curves import interpolated


class Point(NamedTuple):
    days: int
    strike: Decimal | None
    volatility: Decimal


@in_model_context
def historical(prices: Sequence[Decimal], days_a_year: int) -> Decimal:
    """The sample deviation of log returns, from three prices or more."""
    returns = [(after / before).ln() for before, after in pairwise(prices)]
    mean = sum(returns, ZERO) / len(returns)
    squares = sum(((each - mean) ** 2 for each in returns), ZERO)
    return (squares * days_a_year / (len(returns) - 1)).sqrt() * HUNDRED


@in_model_context
def on_surface(points: Iterable[Point], days: int, strike: Decimal) -> Decimal:
    """Linear in the strike, then linear in total variance between terms; flat beyond both."""
    by_term = defaultdict(list)
    for point in points:
        by_term[point.days].append(point)
    terms = [(term, _on_smile(smile, strike)) for term, smile in sorted(by_term.items())]
    if not terms[0][0] < days < terms[-1][0]:
        return interpolated(terms, days)
    return (interpolated([(term, term * each**2) for term, each in terms], days) / days).sqrt()


def _on_smile(points: Sequence[Point], strike: Decimal) -> Decimal:
    """A point with no strike serves only a term that has no other."""
    smile = {each.strike: each.volatility for each in points if each.strike is not None}
    return interpolated(sorted(smile.items()), strike) if smile else points[0].volatility
