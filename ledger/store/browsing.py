"""The index of valuations as a reader goes through it: sorted, day by day, and by version."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, and_, select

from ledger.store.database import batches, horizon
from ledger.store.indexing import VALUATION
from ledger.store.valuations import Filter, filtered, on_days, unindexed

Order = Literal["recorded", "largest", "earliest", "latest"]

_V = VALUATION.c


class Figures(NamedTuple):
    seq: int
    date: dt.date
    methodology: str
    methodology_version: int
    portfolio: str
    instrument: str
    quantity: str
    level: int | None
    price: str | None
    fair_value: str | None


def in_order(
    connection: Connection, where: Filter, as_of: int, order: Order, skip: int, limit: int | None
) -> list[int]:
    query = select(_V.seq).where(*filtered(VALUATION, where, as_of))
    day, size = unindexed(_V.day), unindexed(_V.size)
    # A few valuations are sooner found and sorted than met in the order of size.
    few = where.names_securities or where.fair_value is not None
    if not few and (order == "latest" or (order == "largest" and where.date)):
        day, size, query = _V.day, _V.size, query.where(*on_days(where))
    keys: dict[Order, list[ColumnElement[Any]]] = {
        "largest": [size.desc()],
        "earliest": [_V.date if where.portfolio is None else _V.day],
        "latest": [day.desc(), size.desc()],
    }
    query = query.order_by(*keys[order], _V.seq)
    return list(connection.scalars(query.offset(skip).limit(limit)))


def figures(connection: Connection, where: Filter, as_of: int) -> list[Figures]:
    query = select(*_V[Figures._fields]).where(*filtered(VALUATION, where, as_of))
    return [Figures(*row) for row in connection.execute(query.order_by(_V.date, _V.seq))]


def nearest_day(connection: Connection, as_of: int, on: dt.date, *, later: bool) -> dt.date | None:
    """The nearest other date that has a valuation."""
    query = select(_V.date).where(*filtered(VALUATION, Filter(), as_of))
    query = query.where(_V.date > on if later else _V.date < on)
    nearest = query.order_by(_V.date if later else _V.date.desc()).limit(1)
    found: dt.date | None = connection.scalar(nearest)
    return found


def chains_of(connection: Connection, numbers: Iterable[int]) -> dict[int, list[int]]:
    """For each valuation, every version in its chain, oldest first."""
    other, found = VALUATION.alias("other"), defaultdict[int, list[int]](list)
    same = and_(*(_V[n] == other.c[n] for n in ("date", "methodology", "portfolio", "instrument")))
    query = select(_V.seq, other.c.seq).join_from(VALUATION, other, same)
    for batch in batches(sorted(set(numbers))):
        for seq, version in connection.execute(query.where(_V.seq.in_(batch))):
            found[seq] += [version] if version <= horizon(connection) else []
    return {seq: sorted(versions) for seq, versions in found.items()}
