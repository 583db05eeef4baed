"""Chains of versions, as both indexes of records keep them."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, Table, bindparam, or_, select, update

from calc.canonical import Document
from ledger.store.database import batches, horizon


class Link(NamedTuple):
    """The latest version in a chain."""

    seq: int
    version: int
    digest: str
    voided_seq: int | None


class Standing(NamedTuple):
    """The entries that ended a version, if any have."""

    superseded_seq: int | None
    voided_seq: int | None

    def as_of(self, seq: int) -> "Standing":
        return Standing(*(end if end and end <= seq else None for end in self))


CURRENT = Standing(None, None)


def subject_of(record: Document) -> tuple[str, str]:
    """Its portfolio and instrument. Both are empty for one about the whole bank."""
    position = record.get("position", {})
    return position.get("portfolio", ""), position.get("instrument", "")


def links(
    connection: Connection,
    table: Table,
    on: dt.date,
    methodology: str,
    portfolios: Collection[str] | None,
    *conditions: ColumnElement[bool],
) -> dict[tuple[str, str], Link]:
    """By portfolio and instrument."""
    c = table.c
    query = select(c.portfolio, c.instrument, c.seq, c.version, c.digest, c.voided_seq).where(
        c.date == on, c.methodology == methodology, c.superseded_seq.is_(None), *conditions
    )
    if portfolios is not None:
        query = query.where(c.portfolio.in_(portfolios))
    return {
        (held_in, instrument): Link(seq, version, digest.hex(), voided)
        for held_in, instrument, seq, version, digest, voided in connection.execute(query)
    }


def end(connection: Connection, table: Table, column: str, ends: Mapping[int, int]) -> None:
    """`ends` gives, for each record, the entry that supersedes or voids it."""
    if ends:
        change = update(table).where(table.c.seq == bindparam("old"))
        pairs = [{"old": old, "new": new} for old, new in ends.items()]
        connection.execute(change.values({column: bindparam("new")}), pairs)


def standings_in(
    connection: Connection, table: Table, numbers: Iterable[int]
) -> dict[int, Standing]:
    found: dict[int, Standing] = {}
    c, last = table.c, horizon(connection)
    for batch in batches(sorted({seq for seq in numbers if seq <= last})):
        query = select(c.seq, c.superseded_seq, c.voided_seq).where(c.seq.in_(batch))
        found |= {seq: Standing(*ends).as_of(last) for seq, *ends in connection.execute(query)}
    return found


def is_current(table: Table, as_of: int) -> list[ColumnElement[bool]]:
    ends = table.c.superseded_seq, table.c.voided_seq
    return [table.c.seq <= as_of, *(or_(each.is_(None), each > as_of) for each in ends)]
