"""Signs of impairment in a security's own price, and the judgement that makes one last."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, ClassVar, Literal

from attrs import field, frozen

from calc.facts.instruments import KINDS, MOEX
from calc.facts.rows import YES
from calc.facts.trading import FOREIGN
from calc.messages import Figures, message
from calc.numbers import HUNDRED, rounded
from calc.rules.averages import AbroadSources, carried_prices
from calc.rules.case import Case
from calc.rules.observations import main_boards
from calc.rules.outcomes import Finding, compared
from calc.rules.parameters import OneOf, Percent, Span, TestName
from calc.rules.windows import gaps, last_trading_days

_CARRIED_DAYS = 30  # an older price says nothing of when the fall came
_LONGEST_MONTH = 31


def _market_prices(
    case: Case, days: Sequence[date], sources: Sequence[str], since: date = date.min
) -> list[Decimal | None]:
    """A day without a price carries the last. With no other, a foreign exchange's closes serve."""
    prices = carried_prices(case, days, sources, since).prices
    if prices[-1] is not None or case.security.main_market != FOREIGN:
        return prices
    closes = [row for row in main_boards(case, since, FOREIGN) if row.close]
    return [next((row.close for row in closes if row.date <= day), None) for day in days]


def _days_known(case: Case, sources: Sequence[str], since: date) -> set[date]:
    """Those for which the ledger holds the security's results, even with no trades, or a quote."""
    security = case.security
    known = {day.date for day in case.inputs.trading(security, case.on, since)}
    if security.main_market != MOEX:
        quotes = case.inputs.quotes(security, case.on, since)
        known |= {quote.date for quote in quotes if quote.source in sources}
    if security.main_market == FOREIGN:
        known |= {row.date for row in main_boards(case, since, FOREIGN)}
    return known


@frozen(kw_only=True)
class PriceFall:
    """Met when the market price fell by more than a percentage within some trading days.

    A day without trades carries the previous price, for up to 30 days. A day that the ledger knows
    nothing of has no price. A threshold that is left out is never met, and monitoring reports it as
    `NOT_CONFIGURED`.
    """

    figures: ClassVar[str] = "first last price_then price"
    percent: Annotated[
        Mapping[Annotated[str, OneOf(KINDS)], Percent], "The fall, for each kind of security."
    ] = field(factory=dict)
    trading_days: Annotated[Span | None, "The trading days within which it must come."] = None
    ending: Annotated[
        Literal["date", "month"], "Whether it ends on the date, or on any day of its month so far."
    ] = "date"
    sources: AbroadSources = ()
    tests: Annotated[tuple[TestName, ...], "Tests to be met on the day that it ends."] = ()

    def test(self, case: Case) -> Finding:
        bound = self.percent.get(case.security.kind or "")
        if bound is None or self.trading_days is None:
            lacking = "percent" if bound is None else "trading_days"
            return Finding(met=False, undecided=message("NOT_CONFIGURED", parameter=lacking))
        falls = self._falls(case, self.trading_days)
        if not falls:
            return Finding(met=False, undecided=message("NO_PRICES_TO_COMPARE"))
        deepest, ended, _ = falls[0]
        for fall, last, seen in falls:
            on_the_day = case if last == case.on else case.about(case.security, last)
            if deepest <= bound or (fall > bound and all(map(on_the_day.meets, self.tests))):
                return Finding.all_of(compared("fall", fall, ">", bound), figures=seen)
        cause = message("FALL_ON_INACTIVE_MARKET", fall=deepest, last=ended)
        return Finding(met=False, undecided=cause)

    def _falls(self, case: Case, length: int) -> list[tuple[Decimal, date, Figures]]:
        """For each day on which one may end, the deepest. The deepest of all comes first."""
        ends = 1 if self.ending == "date" else _LONGEST_MONTH
        days = last_trading_days(case.inputs, case.security, case.on, length + ends)
        first_end = min(days[-1], case.on if ends == 1 else case.on.replace(day=1))
        days = days[max(sum(day < first_end for day in days) - length, 0) :]
        since = case.days_ago((case.on - days[0]).days + _CARRIED_DAYS)
        prices = _market_prices(case, days, self.sources, since)
        known = _days_known(case, self.sources, days[0]) if any(prices) else ()
        priced = [(p if day in known else None, day) for p, day in zip(prices, days, strict=True)]
        found: list[tuple[Decimal, date, Figures]] = []
        for index, (price, last) in enumerate(priced):
            earlier = [(p, day) for p, day in priced[max(index - length, 0) : index] if p]
            if price and earlier and last >= first_end:
                then, first = max(earlier)
                seen: Figures = {"first": first, "last": last, "price_then": then, "price": price}
                found.append((rounded((1 - price / then) * HUNDRED, 6), last, seen))
        return sorted(found, key=lambda each: each[:2], reverse=True)


@frozen(kw_only=True)
class LongBelowFace:
    """Met when a bond's market price has stayed far below its face for too long.

    A day without trades carries the previous price.
    """

    figures: ClassVar[str] = "price below"
    percent: Annotated[Percent, "It must be more than this far below the face."]
    trading_days: Annotated[Span, "For more than so many trading days, up to the date."]
    sources: AbroadSources = ()

    def test(self, case: Case) -> Finding:
        if case.security.kind != "bond":
            return Finding(met=False)
        days = last_trading_days(case.inputs, case.security, case.on, self.trading_days + 1)
        below, prices = HUNDRED - self.percent, _market_prices(case, days, self.sources)
        run = next((n for n, p in enumerate(reversed(prices)) if not p or p >= below), len(prices))
        reaches_unknown = run < len(prices) and prices[-run - 1] is None
        issued_later = (case.security.issue_date or date.min) > days[0]
        if prices[-1] is None or (reaches_unknown and not issued_later):
            return Finding(met=False, undecided=message("NO_PRICES_TO_COMPARE"))
        seen = compared("days_far_below_face", run, ">", self.trading_days)
        return Finding.all_of(seen, figures={"price": prices[-1], "below": below})


@frozen
class LongUntraded:
    """Met when the Moscow Exchange has had no weighted average price for too long.

    A day for which the ledger holds no results is not a day without a price.
    """

    figures: ClassVar[str] = ""
    trading_days: Annotated[Span, "For more than so many trading days, up to the date."]

    def test(self, case: Case) -> Finding:
        security = case.security
        days = last_trading_days(case.inputs, security, case.on, self.trading_days + 1)
        held, since = set(), (security.issue_date or date.min)
        quiet = [day for day in days if day >= since]
        for result in case.inputs.trading(security, case.on, days[0]):
            if result.wap:
                quiet = [day for day in quiet if day > result.date]
                break
            held.add(result.date)
        seen = compared("days_without_price", len(quiet), ">", self.trading_days)
        if seen.met and (lacking := gaps(held, quiet).warnings(security.label)):
            return Finding(met=False, undecided=lacking[0])
        return Finding.all_of(seen)


@frozen
class JudgedImpaired:
    """Met when a judgement declares the security impaired."""

    figures: ClassVar[str] = ""

    def test(self, case: Case) -> Finding:
        # Unlike other judgements it reaches an analogue, unless it is about one portfolio.
        for decision in case.inputs.decisions(*case.held):
            if decision.kind == "impaired":
                case.rely_on(decision)
                return Finding(met=decision.value == YES)
        return Finding(met=False)
