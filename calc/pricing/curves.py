"""Risk-free curves: the exchange's G-curve, and money-market rates."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import pairwise

from calc.facts.rates import GCurveParameters, Rate
from calc.messages import Missing
from calc.numbers import HUNDRED, ZERO, in_model_context, rounded, total_of

_FIRST_WIDTH = Decimal("0.6")
_WIDENING = Decimal("1.6")
_BASIS_POINTS = 10_000


@in_model_context
def gcurve_yield(curve: GCurveParameters, years: Decimal) -> Decimal:
    """The zero-coupon yield, effective annual: Nelson-Siegel with nine Gaussian humps."""
    decay = (-years / curve.t1).exp()
    points = curve.b1 + (curve.b2 + curve.b3) * (curve.t1 / years) * (1 - decay) - curve.b3 * decay
    centre, width = ZERO, _FIRST_WIDTH
    for number in range(1, 10):
        if height := getattr(curve, f"g{number}"):
            points += height * (-(((years - centre) / width) ** 2)).exp()
        centre, width = centre + width, width * _WIDENING
    return ((points / _BASIS_POINTS).exp() - 1) * HUNDRED


class MoneyMarket:
    """Linear between tenors, and flat beyond them. Series of one tenor are averaged."""

    @in_model_context
    def __init__(self, rates: Iterable[Rate]) -> None:
        self._rates: dict[int, list[Rate]] = defaultdict(list)
        for rate in rates:
            self._rates[rate.tenor_days or 0].append(rate)
        self._tenors = sorted(self._rates)
        self._points = [
            (tenor, total_of(each.rate for each in same) / len(same))
            for tenor, same in sorted(self._rates.items())
        ]

    @in_model_context
    def at(self, days: Decimal | int) -> Decimal:
        return interpolated(self._points, days)

    def behind(self, days: int) -> list[Rate]:
        """The rates that give the one for a term."""
        index = bisect_left(self._tenors, days)
        near = index if days in self._rates else max(index - 1, 0)
        return [rate for tenor in self._tenors[near : index + 1] for rate in self._rates[tenor]]


def interpolated(points: Sequence[tuple[Decimal | int, Decimal]], at: Decimal | int) -> Decimal:
    """Linear between points that are in order, and flat beyond them."""
    if at <= points[0][0]:
        return points[0][1]
    for (near, near_value), (far, far_value) in pairwise(points):
        if at <= far:
            return near_value + (far_value - near_value) * (at - near) / (far - near)
    return points[-1][1]


@in_model_context
def discount_factor(rate: Decimal, days: int, days_a_year: int, *, compound: bool) -> Decimal:
    """1 ÷ (1 + r·t); or, where interest compounds each year, 1 ÷ (1 + r)ᵗ."""
    growth = 1 + rate / HUNDRED if compound else 1 + rate * days / (HUNDRED * days_a_year)
    if growth <= 0:
        raise Missing("IMPOSSIBLE_YIELD", rate=rounded(rate, 4))
    return (-growth.ln() * days / days_a_year).exp() if compound else 1 / growth
