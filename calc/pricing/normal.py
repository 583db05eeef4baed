"""The normal distribution, in decimals, so that it has the same digits on every machine."""

from decimal import Decimal

from calc.numbers import ONE, ZERO, in_model_context

_ROOT_OF_TWO_PI = Decimal("2.506628274631000502415765284811045253")
_HALF = Decimal("0.5")
_FAR = 11  # beyond it a tail is under 2e-28


@in_model_context
def cumulative(x: Decimal) -> Decimal:
    """N(x) = ½ + φ(x) × (x + x³/3 + x⁵/(3·5) + …), to within 1e-27.

    The terms are all of one sign, so no digits are lost in their sum.
    """
    if abs(x) > _FAR:
        return ONE if x > 0 else ZERO
    square, term, total, odd = x * x, x, ZERO, 1
    while (further := total + term) != total:
        total, odd = further, odd + 2
        term = term * square / odd
    return _HALF + total * (-square / 2).exp() / _ROOT_OF_TWO_PI
