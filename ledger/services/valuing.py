"""Valuing every position held, one date at a time."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Protocol

from attrs import frozen
from sqlalchemy import Connection

from calc.methodologies.methodology import Methodology
from calc.numbers import total_of
from ledger.services import methodologies, pinning, queries
from ledger.services.calculating import MonthsWork, calculate, check_portfolio, knowledge_on
from ledger.services.calendar import Days
from ledger.services.context import Context, check_dates
from ledger.services.sealing import Batch, Overtaken, Sealed, seal
from ledger.services.views import Valuation, valuation_view
from ledger.store import log, pins
from ledger.store.chains import CURRENT


@frozen
class LevelTotal:
    level: int
    positions: int
    fair_value: Decimal


class Valued(Protocol):
    @property
    def level(self) -> int | None: ...

    @property
    def fair_value(self) -> Decimal | None: ...


def level_totals(valuations: Iterable[Valued]) -> list[LevelTotal]:
    values = defaultdict(list)
    for valuation in valuations:
        if valuation.level is not None and valuation.fair_value is not None:
            values[valuation.level].append(valuation.fair_value)
    return [LevelTotal(level, len(each), total_of(each)) for level, each in sorted(values.items())]


@frozen(kw_only=True)
class Run:
    """One date's current valuations, whether this run recorded them or an earlier one did."""

    date: dt.date
    methodologies: Sequence[str]
    pins: Mapping[str, str]  # by portfolio, where the pins chose
    valuations: Sequence[Valuation]
    recorded: int
    voided: int
    as_of: int  # the last entry that it could see

    @property
    def totals(self) -> list[LevelTotal]:
        return level_totals(self.valuations)

    @property
    def warnings(self) -> Counter[str]:
        return Counter(warning.code for each in self.valuations for warning in each.warnings)


def value(
    context: Context,
    on: dt.date,
    methodology: str | None = None,
    *,
    to: dt.date | None = None,
    portfolio: str | None = None,
    strict: bool = False,
) -> Iterator[Run]:
    """Value one date or, with `to`, each day of a span that a methodology names.

    Each date commits whole. With no methodology, each portfolio is valued under its pin.
    """
    context.require("value")
    check_dates(on, to)
    with context.database.reading() as connection:
        chosen = None if methodology is None else methodologies.find(connection, methodology)
        due = _due(connection, chosen, portfolio, on, to) if to and to > on else {on: None}
    month = MonthsWork()
    for day, only in due.items():
        yield run(context, day, chosen, portfolio, month=month, strict=strict, only=only)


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
    *,
    month: MonthsWork | None = None,
    strict: bool = False,
    only: Sequence[str] | None = None,
) -> Run:
    """`only` keeps to some of the pinned methodologies."""
    while True:
        with context.database.reading() as connection:
            as_of = log.head(connection)
            knowledge = knowledge_on(connection, on, month)
            plan = pinning.plan_for(connection, knowledge, methodology, portfolio, only)
            batches = [
                Batch(chosen, held, calculate(context, knowledge, chosen, held, strict=strict))
                for chosen, held in plan
            ]
            portfolios = knowledge.portfolios()
        try:
            sealed = seal(context, on, batches, as_of=as_of, strict=strict)
        except Overtaken:
            continue
        voided = sum(each.voided for each in sealed)
        if not voided:
            check_portfolio(portfolio, portfolios)
        return Run(
            date=on,
            methodologies=[b.methodology.id for b in batches if b.results or methodology],
            pins={
                name: m.id
                for m, held in plan
                for name, pin in (held or {}).items()
                if pin and name in portfolios
            },
            valuations=[
                view
                for batch, done in zip(batches, sealed, strict=True)
                for view in _views(context, batch.methodology, done)
            ],
            recorded=sum(len(each.recorded) for each in sealed),
            voided=voided,
            as_of=as_of,
        )


def _views(context: Context, methodology: Methodology, sealed: Sealed) -> list[Valuation]:
    new = {entry.seq: entry for entry in sealed.recorded}
    with context.database.reading() as connection:
        earlier = iter(queries.views(connection, [seq for seq in sealed.current if seq not in new]))
    return [
        valuation_view(new[seq], CURRENT, methodology, "en") if seq in new else next(earlier)
        for seq in sealed.current
    ]
