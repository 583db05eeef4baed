"""Valuing every position held, one date at a time."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from calc.knowledge.answers import Knowledge
from calc.methodologies.methodology import Methodology
from ledger.errors import damaged
from ledger.services import methodologies, reusing
from ledger.services.calculating import (
    MonthsWork,
    calculate,
    check_portfolio,
    held_in,
    knowledge_on,
)
from ledger.services.calendar import Days
from ledger.services.context import Context, check_dates
from ledger.services.methodologies import pinning
from ledger.services.runs import Kept, Run, Valuations, brief_of
from ledger.services.sealing import Batch, Overtaken, Sealed, seal
from ledger.store import log, pins
from ledger.store.chains import subject_of
from ledger.workers.crew import Crew


class Manner(NamedTuple):
    """How the dates of one command are valued."""

    strict: bool = False
    recalculate: bool = False  # even a valuation of which no input has changed
    crew: Crew | None = None
    month: MonthsWork | None = None


def value(
    context: Context,
    on: dt.date,
    methodology: str | None = None,
    *,
    to: dt.date | None = None,
    portfolio: str | None = None,
    strict: bool = False,
    recalculate: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Iterator[Run]:
    """Value one date or, with `to`, each day of a span that a methodology names.

    Each date commits whole. With no methodology, each portfolio is valued under its pin.
    """
    context.require("value")
    check_dates(on, to)
    with context.database.reading() as connection:
        chosen = None if methodology is None else methodologies.find(connection, methodology)
        due = _due(connection, chosen, portfolio, on, to) if to and to > on else {on: None}
    with Crew(workers, scheduler) as crew:
        manner = Manner(strict, recalculate, crew, MonthsWork())
        for day, only in due.items():
            yield run(context, day, chosen, portfolio, manner, only=only)


def in_force(connection: Connection, chosen: Methodology | None, on: dt.date) -> list[Methodology]:
    """The one chosen, or else those that are pinned on a day."""
    if chosen:
        return [chosen]
    names = {pin.methodology for pin in pins.in_force(connection, on).values()}
    return [methodologies.find(connection, name) for name in sorted(names)]


def _due(
    connection: Connection,
    chosen: Methodology | None,
    portfolio: str | None,
    first: dt.date,
    last: dt.date,
) -> Mapping[dt.date, Sequence[str] | None]:
    """Each day, with the methodologies that name it. A missing pin refuses the whole span."""
    days, due = Days(connection, first, last), {}
    for day in days:
        named = [m.id for m in in_force(connection, chosen, day) if days.is_valued(day, m)]
        if not chosen and (named or day in days.working):
            plan = pinning.plan(connection, knowledge_on(connection, day), portfolio, named)
            named = [methodology.id for methodology, _ in plan]
        if named or day in days.working:
            due[day] = named
    return due


def run(
    context: Context,
    on: dt.date,
    methodology: Methodology | None,
    portfolio: str | None,
    manner: Manner = Manner(),  # noqa: B008
    *,
    only: Sequence[str] | None = None,
) -> Run:
    """`only` keeps to some of the pinned methodologies."""
    while True:
        with context.database.reading() as connection:
            as_of = log.head(connection)
            knowledge = knowledge_on(connection, on, manner.month)
            plan = pinning.plan_for(connection, knowledge, methodology, portfolio, only)
            drafts = [_draft(context, connection, knowledge, *each, manner) for each in plan]
            portfolios = knowledge.portfolios()
        batches = [batch for batch, _ in drafts]
        try:
            sealed = seal(context, on, batches, as_of=as_of, strict=manner.strict)
        except Overtaken:
            continue
        voided = sum(each.voided for each in sealed)
        if not voided:
            check_portfolio(portfolio, portfolios)
        current = [
            (each, batch.methodology)
            for (batch, places), done in zip(drafts, sealed, strict=True)
            for each in _current(context, places, done)
        ]
        return Run(
            date=on,
            methodologies=[b.methodology.id for b, places in drafts if places or methodology],
            pins={
                name: m.id
                for m, held in plan
                for name, pin in (held or {}).items()
                if pin and name in portfolios
            },
            valuations=Valuations(current),
            calculated=sum(len(batch.results) for batch in batches),
            recorded=sum(len(each.recorded) for each in sealed),
            voided=voided,
            as_of=as_of,
        )


def _draft(
    context: Context,
    connection: Connection,
    knowledge: Knowledge,
    methodology: Methodology,
    portfolios: pinning.Pins,
    manner: Manner,
) -> tuple[Batch, list[Kept | None]]:
    """What is to be sealed; and for each position, the valuation that stands, if one does."""
    held, strict, earlier = held_in(knowledge, portfolios), manner.strict, {}
    if not manner.recalculate:
        earlier = reusing.standing(connection, knowledge, methodology, portfolios, strict=strict)
    places = []
    for row, _ in held:
        found = earlier.get((row["portfolio"], row["instrument"]))
        places.append(found.kept if found and found.position == row else None)
    due = [position for position, kept in zip(held, places, strict=True) if not kept]
    results = calculate(context, knowledge, methodology, due, strict=strict, crew=manner.crew)
    standing = {kept.subject: kept.stored.seq for kept in places if kept}
    return Batch(methodology, portfolios, results, standing), places


def _current(
    context: Context, places: Sequence[Kept | None], sealed: Sealed
) -> list[log.Entry | Kept]:
    found: dict[int, log.Entry | Kept] = {entry.seq: entry for entry in sealed.recorded}
    with context.database.reading() as connection:
        for row in log.stored(connection, [seq for seq in sealed.current if seq not in found]):
            if row.is_chained and (body := row.body):
                record = row.entry(body).payload["record"]
                found[row.seq] = Kept(subject_of(record), row, brief_of(record))
    if lost := {*sealed.current} - found.keys():
        raise damaged(f"entry {min(lost)}")
    calculated = iter(sealed.current)
    return [kept or found[next(calculated)] for kept in places]
