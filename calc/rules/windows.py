"""A security's trading days, and what was traded in a window of days."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, Any

from attrs import frozen

from calc.facts.instruments import ROUBLE, Security
from calc.facts.trading import TradingDay
from calc.inputs import Inputs
from calc.messages import Message, Missing, message
from calc.numbers import HUNDRED, ZERO, cut_down, rounded, total_of
from calc.rules.case import Case
from calc.rules.outcomes import Comparison, at_least
from calc.rules.parameters import Amount, Between, Count, Currency, Percent

_LONGEST_HOLIDAYS = 40  # more days off than the feasts of any few months add up to


def last_working_days(inputs: Inputs, last: date, count: int) -> Sequence[date]:
    span = timedelta(count * 3 // 2 + _LONGEST_HOLIDAYS)
    days = inputs.working_days(last - span, last)[-count:]
    if not days:
        raise Missing("NO_WORKING_DAYS", date=last)
    return days


def last_trading_days(inputs: Inputs, security: Security, last: date, count: int) -> list[date]:
    """In order: the working days, and any other on which the exchange listed the security."""
    working = last_working_days(inputs, last, count)
    listed = [day.date for day in inputs.trading(security, last, working[0])]
    return sorted({*working, *listed})[-count:]


@frozen(kw_only=True)
class Activity:
    """What was traded in a window."""

    trades: int
    days_traded: int
    volume: Decimal
    turnover: Decimal | None = None  # of the trades whose value is known, where it was asked for
    turnover_partial: bool = False


def activity_of(case: Case, window: Sequence[TradingDay], currency: str | None) -> Activity:
    """With a currency, the turnover is summed too, at the rates of the case's day."""
    traded = [day for day in window if day.trades]
    turnover, partial = _turnover(case, traded, currency) if currency else (None, False)
    return Activity(
        trades=sum([day.trades for day in traded]),
        days_traded=len(traded),
        volume=total_of([day.volume for day in traded]),
        turnover=turnover,
        turnover_partial=partial,
    )


def _turnover(case: Case, traded: Sequence[TradingDay], currency: str) -> tuple[Decimal, bool]:
    values: dict[str | None, list[Decimal]] = defaultdict(list)
    for day in traded:
        for board_currency, value in day.turnover:
            named = None if value is None else board_currency or case.security.currency
            values[named].append(value or ZERO)
    partial = values.pop(None, None) is not None
    total = total_of(values.pop(currency, ()))
    for other in sorted(filter(None, values)):
        own_rate = case.fx_rate(currency)  # without it the threshold itself is unknown
        try:
            total += total_of(values[other]) * case.fx_rate(other) / own_rate
        except Missing:
            partial = True
    return cut_down(total, 2), partial


@frozen(kw_only=True)
class Thresholds:
    min_trades: Annotated[Count | None, "Trades in the window."] = None
    min_days: Annotated[Count | None, "Days with trades."] = None
    min_share_of_issue: Annotated[Percent | None, "Volume, in percent of the issue."] = None
    share_decimals: Annotated[
        Annotated[int, Between(0, 8)] | None, "Round that share half up to so many decimals first."
    ] = None
    min_turnover: Annotated[Amount | None, "The value of the trades."] = None
    turnover_currency: Annotated[Currency, "The currency of `min_turnover`."] = ROUBLE

    def __attrs_post_init__(self) -> None:
        limits = self.min_trades, self.min_days, self.min_share_of_issue, self.min_turnover
        if all(limit is None for limit in limits):
            raise ValueError("min_trades, min_days, min_share_of_issue or min_turnover is needed")

    @property
    def currency_asked(self) -> str | None:
        return None if self.min_turnover is None else self.turnover_currency

    def compare(self, activity: Activity, security: Security) -> list[Comparison]:
        share = None
        if security.issue_size and self.min_share_of_issue is not None:
            share = activity.volume * HUNDRED / security.issue_size
            decimals = self.share_decimals
            share = cut_down(share, 8) if decimals is None else rounded(share, decimals)
        figures = (
            ("trades", activity.trades, self.min_trades),
            ("days_traded", activity.days_traded, self.min_days),
            ("share_of_issue", share, self.min_share_of_issue),
            ("turnover", activity.turnover, self.min_turnover),
        )
        return [at_least(name, seen, least) for name, seen, least in figures if least is not None]

    def doubts(self, activity: Activity, security: Security) -> list[Message]:
        """What is unknown about the trades that there were, and so counted against them."""
        doubts = []
        if self.min_share_of_issue is not None and not security.issue_size and activity.trades:
            doubts.append(message("NO_ISSUE_SIZE"))
        if activity.turnover_partial and (activity.turnover or 0) < (self.min_turnover or 0):
            doubts.append(message("NO_TURNOVER"))
        return doubts


@frozen(kw_only=True, slots=False)
class Gaps:
    """Missing is not zero: the days for which the ledger has no results."""

    missing: int = 0
    expected: int | None = None
    first_missing: date | None = None
    last_missing: date | None = None

    @staticmethod
    def told_by(warning: Message) -> "Gaps":
        told: Any = warning.figures
        span = {"first_missing": told["first"], "last_missing": told["last"]}
        return Gaps(missing=told["missing"], expected=told["expected"], **span)

    def warnings(self, security: str) -> list[Message]:
        days = {"missing": self.missing, "expected": self.expected}
        span = {"first": self.first_missing, "last": self.last_missing}
        warning = message("INCOMPLETE_HISTORY", instrument=security, **days, **span)
        return [warning] if self.missing else []


def gaps(held: Collection[date], expected: Sequence[date]) -> Gaps:
    missing = [day for day in expected if day not in held]
    if not missing:
        return Gaps()
    first, last = missing[0], missing[-1]
    return Gaps(
        missing=len(missing), expected=len(expected), first_missing=first, last_missing=last
    )


def gaps_in(case: Case, window: Sequence[TradingDay], first: date, last: date) -> Gaps:
    """The working days of a window, since the issue, that have no volume."""
    start = max(first, case.security.issue_date or first)
    expected = [day for day in case.inputs.working_days(first, last) if day >= start]
    return gaps({day.date for day in window if day.volume_known}, expected)
