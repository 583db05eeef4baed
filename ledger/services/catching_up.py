"""Doing all that the calendar has made due, and saying what changed. It is safe to run twice."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import frozen
from sqlalchemy import Connection

from calc.facts.kinds import fold
from calc.methodologies.methodology import Language, Methodology
from calc.monitoring import FAILED, found_no_market
from calc.rules.consequences import follows_monitoring
from ledger.errors import LedgerError
from ledger.services import lots, methodologies, monitoring, queries, valuing
from ledger.services.calculating import MonthsWork, knowledge_on
from ledger.services.calendar import Days
from ledger.services.context import Context, check_dates
from ledger.services.findings import Finding
from ledger.services.judgements import queueing
from ledger.services.methodologies import reviews
from ledger.services.runs import Run
from ledger.services.valuation_views import Valuation
from ledger.store import disposed, log, pins, records, valuations
from ledger.workers.crew import Crew

RECHECK_DAYS = 7
_DAY = dt.timedelta(1)


@frozen(kw_only=True)
class DayDone:
    date: dt.date
    methodologies: Sequence[str]
    positions: int
    valued: int  # the valuations that were recorded now
    not_valued: int
    voided: int
    monitored: int  # likewise, the records of monitoring


@frozen(kw_only=True)
class LevelChange:
    """Against the last date valued before it. No level is a position that is not valued."""

    date: dt.date
    portfolio: str
    instrument: str
    methodology: str
    valuation: str
    before: int | None
    after: int | None


@frozen(kw_only=True)
class CaughtUp:
    last: dt.date
    days: Sequence[DayDone]  # those on which something was recorded
    gone_inactive: Sequence[LevelChange]
    level_changes: Sequence[LevelChange]
    failed_checks: Sequence[Finding]
    disagreements: Sequence[lots.Disagreement]
    judgements: Sequence[queueing.Waiting]
    reviews_due: Sequence[reviews.ReviewDue]


class _Named(NamedTuple):
    """A methodology that names a day: for valuing, or for monitoring as well."""

    methodology: Methodology
    monitored: bool


def catch_up(
    context: Context,
    methodology: str | None = None,
    *,
    first: dt.date | None = None,
    last: dt.date | None = None,
    recheck_days: int = RECHECK_DAYS,
    language: Language = "en",
    workers: int | None = None,
    scheduler: str | None = None,
) -> CaughtUp:
    """Up to yesterday, since today's market has not closed.

    Due are the named days that have no record; the last few that have, for data comes late; and
    those that were valued before the monitoring that governs them.
    """
    context.require("value")
    last = last or reviews.today() - _DAY
    check_dates(first or last, last)
    if last > reviews.today():
        raise LedgerError("BAD_ARGUMENT", "A day that has not come is not due.")
    if not 0 <= recheck_days <= 36_500:
        raise LedgerError("BAD_ARGUMENT", "Give from 0 to 36,500 days to check again.")
    with context.database.reading() as connection:
        chosen = None if methodology is None else methodologies.find(connection, methodology)
        plan = _Plan(connection, chosen, first, last, last - dt.timedelta(recheck_days))
        named, reviews_due = list(plan.days()), list(plan.reviews_due())

    days, changes, failed = [], dict[LevelChange, bool](), list[Finding]()
    with Crew(workers, scheduler) as crew:
        manner = valuing.Manner(crew=crew, month=MonthsWork())
        for day, candidates in named:
            with context.database.reading() as connection:
                due = [each for each in candidates if plan.is_due(connection, day, each)]
            if not due:
                continue
            only = [each.methodology.id for each in due]
            run = valuing.run(context, day, chosen, None, manner, only=only)
            changes |= _level_changes(context, run)
            monitored = set[str]()
            if only := [each.methodology.id for each in due if each.monitored]:
                found = monitoring.monitor(
                    context, day, methodology, language=language, only=only, valued=run
                )
                monitored = set(found.new)
                failed += [f for f in found.findings if f.outcome == FAILED and f.id in monitored]
            if run.recorded or run.voided or monitored:
                days.append(_done(run, len(monitored)))

    with context.database.reading() as connection:
        since = days[0].date if days else dt.date.max
        differing = lots.disagreements(knowledge_on(connection, last), since=since) if days else []
    where = queries.Filter(methodology=chosen.name if chosen else None)
    return CaughtUp(
        last=last,
        days=days,
        gone_inactive=[change for change, inactive in changes.items() if inactive],
        level_changes=list(changes),
        failed_checks=failed,
        disagreements=differing,
        judgements=queueing.queue(context, where),
        reviews_due=reviews_due,
    )


class _Plan:
    def __init__(
        self,
        connection: Connection,
        chosen: Methodology | None,
        first: dt.date | None,
        last: dt.date,
        settled: dt.date,
    ) -> None:
        self._connection, self._chosen = connection, chosen
        self._last, self._settled = last, settled
        runs = valuations.dates_valued(connection, queries.Filter(), log.head(connection))
        self._valued = {(run.date, f"{run.methodology}@{run.methodology_version}") for run in runs}
        self._named = {(r.date, r.methodology): r.seq for r in sorted(runs, key=lambda r: r.seq)}
        self._disposed = disposed.days(connection)
        self._checked: dict[str, set[dt.date]] = {}
        self._recently = str(reviews.today() - dt.timedelta(RECHECK_DAYS))
        held_from = knowledge_on(connection, last).book.first_day() or dt.date.max
        if chosen:
            start = min(
                (day for day, name in self._named if name == chosen.name), default=held_from
            )
        elif pinned := pins.every(connection):
            start = min(pin.first for pin in pinned)
        else:
            message = "No methodology is pinned. Give --methodology, or run `methodology pin`."
            raise LedgerError("NOT_PINNED", message)
        self._first = max(first or start, held_from)

    def days(self) -> Iterator[tuple[dt.date, list[_Named]]]:
        if self._first > self._last:
            return
        days = Days(self._connection, self._first, self._last)
        for day in days:
            named = []
            for each in valuing.in_force(self._connection, self._chosen, day):
                if each.name not in self._checked:
                    self._checked[each.name] = records.dates_monitored(self._connection, each.name)
                if (monitored := days.is_monitored(day, each)) or days.is_valued(day, each):
                    named.append(_Named(each, monitored))
            yield day, named

    def is_due(self, connection: Connection, day: dt.date, named: _Named) -> bool:
        """Asked when the day is reached, since it may follow from monitoring just done.

        A day that such monitoring leaves unchanged gets no newer record, so it counts only while
        it is recent.
        """
        methodology, name = named.methodology, named.methodology.name
        if (day, name) in self._disposed:
            return False
        if day > self._settled or (day, name) not in self._named:
            return True
        if (day, methodology.id) not in self._valued:
            return False  # a settled date keeps the version that it was valued under
        if named.monitored and day not in self._checked[name]:
            return True
        if not follows_monitoring(methodology):
            return False
        seq = records.last_monitoring_before(connection, name, day)
        late = seq > self._named[day, name]
        return late and log.read(connection, [seq])[seq].time >= self._recently

    def reviews_due(self) -> Iterator[reviews.ReviewDue]:
        for each in valuing.in_force(self._connection, self._chosen, self._last):
            used = min(
                self._first, *(day for day, name in self._named if name == each.name), self._last
            )
            yield from filter(None, [reviews.due(self._connection, each, used)])


def _level_changes(context: Context, run: Run) -> dict[LevelChange, bool]:
    """Each with whether it comes of a market that is no longer active."""
    new = [each for each in run.valuations if int(each.id) > run.as_of] if run.recorded else []
    changes = []
    with context.database.reading() as connection:
        names = {each.methodology.partition("@")[0] for each in new}
        before = {name: valuations.levels_before(connection, name, run.date) for name in names}
        for each in new:
            levels = before[each.methodology.partition("@")[0]]
            held = each.portfolio, fold(each.instrument)
            if levels.get(held, each.level) != each.level:
                changes.append(_change(each, levels[held]))
        entries = log.read(
            connection, [int(each.valuation) for each in changes if each.before == 1]
        )
        used = queries.methodologies_of(connection, entries.values())
    inactive = {str(n) for n in entries if found_no_market(entries[n].payload["record"], used[n])}
    return {change: change.valuation in inactive for change in changes}


def _change(valuation: Valuation, before: int | None) -> LevelChange:
    return LevelChange(
        date=valuation.date,
        portfolio=valuation.portfolio,
        instrument=valuation.instrument,
        methodology=valuation.methodology,
        valuation=valuation.id,
        before=before,
        after=valuation.level,
    )


def _done(run: Run, monitored: int) -> DayDone:
    return DayDone(
        date=run.date,
        methodologies=run.methodologies,
        positions=len(run.valuations),
        valued=run.recorded,
        not_valued=run.not_valued,
        voided=run.voided,
        monitored=monitored,
    )
