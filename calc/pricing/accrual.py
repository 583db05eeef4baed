"""A bond's accrued coupon, from its schedule and the exchange's figures."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from attrs import frozen

from calc.messages import Message, Missing, message
from calc.numbers import HUNDRED, YEAR, ZERO
from calc.pricing.schedule import Period

if TYPE_CHECKING:
    from calc.pricing.bond import Bond

_TOLERANCE = Decimal("0.001")  # of the face: more than day counts and rounding explain


class Accrued(NamedTuple):
    amount: Decimal
    basis: str  # exchange, none, coupon, rate or estimated
    doubt: Message | None = None


def accrued(bond: "Bond", figures: Mapping[date, Decimal]) -> Accrued:
    """`figures` are the exchange's, in the currency of the face."""
    on, periods = bond.on, bond.schedule.periods
    if on in figures:
        return Accrued(bond.money(figures[on]), "exchange")
    if periods is None:
        raise Missing("NO_ACCRUED")
    if (period := bond.schedule.period(on)) is None:
        return Accrued(ZERO, "none")
    if period.start is None:
        raise Missing("NO_ACCRUED")
    accrual = _Accrual(bond, period, period.start)
    if period.start == on and not (period == periods[0] and accrual.is_inherited):
        return Accrued(ZERO, "none")
    shown = [day for day in figures if period.start < day < period.end]
    nearest = min(shown, key=lambda day: (abs(day - on), day), default=None)
    return accrual.beside(nearest, figures[nearest]) if nearest else accrual.scheduled(on)


@frozen
class _Accrual:
    """Within one coupon period."""

    bond: "Bond"
    period: Period
    start: date

    @property
    def is_inherited(self) -> bool:
        """A replacement bond's first coupon also pays what had accrued on the bond that it
        replaced: up to a year's interest for a shorter period.
        """
        coupon, rate = self.period.coupon, self.period.rate
        if not coupon or rate is None or self.bond.security.is_federal_rouble_bond:
            return False
        return self._by_rate(rate) + 2 * self._tolerance < coupon <= self._interest(rate, 366)

    def evenly(self, day: date) -> Accrued:
        """From nothing at the start of the period."""
        period, elapsed = self.period, (day - self.start).days
        if period.coupon is not None and (
            self.bond.security.is_federal_rouble_bond or period.rate is None
        ):
            amount, basis = period.coupon * elapsed / (period.end - self.start).days, "coupon"
        elif period.rate is not None:
            amount, basis = self._interest(period.rate, elapsed), "rate"
        else:
            raise Missing("NO_ACCRUED")
        doubt = message("SCHEDULE_ASSUMED") if period.assumed else None
        return Accrued(self.bond.money(amount), basis, doubt)

    def scheduled(self, day: date) -> Accrued:
        """The same, unless the coupon is not what its rate gives."""
        even, coupon, rate = self.evenly(day), self.period.coupon, self.period.rate
        if even.basis != "rate" or not coupon or rate is None:
            return even
        figures = {"coupon": coupon, "by_rate": self.bond.money(self._by_rate(rate))}
        if self.is_inherited:
            amount = self.bond.money(coupon - self._interest(rate, (self.period.end - day).days))
            return Accrued(amount, "coupon", message("ACCRUED_COUNTED_BACK", **figures))
        if abs(coupon - self._by_rate(rate)) > 2 * self._tolerance:
            return even._replace(doubt=message("COUPON_DIFFERS", **figures))
        return even

    def beside(self, shown: date, figure: Decimal) -> Accrued:
        """By the schedule where it explains the exchange's figure, and else from that figure."""
        on, end = self.bond.on, self.period.end
        if not figure:
            return Accrued(ZERO, "none")
        amount = figure * (on - self.start).days / (shown - self.start).days
        if not self.period.is_set:
            return Accrued(self.bond.money(amount), "estimated", message("ACCRUED_ESTIMATED"))
        for way in (self.evenly, self.scheduled):
            if abs(way(shown).amount - figure) <= self._tolerance:
                return way(on)
        if figure > (even := self.evenly(shown).amount):
            # It did not start from nothing, so to scale it would run far past the coupon.
            left = (self.period.coupon or ZERO) - figure
            left = left if left > 0 else self.evenly(end).amount - even
            amount = max(figure + left * (on - shown).days / (end - shown).days, ZERO)
        doubt = message("ACCRUED_DIFFERS", accrued=figure, date=shown)
        return Accrued(self.bond.money(amount), "estimated", doubt)

    @property
    def _tolerance(self) -> Decimal:
        return self.bond.face * _TOLERANCE

    def _by_rate(self, rate: Decimal) -> Decimal:
        return self.bond.one_percent(self.start, self.period.end) * rate

    def _interest(self, rate: Decimal, days: int) -> Decimal:
        return self.bond.face * rate * days / (HUNDRED * YEAR)
