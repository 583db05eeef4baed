"""Options in closed form: Black-Scholes with carry, written on the forward price.

Values are as at expiry: the caller discounts them. `variance` is σ² × the years to expiry.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from calc.numbers import ONE, ZERO, in_model_context
from calc.pricing.normal import cumulative

CALL, PUT = 1, -1


class Fixing(NamedTuple):
    """One price of an average that is still to be fixed."""

    forward: Decimal
    variance: Decimal


@in_model_context
def european(side: int, forward: Decimal, strike: Decimal, variance: Decimal) -> Decimal:
    if _is_decided(forward, strike, variance):
        return max(side * (forward - strike), ZERO)
    d1, d2 = moneyness(forward, strike, variance)
    return max(side * (forward * cumulative(side * d1) - strike * cumulative(side * d2)), ZERO)


@in_model_context
def cash_or_nothing(side: int, forward: Decimal, strike: Decimal, variance: Decimal) -> Decimal:
    """Pays one if it ends in the money. At the strike itself it pays nothing."""
    if _is_decided(forward, strike, variance):
        return ONE if side * (forward - strike) > 0 else ZERO
    return cumulative(side * moneyness(forward, strike, variance)[1])


@in_model_context
def asian(side: int, fixed: Sequence[Decimal], ahead: Sequence[Fixing], strike: Decimal) -> Decimal:
    """On the arithmetic mean. The prices ahead, in order of date, are taken for one lognormal
    amount with their sum's first two moments (Turnbull and Wakeman).
    """
    count = len(fixed) + len(ahead)
    first = second = ZERO
    for forward, variance in reversed(ahead):
        second += forward * variance.exp() * (forward + 2 * first)
        first += forward
    matched = (second / (first * first)).ln() if any(f.variance for f in ahead) and first else ZERO
    return european(side, first / count, strike - sum(fixed, ZERO) / count, matched)


@in_model_context
def moneyness(forward: Decimal, strike: Decimal, variance: Decimal) -> tuple[Decimal, Decimal]:
    """d₁ and d₂."""
    deviation = variance.sqrt()
    d1 = ((forward / strike).ln() + variance / 2) / deviation
    return d1, d1 - deviation


def _is_decided(forward: Decimal, strike: Decimal, variance: Decimal) -> bool:
    return variance <= 0 or strike <= 0 or forward <= 0
