"""The market as a contract's model reads it: its curves, and the inputs that may be shifted."""

from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache
from itertools import combinations

from calc.facts.instruments import ROUBLE
from calc.facts.kinds import fold
from calc.messages import Figures, Message, Missing, message
from calc.numbers import ONE, YEAR, ZERO, rounded
from calc.pricing.curves import MoneyMarket, discount_factor
from calc.rules.case import Case
from calc.rules.outcomes import ContractModel, Factor, Price, Shifts
from calc.rules.windows import last_working_days

UNSHIFTED: Shifts = {}
_SHORT_YEAR = 360
_STRETCH = 2  # a term over so many times the longest tenor says that the curve is too short
_LEEWAY_DAYS = 30
_POINTS_APART = 1  # series of one tenor that are further apart are not rates of one market
_curve_of = lru_cache(maxsize=256)(MoneyMarket)


def shifted(rate: Decimal, points: Decimal) -> Decimal:
    """No shift takes a rate below zero, or a negative one further below."""
    return max(rate + points, min(rate, ZERO))


class Market:
    """It notes each input that it hands out, with any doubt about it."""

    def __init__(self, case: Case, *, compound: bool = False) -> None:
        self.case = case
        self._compound = compound or case.procedure.conventions.compound_beyond_a_year
        self.conventions = case.procedure.conventions
        self.since = case.days_ago(self.conventions.max_age_days)
        self._factors: dict[tuple[str, str], Factor] = {}
        self._warnings: list[Message] = []
        self._level = 2
        self._curves: dict[str, MoneyMarket] = {}
        self._rates: dict[tuple[str, int], Decimal] = {}
        self._discounts: dict[tuple[str, int, Decimal], Decimal] = {}

    def days_a_year(self, currency: str) -> int:
        return YEAR if currency in self.conventions.long_year_currencies else _SHORT_YEAR

    def rate(self, currency: str, days: int) -> Decimal:
        if (currency, days) not in self._rates:
            self._rates[currency, days] = self._read(currency, days) if days else ZERO
        return self._rates[currency, days]

    def discount(self, currency: str, days: int, shifts: Shifts = UNSHIFTED) -> Decimal:
        """What is due today needs no curve."""
        if not days:
            return ONE
        key = currency, days, shifts.get(("rate", currency), ZERO)
        if key not in self._discounts:
            rate, year = shifted(self.rate(currency, days), key[2]), self.days_a_year(currency)
            compound = self._compound and days > year
            self._discounts[key] = discount_factor(rate, days, year, compound=compound)
        return self._discounts[key]

    def is_stale(self, dated: date) -> bool:
        """Whether a figure is of a day before the last working day."""
        return dated < self.case.on and dated < self._last_working_day

    def is_policy_rate(self, series: str) -> bool:
        return fold(series) in map(fold, self.conventions.policy_series)

    def fx_rate(self, currency: str) -> Decimal:
        """An official rate is dated the day after it is set, so Saturday's is fresh on Monday."""
        case = self.case
        rate = case.fx_rate(currency)
        seen = None if currency == ROUBLE else case.inputs.fx_rate(currency, case.on)
        old = seen and seen.date >= self.since and self.is_stale(seen.date)
        if seen and old and case.inputs.working_days(seen.date, case.days_ago(1)):
            self.warn(message("STALE_RATE", series=currency, rate_date=seen.date))
        return rate

    def doubt_percent(self, currency: str, rate: Decimal) -> None:
        if currency == ROUBLE and 0 < rate < 1:
            self.warn(message("PERCENT_IN_DOUBT", rate=rounded(rate, 4)))

    def depend_on(self, factor: Factor, level: int = 2) -> None:
        if not factor.observable or factor.key not in self._factors:
            self._factors[factor.key] = factor
        self.lower_to(level)

    def lower_to(self, level: int) -> None:
        self._level = max(self._level, level)

    def warn(self, *warnings: Message) -> None:
        self._warnings += [each for each in warnings if each not in self._warnings]

    def priced(
        self, value_at: Callable[[Shifts], Decimal], figures: Figures, method: str = "model"
    ) -> Price:
        value = value_at(UNSHIFTED)
        return Price(
            amount=value,
            currency=self.case.currency,
            method=method,
            model=ContractModel(value_at, (*self._factors.values(),), value, UNSHIFTED),
            level=self._level,
            figures=figures,
            warnings=self._warnings,
        )

    @cached_property
    def _last_working_day(self) -> date:
        return last_working_days(self.case.inputs, self.case.on, 1)[0]

    def _read(self, currency: str, days: int) -> Decimal:
        curve = self._curve(currency)
        behind = curve.behind(days)
        stale = [rate for rate in behind if self.is_stale(rate.date)]
        self.warn(*(message("STALE_RATE", series=r.series, rate_date=r.date) for r in stale))
        longest = behind[-1].tenor_days or 0
        if days > max(_STRETCH * longest, longest + _LEEWAY_DAYS):
            self.warn(message("CURVE_TOO_SHORT", currency=currency, tenor_days=longest))
        for one, other in combinations(behind, 2):
            if one.tenor_days == other.tenor_days and abs(one.rate - other.rate) > _POINTS_APART:
                self.warn(message("SERIES_DIFFER", series=one.series, other=other.series))
        self.doubt_percent(currency, curve.at(days))
        level = self.conventions.stale_rate_level if stale else 2
        self.depend_on(Factor("rate", currency, observable=level < 3), level)
        return curve.at(days)

    def _curve(self, currency: str) -> MoneyMarket:
        if currency not in self._curves:
            rates = self.case.inputs.money_market(currency, self.since, self.case.on)
            named: Mapping[str, tuple[str, ...]] = self.conventions.series
            if currency in named:
                rates = tuple(rate for rate in rates if rate.series in map(fold, named[currency]))
            if not rates:
                raise Missing("NO_CURVE", curve="money_market", currency=currency, since=self.since)
            self._curves[currency] = _curve_of(rates)
        return self._curves[currency]
