"""An American option on a binomial tree, as Leisen and Reimer lay it out.

Unlike the usual tree, its value is smooth in its inputs, so a shift of a few basis points shows the
option's own change and not the tree's noise.

Every power and logarithm is taken in decimals. The nodes are floats, under +, −, × and comparison
alone, element by element: IEEE 754 fixes each bit of those on every machine.
"""

from collections.abc import Sequence
from decimal import Decimal
from itertools import accumulate, repeat
from operator import mul

from calc.numbers import ONE, ZERO, in_model_context
from calc.pricing.options import european, moneyness

_WIDEST = 6  # a strike further away, in deviations, would leave the tree lopsided


@in_model_context
def american(
    side: int,
    spot: Decimal,
    forward: Decimal,
    strike: Decimal,
    variance: Decimal,
    discount: Decimal,
    dividends: Sequence[Decimal],
) -> Decimal:
    """The value today. `discount` is the factor to expiry.

    `dividends` has an entry for today and for each of an odd number of steps: what the dividends
    still to come before expiry are worth then. The tree is of the price without them.
    """
    import numpy as np  # slow to import, and seldom needed

    steps, bare = len(dividends) - 1, spot - dividends[0]
    at_least = max(discount * european(side, forward, strike, variance), side * (spot - strike))
    if bare <= 0 or forward <= 0:
        return at_least
    growth, pull = ((forward / bare).ln() / steps).exp(), (discount.ln() / steps).exp()
    chance, up, down = _moves(forward, strike, variance, steps)
    after_rise, after_fall = float(pull * chance), float(pull * (1 - chance))
    back, hurdles = float(1 / (growth * down)), [float(side * (strike - d)) for d in dividends]

    lowest = float(side * bare * (growth * down) ** steps)
    prices = np.array([*accumulate(repeat(float(up / down), steps), mul, initial=lowest)])
    with np.errstate(over="raise", invalid="raise", under="ignore"):
        values = np.maximum(prices - hurdles[steps], 0.0)
        for step in reversed(range(steps)):
            prices = prices[:-1] * back
            held = values[1:] * after_rise + values[:-1] * after_fall
            values = np.maximum(held, prices - hurdles[step])
    value = Decimal(float(values[0]))
    if not (lowest and value.is_finite()):
        raise OverflowError("the tree's prices are out of range")
    return max(+value, at_least)


def _moves(
    forward: Decimal, strike: Decimal, variance: Decimal, steps: int
) -> tuple[Decimal, Decimal, Decimal]:
    """The chance of a rise; and the rise and the fall, each over a step's mean growth."""
    if not variance:
        return ONE / 2, ONE, ONE
    d2 = moneyness(forward, strike, variance)[1] if strike > 0 else ZERO
    d2 = max(min(d2, Decimal(_WIDEST)), Decimal(-_WIDEST))
    chance, weighted = (_peizer_pratt(d, steps) for d in (d2, d2 + variance.sqrt()))
    return chance, weighted / chance, (1 - weighted) / (1 - chance)


def _peizer_pratt(z: Decimal, steps: int) -> Decimal:
    """The chance in one step at which the binomial distribution comes nearest to N(z)."""
    scaled = z / (steps + ONE / 3 + ONE / 10 / (steps + 1))
    return (1 + (1 - (-scaled * scaled * (steps + ONE / 6)).exp()).sqrt().copy_sign(z)) / 2
