"""Yield, duration and present value: effective annual, actual/365.

The work is done on the daily discount factor, so that every power is a whole one.
"""

from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from calc.messages import Missing
from calc.numbers import HUNDRED, ONE, YEAR, ZERO, in_model_context, rounded

_TOLERANCE = Decimal("1e-22")
_SPREAD_TOLERANCE = Decimal("1e-9")  # of the last step; what is left is near its square
_MAX_STEPS = 500


class Flow(NamedTuple):
    days: int  # from the valuation date; above zero
    amount: Decimal


@in_model_context
def present_value(flows: Sequence[Flow], annual_yield: Decimal) -> Decimal:
    return _discounted(flows, _daily_factor(annual_yield))[0]


@in_model_context
def present_value_on_curve(flows: Sequence[Flow], yields: Sequence[Decimal]) -> Decimal:
    """Each flow at a yield of its own."""
    return sum((present_value([f], y) for f, y in zip(flows, yields, strict=True)), ZERO)


@in_model_context
def duration_days(flows: Sequence[Flow], annual_yield: Decimal) -> Decimal:
    """Macaulay's duration."""
    value, day_weighted = _discounted(flows, _daily_factor(annual_yield))
    return day_weighted / value


@in_model_context
def effective_yield(flows: Sequence[Flow], full_price: Decimal) -> Decimal:
    """The yield at which the flows are worth the price, accrued coupon included."""
    total, day_weighted = _discounted(flows, ONE)
    if full_price <= 0 or total <= 0:
        raise Missing("NO_YIELD", price=full_price)
    # As if all were paid at the mean date. The value is convex in the factor, so this lies at or
    # above the root, and Newton's method comes down to it without ever overshooting.
    factor = ((full_price / total).ln() * total / day_weighted).exp()
    for _ in range(_MAX_STEPS):
        value, day_weighted = _discounted(flows, factor)
        step = (value - full_price) / day_weighted
        factor -= factor * step
        if abs(step) < _TOLERANCE:
            return (factor**-YEAR - 1) * HUNDRED
    raise Missing("NO_YIELD", price=full_price)


@in_model_context
def spread_over_curve(flows: Sequence[Flow], yields: Sequence[Decimal], price: Decimal) -> Decimal:
    """The points to add to each flow's own yield for the flows to be worth a full price."""
    # At this no flow is discounted harder than the one yield would, so it is at or under the root.
    spread = effective_yield(flows, price) - max(yields)
    for _ in range(_MAX_STEPS):
        value = slope = ZERO
        for flow, own in zip(flows, yields, strict=True):
            value += (present := present_value([flow], own + spread))
            slope += present * flow.days / (YEAR * (HUNDRED + own + spread))
        spread += (step := (value - price) / slope)
        if abs(step) < _SPREAD_TOLERANCE:
            return spread
    raise Missing("NO_YIELD", price=price)


@lru_cache(maxsize=4096)
def _daily_factor(annual_yield: Decimal) -> Decimal:
    if annual_yield <= -HUNDRED:
        raise Missing("IMPOSSIBLE_YIELD", rate=rounded(annual_yield, 4))
    return (-(1 + annual_yield / HUNDRED).ln() / YEAR).exp()


def _discounted(flows: Sequence[Flow], factor: Decimal) -> tuple[Decimal, Decimal]:
    """The sum of the discounted flows, and the same weighted by their days."""
    value = day_weighted = ZERO
    discount, reached = ONE, 0
    powers: dict[int, Decimal] = {}  # coupons are evenly spaced, so the gaps repeat
    for days, amount in flows:
        gap = days - reached
        if gap not in powers:
            powers[gap] = factor**gap
        discount *= powers[gap]
        reached = days
        value += (present := amount * discount)
        day_weighted += present * days
    return value, day_weighted
