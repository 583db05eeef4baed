"""Tests of whether a security is actively traded on an exchange."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Annotated, ClassVar, Literal

from attrs import evolve, frozen

from calc.facts.instruments import MOEX
from calc.facts.trading import FOREIGN, TradingDay
from calc.messages import Message
from calc.rules.case import Case
from calc.rules.observations import last_session, main_boards
from calc.rules.outcomes import Finding, at_most
from calc.rules.parameters import Days, Span
from calc.rules.windows import Thresholds, activity_of, gaps_in, last_trading_days

Exchange = Annotated[
    Literal["MOEX", "main"],
    "Whose results count: the Moscow Exchange's, or a foreign one's where that is the main market "
    "and the ledger has them.",
]


def _segment(case: Case, exchange: str, first: date) -> str:
    abroad = exchange == "main" and case.security.main_market == FOREIGN
    if abroad and any(case.inputs.trading(case.security, case.on, first, FOREIGN)):
        return FOREIGN
    return MOEX


@frozen(kw_only=True)
class TradingThresholds(Thresholds):
    """Met when enough was traded on the main boards, often enough, in the days before the date.

    A threshold that is left out is not tested.
    """

    figures: ClassVar[str] = "first last turnover_currency"
    window_days: Annotated[Span, "Calendar days, up to the eve of the valuation date."]
    exchange: Exchange = "MOEX"

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if (self.min_days or 0) > self.window_days:
            raise ValueError("min_days cannot be more than window_days")

    def test(self, case: Case) -> Finding:
        first, last = case.days_ago(self.window_days), case.days_ago(1)
        segment = _segment(case, self.exchange, first)
        window = list(case.inputs.trading(case.security, last, first, segment))
        activity = activity_of(case, window, self.currency_asked)
        finding = Finding.all_of(
            *self.compare(activity, case.security),
            figures={"first": first, "last": last, "turnover_currency": self.currency_asked},
        )
        if finding.met:
            return finding
        doubts = self.doubts(activity, case.security)
        return evolve(finding, warnings=[*self._gaps(case, window, first, last), *doubts])

    def last_met(self, case: Case, since: date) -> date | None:
        if self.min_share_of_issue is not None and not case.security.issue_size:
            return None
        span = timedelta(self.window_days)
        segment = _segment(case, self.exchange, since - span)
        days = case.inputs.trading(case.security, case.days_ago(1), since - span, segment)
        traded = (day for day in days if day.trades)
        seen: list[TradingDay] = []
        # A market stops being active only when a day with trades leaves the window. So the last
        # active day is the last whose window still starts with such a day.
        for oldest in traded:
            day = min(oldest.date + span, case.on)
            seen = [later for later in seen if later.date < day] + [oldest]
            if len(seen) >= (self.min_days or 0):
                activity = activity_of(case.about(case.security, day), seen, self.currency_asked)
                if all(each.met for each in self.compare(activity, case.security)):
                    return day
        return None

    def _gaps(
        self, case: Case, window: Sequence[TradingDay], first: date, last: date
    ) -> list[Message]:
        security = case.security
        on_exchange = (MOEX, FOREIGN) if self.exchange == "main" else (MOEX,)
        if not window and not security.listed and security.main_market not in on_exchange:
            return []
        return gaps_in(case, window, first, last).warnings(security.label)


@frozen(kw_only=True)
class ExchangeQuotation:
    """Met when the exchange gave a market or closing price for the day, or showed a bid lately.

    A trade shows that there was a bid.
    """

    figures: ClassVar[str] = "first"
    trading_days: Annotated[Span, "The trading days, up to the date, in which a bid counts."]
    exchange: Exchange = "MOEX"

    def test(self, case: Case) -> Finding:
        days = last_trading_days(case.inputs, case.security, case.on, self.trading_days)
        rows = list(main_boards(case, days[0], _segment(case, self.exchange, days[0])))
        session, age = last_session(days, rows), None
        for row in rows:
            if row.trades or row.bid or (row.date >= session and (row.market_price or row.close)):
                age = sum(day > row.date for day in days)
                break
        newest = at_most("trading_days_since_bid", age, self.trading_days - 1)
        return Finding.all_of(newest, figures={"first": days[0]})


@frozen(kw_only=True)
class Listed:
    """Met when the Moscow Exchange lists the security: by its snapshot, or in recent results."""

    figures: ClassVar[str] = ""
    lookback_days: Annotated[Days, "How far back results are sought."]

    def test(self, case: Case) -> Finding:
        results = case.inputs.trading(case.security, case.on, case.days_ago(self.lookback_days))
        return Finding(met=case.security.listed or any(results))
