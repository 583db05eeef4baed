"""Searching the index of valuations, which `indexing` writes."""

import datetime as dt
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from attrs import frozen
from sqlalchemy import ColumnElement, Connection, String, Table, func, select, union

from calc.facts.kinds import fold
from calc.numbers import normal
from ledger.store import judgements
from ledger.store.chains import Standing, is_current, standings_in
from ledger.store.database import batches
from ledger.store.indexing import NAME, NAMES, VALUATION

_V = VALUATION.c


class Indexed(NamedTuple):
    """What the index knows of a valuation."""

    seq: int
    date: dt.date
    methodology: str
    portfolio: str
    instrument: str
    security: str
    fair_value: str | None
    awaits: str | None


@frozen(kw_only=True)
class Filter:
    """Which valuations to find. `methodology` is a name, or `name@version`."""

    date: dt.date | None = None
    first: dt.date | None = None
    last: dt.date | None = None
    portfolio: str | None = None
    instrument: str | None = None
    methodology: str | None = None
    level: int | None = None
    status: str | None = None
    fair_value: Decimal | None = None
    search: str | None = None  # part of a code, an ISIN or a name

    @property
    def names_securities(self) -> bool:
        return self.instrument is not None or bool(self.search)


def securities_named(connection: Connection, name: str | None) -> list[str]:
    folded = fold(name or "")
    return [folded, *connection.scalars(select(NAME.c.security).where(NAME.c.name == folded))]


def standings(connection: Connection, numbers: Iterable[int]) -> dict[int, Standing]:
    return standings_in(connection, VALUATION, numbers)


def levels_before(
    connection: Connection, methodology: str, on: dt.date
) -> dict[tuple[str, str], int | None]:
    """By portfolio and folded instrument, on the last date valued before a day."""
    own = _V.methodology == methodology, _V.superseded_seq.is_(None), _V.voided_seq.is_(None)
    day = connection.scalar(
        select(_V.date).where(_V.date < on, *own).order_by(_V.date.desc()).limit(1)
    )
    rows = connection.execute(
        select(_V.portfolio, _V.instrument, _V.level).where(_V.date == day, *own)
    )
    return {(portfolio, fold(instrument)): level for portfolio, instrument, level in rows}


def current(
    connection: Connection, where: Filter, as_of: int, after: int = 0, limit: int | None = None
) -> list[int]:
    """The latest versions as of a sequence number, in the order they were recorded."""
    first, last = after + 1, as_of
    seq = unindexed(_V.seq) if where.names_securities else _V.seq
    if not where.names_securities and (where.date or where.first or where.last):
        earliest, latest = _entries_of(
            connection, where.date or where.first, where.date or where.last
        )
        first, last = max(first, earliest), min(last, latest)
    if first > last:
        return []
    query = select(_V.seq).where(seq.between(first, last), *_conditions(where, as_of))
    return list(connection.scalars(query.order_by(seq).limit(limit)))


def _entries_of(
    connection: Connection, first: dt.date | None, last: dt.date | None
) -> tuple[int, int]:
    """The first and last valuation of some dates. It steps from date to date in their index."""
    first, last, earliest = first or dt.date.min, last or dt.date.max, func.min(_V.date)
    days = select(earliest.label("day")).where(_V.date >= first).cte(recursive=True)
    following = select(earliest).where(_V.date > days.c.day).scalar_subquery()
    days = days.union_all(select(following).where(days.c.day < last))
    ends = (
        extreme(select(extreme(_V.seq)).where(_V.date == days.c.day).scalar_subquery())
        for extreme in (func.min, func.max)
    )
    found = connection.execute(select(*ends).where(days.c.day <= last)).one()
    return found[0] or 0, found[1] or 0


def count(connection: Connection, where: Filter, as_of: int) -> int:
    return connection.scalar(select(func.count(_V.seq)).where(*_conditions(where, as_of))) or 0


def awaiting(connection: Connection, where: Filter, as_of: int) -> list[Indexed]:
    """The latest versions that call for a judgement."""
    return _indexed(connection, _V.awaits.is_not(None), *_conditions(where, as_of))


def of_securities(
    connection: Connection, securities: Collection[str], since: dt.date, as_of: int
) -> list[Indexed]:
    """The latest versions from a date on."""
    latest = _conditions(Filter(), as_of)
    return [
        row
        for batch in batches(sorted(securities))
        for row in _indexed(connection, _V.security.in_(batch), _V.date >= since, *latest)
    ]


def maybe_outdated(connection: Connection, where: Filter, as_of: int) -> list[Indexed]:
    """The latest versions that are older than a decision about their security and date."""
    return _indexed(connection, judgements.changed_since(_V), *_conditions(where, as_of))


class Valued(NamedTuple):
    """A date under one version of a methodology."""

    date: dt.date
    methodology: str
    methodology_version: int
    seq: int  # its latest valuation


def dates_valued(connection: Connection, where: Filter, as_of: int) -> list[Valued]:
    run = _V.date, _V.methodology, _V.methodology_version
    query = select(*run, func.max(_V.seq)).where(*_conditions(where, as_of))
    return [Valued(*row) for row in connection.execute(query.group_by(*run).order_by(*run))]


def _indexed(connection: Connection, *conditions: ColumnElement[bool]) -> list[Indexed]:
    query = select(*(_V[name] for name in Indexed._fields)).where(*conditions).order_by(_V.seq)
    return [Indexed(*row) for row in connection.execute(query)]


def versions_between(
    connection: Connection, where: Filter, first: dt.date, last: dt.date
) -> list[int]:
    """Superseded and voided ones too."""
    query = select(_V.seq).where(_V.date.between(first, last), *matching(VALUATION, where))
    return list(connection.scalars(query.order_by(_V.seq)))


def ever(connection: Connection, where: Filter) -> bool:
    return bool(connection.scalar(select(_V.seq).where(*matching(VALUATION, where)).limit(1)))


def _conditions(where: Filter, as_of: int) -> Sequence[ColumnElement[bool]]:
    return filtered(VALUATION, where, as_of)


def filtered(table: Table, where: Filter, as_of: int) -> Sequence[ColumnElement[bool]]:
    _, *not_ended = is_current(table, as_of)
    return [unindexed(table.c.seq) <= as_of, *not_ended, *matching(table, where)]


def on_days(where: Filter) -> list[ColumnElement[bool]]:
    """The filter's dates again, as the indexes by size hold them."""
    if where.date:
        return [_V.day == where.date.toordinal()]
    first, last = where.first or dt.date.min, where.last or dt.date.max
    return (
        [_V.day.between(first.toordinal(), last.toordinal())] if where.first or where.last else []
    )


def unindexed(column: ColumnElement[Any]) -> ColumnElement[Any]:
    """The same value, for a condition that excludes too little to choose the index.

    SQLite plans with no statistics, and takes every condition on an index for a narrow one.
    """
    return column + ("" if isinstance(column.type, String) else 0)


def matching(table: Table, where: Filter) -> Sequence[ColumnElement[bool]]:
    name, _, version = (where.methodology or "").lower().partition("@")
    wanted: dict[str, Any] = {
        "date": where.date,
        "level": where.level,
        "status": where.status,
        "methodology": None if where.methodology is None else name,
        "methodology_version": int(version) if version else None,
        "fair_value": None if where.fair_value is None else normal(where.fair_value),
    }
    conditions = [table.c[name] == value for name, value in wanted.items() if value is not None]
    if where.portfolio is not None:
        held_in = unindexed(table.c.portfolio) if where.names_securities else table.c.portfolio
        conditions.append(held_in == where.portfolio)
        if table is VALUATION and not where.names_securities:
            conditions += on_days(where)
    if where.instrument is not None:
        securities = select(NAME.c.security).where(NAME.c.name == fold(where.instrument))
        conditions.append(table.c.security.in_(securities))
    if where.search and (part := fold(where.search)):
        found = (
            select(t.c.security).where(t.c.name.contains(part, autoescape=True)) for t in NAMES
        )
        conditions.append(table.c.security.in_(union(*found)))
    if where.first or where.last:
        span = where.first or dt.date.min, where.last or dt.date.max
        conditions.append(table.c.date.between(*span))
    return conditions
