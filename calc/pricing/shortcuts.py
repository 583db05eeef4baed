"""Rounded yields and durations from floating point, where its error cannot reach the last digit.

Each estimate comes with a bound on its error. It is used only if every number within the bound
rounds alike, and so as the `Decimal` result does. Otherwise the work is done in `Decimal`.
Machines may differ in which of the two ways they take, and not in the result.

The bounds count roundings, each a relative error of at most 2**-53 by IEEE 754. No amount is
negative, so no sum cancels. `**` alone is left to the platform, whose libraries keep it within
about one unit in the last place. Four are allowed for, and then the whole bound is doubled.
"""

from collections.abc import Sequence
from decimal import Decimal

from calc.numbers import MODELS, MONEY, YEAR, rounded
from calc.pricing.discounting import Flow, duration_days, effective_yield

_ROUNDING = 2.0**-53
_OF_A_TERM = 12  # roundings: 8 for the power, the amount, the price, a quotient and a product
# Within these nothing overflows, what underflows is negligible, and |ln growth| is under 3.
_LEAST_GROWTH, _MOST_GROWTH, _MOST_DAYS = 0.5, 16.0, 100 * YEAR
_LEAST_VALUE, _MOST_VALUE = 1e-30, 1e30
_SMALL_STEP, _LAST_STEP, _MAX_STEPS = 1e-6, 1e-10, 12


class Leg:
    """Flows, made ready for any number of yields and durations."""

    def __init__(self, flows: Sequence[Flow]) -> None:
        self._flows = flows
        self._terms: list[tuple[float, float]] = []
        total = weighted = squared = longest = 0.0
        in_bounds = True
        for days, amount in flows:
            paid, years = float(amount), days / YEAR
            if paid < 0.0 or not 0 < days <= _MOST_DAYS:
                in_bounds = False
            self._terms.append((paid, years))
            total += paid
            weighted += paid * years
            squared += paid * years * years
            if years > longest:
                longest = years
        self._in_bounds = in_bounds and _LEAST_VALUE < total < _MOST_VALUE
        self._moments, self._longest = (total, weighted, squared), longest
        self._roundings = len(flows) + _OF_A_TERM

    def rounded_yield(self, full_price: Decimal, places: int) -> Decimal:
        """The digits of `effective_yield`."""
        quick = self.yield_if_certain(full_price, places)
        return quick or rounded(effective_yield(self._flows, full_price), places)

    def rounded_duration(self, annual_yield: Decimal, places: int) -> Decimal:
        """Those of `duration_days`, but in years."""
        if quick := self.duration_if_certain(annual_yield, places):
            return quick
        return rounded(MODELS.divide(duration_days(self._flows, annual_yield), YEAR), places)

    def yield_if_certain(self, full_price: Decimal, places: int) -> Decimal | None:
        price = float(full_price)
        if not (self._in_bounds and _LEAST_VALUE < price < _MOST_VALUE):
            return None
        # Newton's method on the logarithms, between which the relation is nearly straight. The
        # first step allows for its bend. No bound depends on how the growth was reached.
        value, weighted, squared = self._moments
        bend = (squared * value / (weighted * weighted) - 1) * (value - price) / (value + price)
        growth, power = 1.0, value / weighted * (1 + bend + bend * bend)
        for _ in range(_MAX_STEPS):
            try:
                growth *= (value / price) ** power
            except OverflowError:
                return None
            if not _LEAST_GROWTH < growth < _MOST_GROWTH:
                return None
            value, weighted = self._discounted(growth)
            power, step = value / weighted, (value - price) / weighted
            if -_SMALL_STEP < step < _SMALL_STEP:
                # An error in the value moves the root by that over the duration. Rounded years
                # add 3 roundings, and the estimate 5. The step leaves less than its square, times
                # the term.
                rounding = (self._roundings * power + 8) * _ROUNDING
                error = growth * (rounding + step * step * (self._longest + 1))
                found = _certain((growth - 1 + growth * step) * 100, error * 100, places)
                if found or -_LAST_STEP < step < _LAST_STEP:
                    return found
        return None

    def duration_if_certain(self, annual_yield: Decimal, places: int) -> Decimal | None:
        growth = 1 + float(annual_yield) / 100
        if not (self._in_bounds and _LEAST_GROWTH < growth < _MOST_GROWTH):
            return None
        value, weighted = self._discounted(growth)
        # In each of the two sums. The power turns the 3 roundings of the growth, and the one of
        # the years, into 6 for each year.
        roundings = 2 * (self._roundings + 6 * self._longest) + 4
        duration = weighted / value
        return _certain(duration, duration * roundings * _ROUNDING, places)

    def _discounted(self, growth: float) -> tuple[float, float]:
        """The present value, and the same with each flow weighted by its years."""
        value = weighted = 0.0
        for paid, years in self._terms:
            present = paid / growth**years
            value += present
            weighted += present * years
        return value, weighted


def _certain(estimate: float, error: float, places: int) -> Decimal | None:
    """Zero is left to `Decimal`, where it has a sign."""
    scale = 10**places
    nearest = round(scaled := estimate * scale)
    if nearest and abs(scaled - nearest) + 2 * error * scale < 0.499999:
        return Decimal(nearest).scaleb(-places, MONEY)
    return None
