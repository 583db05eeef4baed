"""One bond on one day: its face, accrued coupon, flows, yield and price."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property

from calc.facts.instruments import Cashflow, Security
from calc.facts.trading import TradingDay
from calc.messages import Missing
from calc.numbers import HUNDRED, YEAR, ZERO, in_model_context, rounded
from calc.pricing.accrual import Accrued, accrued
from calc.pricing.discounting import (
    Flow,
    effective_yield,
    present_value,
    present_value_on_curve,
    spread_over_curve,
)
from calc.pricing.schedule import Period, Redemption, Schedule
from calc.pricing.shortcuts import Leg

_USUAL_OFFER_LAG_DAYS = 15  # an offer settles a few days after a coupon, and earns nothing more


class Bond:
    """`recent` holds the exchange's last days up to `on`, for the face and accrued they show.

    `forecast` is the rate for coupons that are not set, where someone has judged one.
    """

    def __init__(
        self,
        security: Security,
        cashflows: Sequence[Cashflow],
        on: date,
        recent: Sequence[TradingDay] = (),
        forecast: Decimal | None = None,
    ) -> None:
        self.security = security
        self.on = on
        self.schedule = Schedule.on(on, security, cashflows)
        self._cashflows = cashflows
        self._recent = recent
        self.forecast = forecast

    def seen_on(self, day: date) -> "Bond":
        """The same bond on a later day, by what is known now."""
        return Bond(self.security, self._cashflows, day, self._recent, self.forecast)

    @property
    def has_matured(self) -> bool:
        return self.schedule.maturity is not None and self.schedule.maturity <= self.on

    @property
    def redemption(self) -> Redemption:
        if self.schedule.redemption is None:
            raise Missing("NO_TERM")
        return self.schedule.redemption

    @property
    def term_days(self) -> int:
        return (self.redemption.date - self.on).days

    @cached_property
    @in_model_context
    def face(self) -> Decimal:
        security, schedule = self.security, self.schedule
        figures = {security.face_on: security.face} if security.face_on and security.face else {}
        figures |= {day.date: day.face for day in self._recent if day.face}
        if figures:
            nearest = min(figures, key=lambda day: (abs(day - self.on), day))
            face: Decimal | None = schedule.moved(figures[nearest], nearest, self.on)
        elif schedule.repays_in_full:
            face = schedule.repaid(self.on, date.max)
        else:
            face = security.face and security.face - schedule.repaid(date.min, self.on)
        if not face or face < 0:
            raise Missing("NO_FACE")
        return face

    @cached_property
    @in_model_context
    def accrued(self) -> Accrued:
        return accrued(self, self._exchange_accrued())

    def money(self, amount: Decimal) -> Decimal:
        """A face of 1 or less, as RUS-30 has, would lose all its interest to whole cents."""
        face = self.security.face
        return rounded(amount, 8 if face and face <= 1 else 2)

    @property
    def coupons_known(self) -> bool:
        """Whether every payment up to the term is set. An indexed bond's never are."""
        if self.schedule.periods is None or self.security.coupon_type == "indexed":
            return False
        periods = [*self._periods_ahead(), self.broken_period]
        return all(period.is_set for period in periods if period)

    @property
    def is_assumed(self) -> bool:
        """Whether the flows up to the term rest on anything but a given schedule."""
        schedule = self.schedule
        if not schedule.given:
            return self.security.coupon_type != "zero"
        amortises = any(day != schedule.maturity for day, _ in schedule.repayments)
        cut_short = amortises and schedule.repayments[-1][0] < self.redemption.date
        return cut_short or any(period.assumed for period in self._periods_ahead())

    @property
    def broken_period(self) -> Period | None:
        """The coupon period that an offer cuts short, up to the offer."""
        end = self.redemption.date
        period = self.schedule.period(end)
        if period and period.start and (end - period.start).days > _USUAL_OFFER_LAG_DAYS:
            return period
        return None

    @cached_property
    @in_model_context
    def flows(self) -> list[Flow]:
        """The flows of the exchange's yields, which count no coupon for a broken period.

        They are the payments after the day, up to the term. An unset coupon keeps the last rate.
        """
        if self.schedule.periods is None:
            raise Missing("NO_COUPONS")
        end, price = self.redemption
        payments: dict[date, Decimal] = defaultdict(Decimal)
        for period in self._periods_ahead():
            payments[period.end] += self._coupon(period)
        left = self.face
        for day, principal in self.schedule.repayments:
            if self.on < day <= end:
                paid = min(principal, left)
                payments[day] += paid
                left -= paid
        payments[end] += left * price / HUNDRED
        return [Flow((day - self.on).days, amount) for day, amount in sorted(payments.items())]

    @in_model_context
    def yield_at(self, price: Decimal, places: int | None = None) -> Decimal:
        """The yield as the exchange quotes it, at a clean price in percent of face.

        It is found sooner if it is to be rounded to some places.
        """
        if price <= 0:
            raise Missing("NO_YIELD", price=price)
        flows, full_price = self.flows, price * self.face / HUNDRED + self.accrued.amount
        if places is None:
            return effective_yield(flows, full_price)
        return self._leg.rounded_yield(full_price, places)

    @cached_property
    @in_model_context
    def payments(self) -> list[Flow]:
        """Whatever yields are quoted on, the holder is paid the coupon accrued to an offer."""
        if (period := self.broken_period) and period.start:
            earned = self._coupon(period) * (self.redemption.date - period.start).days
            paid = self.money(earned / (period.end - period.start).days)
            return [*self.flows, Flow(self.term_days, paid)]
        return self.flows

    @in_model_context
    def price_at(self, annual_yield: Decimal) -> Decimal:
        """The clean price, in percent of face, to six decimals."""
        return self._clean(present_value(self.payments, annual_yield), annual_yield)

    @in_model_context
    def price_on_curve(self, yields: Sequence[Decimal]) -> Decimal:
        """The same, with a yield for each of the payments."""
        return self._clean(present_value_on_curve(self.payments, yields), yields[-1])

    @in_model_context
    def quoted_at(self, annual_yield: Decimal) -> Decimal:
        """The clean price of which the exchange would quote that yield."""
        return self._clean(present_value(self.flows, annual_yield), annual_yield)

    @in_model_context
    def spread_at(self, price: Decimal, yields: Sequence[Decimal]) -> Decimal:
        """The points over a yield for each of the payments, at a clean price."""
        full_price = price * self.face / HUNDRED + self.accrued.amount
        return spread_over_curve(self.payments, yields, full_price)

    @property
    def next_payment_date(self) -> date | None:
        schedule = self.schedule
        days = [*(period.end for period in schedule.periods or ()), *dict(schedule.repayments)]
        days = [day for day in days if day < (schedule.maturity or date.max)]
        return min(
            (day for day in (*days, schedule.maturity) if day and day > self.on), default=None
        )

    @in_model_context
    def coupon_due(self, day: date) -> Decimal:
        """What is set for a later day. Nothing is forecast."""
        if self.schedule.periods is None:
            raise Missing("NO_COUPONS")
        due = [period for period in self.schedule.periods if period.end == day]
        if not all(period.is_set for period in due):
            raise Missing("COUPON_NOT_SET", date=day)
        return sum(map(self._coupon, due), ZERO)

    @in_model_context
    def duration_at(self, annual_yield: Decimal) -> Decimal:
        """Macaulay's, in years."""
        return self._leg.rounded_duration(annual_yield, 10)

    @cached_property
    def _leg(self) -> Leg:
        return Leg(self.flows)

    def _clean(self, full_price: Decimal, annual_yield: Decimal) -> Decimal:
        clean = full_price - self.accrued.amount
        if clean <= 0:
            raise Missing("IMPOSSIBLE_YIELD", rate=rounded(annual_yield, 4))
        return rounded(clean / self.face * HUNDRED, 6)

    def _periods_ahead(self) -> list[Period]:
        end = self.redemption.date
        return [period for period in self.schedule.periods or () if self.on < period.end <= end]

    def _coupon(self, period: Period) -> Decimal:
        if period.coupon is not None:
            return period.coupon
        if period.start is None:
            raise Missing("NO_COUPONS")
        rate = period.rate if period.rate is not None else self.forecast
        if rate is None:
            rate = self._last_rate_set(period)
        return self.money(self.one_percent(period.start, period.end) * rate)

    def _last_rate_set(self, before: Period) -> Decimal:
        for period in reversed(self.schedule.periods or ()):
            if period.end < before.end:
                if period.rate is not None:
                    return period.rate
                if period.coupon is not None and period.start:
                    earned = self.one_percent(period.start, period.end)
                    return period.coupon / earned if earned else ZERO
        raise Missing("NO_COUPONS")

    def one_percent(self, start: date, end: date) -> Decimal:
        """What a rate of one percent earns over a period."""
        face = max(self.schedule.moved(self.face, self.on, start), ZERO)
        return face * (end - start).days / (HUNDRED * YEAR)

    def _exchange_accrued(self) -> dict[date, Decimal]:
        """The exchange's figures in the currency of the face. History wins over a snapshot."""
        security = self.security
        figures = {}
        if security.accrued_on and security.accrued is not None:
            figures[security.accrued_on] = security.accrued
        for day in self._recent:
            for currency, amount in day.accrued:
                if currency in (None, security.currency):
                    figures[day.date] = amount
                    if currency is None:
                        break
        return figures
