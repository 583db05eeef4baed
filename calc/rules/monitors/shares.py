"""A share's value against an index's move, and against the day's trades."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, ClassVar

from attrs import frozen

from calc.facts.instruments import MOEX
from calc.facts.issuers import CORPORATE_ACTION
from calc.facts.recorded import Monitored
from calc.messages import Figures, Missing
from calc.numbers import HUNDRED, rounded
from calc.rules.case import Case
from calc.rules.monitors.bounds import (
    EXCESS,
    IndexAge,
    configured,
    either,
    indices_held,
    price_of,
    with_excess,
    within,
)
from calc.rules.observations import exchange_price, main_boards
from calc.rules.outcomes import Finding, at_least, at_most
from calc.rules.parameters import Amount
from calc.rules.windows import last_trading_days

_MONTH = 31


def at_last_months_end(case: Case) -> tuple[date, Decimal, str]:
    """The position's last value in the month before; else the exchange's price. With currency."""
    last = case.on.replace(day=1) - timedelta(1)
    for valued in case.inputs.valued(case.held, last.replace(day=1), last, "last"):
        if valued.price and valued.currency:
            # Left in, the end of an adjustment would look like a move of the market.
            return valued.date, valued.before_monitoring or valued.price, valued.currency
    if traded := exchange_price(case.about(case.security, last), _MONTH):
        return traded.observed_on or last, traded.amount, traded.currency
    raise Missing("NO_EARLIER_VALUE", date=last)


@frozen(kw_only=True)
class IndexMove:
    """A share's move since the end of the month before, less that of an index, both in roubles.

    One that fails is held against its own `second_index`, where it has one. The check is skipped
    where the period had a record date, the placement, or a `corporate_action` event.
    """

    figures: ClassVar[str] = f"{EXCESS} first price_then move index index_move"
    index: Annotated[str, "The broad index. An instrument's `first_index` takes its place."]
    index_max_age_days: IndexAge
    points: Annotated[
        Amount | None, "The points by which it may beat the index. Without it, `NOT_CONFIGURED`."
    ] = None

    def monitor(self, case: Case, valued: Monitored) -> Finding:
        points, price = configured(self.points, "points"), price_of(valued)
        first, then, currency = at_last_months_end(case)
        _skip_unusual_period(case, first)
        earlier = case.about(case.security, first)
        # What the earlier price would be now, had its worth in roubles stayed the same.
        base = then * earlier.fx_rate(currency) / case.fx_rate(valued.currency or currency)
        move = (price / base - 1) * HUNDRED
        seen: Figures = {"price": price, "first": first, "price_then": then}

        def against(index: str) -> Finding:
            index_move = (self._level(case, index) / self._level(earlier, index) - 1) * HUNDRED
            moves = {"move": rounded(move, 6), "index_move": rounded(index_move, 6)}
            finding = Finding.all_of(
                within(case, "over_index", rounded(move - index_move, 6), -points, points),
                figures={**seen, **moves, "index": index},
            )
            limit = index_move + (-points if case.is_short else points)
            bound = base * (1 + limit / HUNDRED)
            return finding if finding.met else with_excess(finding, price, bound)

        finding = against(case.security.first_index or self.index)
        if finding.met or not case.security.second_index:
            return finding
        return either(finding, against(case.security.second_index))

    def _level(self, case: Case, index: str) -> Decimal:
        for level in indices_held(case, [index], self.index_max_age_days).values():
            return level.close * case.fx_rate(level.currency)
        raise Missing("NO_INDEX", index=index, date=case.on)


def _skip_unusual_period(case: Case, first: date) -> None:
    security, inputs = case.security, case.inputs
    unusual = [(each.date, "record_date") for each in inputs.dividends(security)]
    unusual += [(security.issue_date or date.min, "placement")]
    for events in inputs.events(security):
        unusual += [(each.date, each.event) for each in events if each.event == CORPORATE_ACTION]
    for day, what in sorted(unusual):
        if first < day <= case.on:
            raise Missing("UNUSUAL_PERIOD", event=what, event_date=day)


@frozen
class DayRange:
    """The price lies between the lowest and the highest trade of the last trading day, on the
    Moscow Exchange's main boards.
    """

    figures: ClassVar[str] = "price price_date low high"

    def monitor(self, case: Case, valued: Monitored) -> Finding:
        price = price_of(valued)
        (day,) = last_trading_days(case.inputs, case.security, case.on, 1)
        rows = [
            row
            for row in main_boards(case, day, MOEX)
            if row.trades and (row.currency or case.currency) == valued.currency
        ]
        lows, highs = [r.low for r in rows if r.low], [r.high for r in rows if r.high]
        if not lows or not highs:
            raise Missing("NO_DAY_RANGE", date=day)
        low, high = min(lows), max(highs)
        bounds = [at_least("price", price, low), at_most("price", price, high)]
        return Finding.all_of(
            *sorted(bounds, key=lambda each: each.met),
            figures={"price": price, "price_date": day, "low": low, "high": high},
        )
