"""Disposing of payloads, and of the content that nothing else then cites."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from sqlalchemy import Connection, Table, delete, func, select

from ledger.store import citations, log
from ledger.store.contents import BLOCKS, SOURCE_FILES
from ledger.store.database import batches
from ledger.store.derived import DISPOSED
from ledger.store.rebuilding import rebuild
from ledger.store.scratch import Scratch, Shelf, scratch

_D = DISPOSED.c


class Group(NamedTuple):
    """The records of a date under a methodology's version. Imports have neither."""

    date: dt.date | None
    methodology: str | None


def dispose(
    connection: Connection,
    actor: str,
    proposal: int,
    chosen: Mapping[Group, Sequence[int]],
    note: str | None,
) -> None:
    """The caller holds the writer's lock, and has checked the evidence and what is due."""
    for (on, methodology), numbers in chosen.items():
        named = {"proposal": proposal, "date": on and str(on), "methodology": methodology}
        for batch in batches(numbers):
            log.append(connection, "disposal", actor, [named | {"entries": list(batch)}])
            connection.execute(delete(log.PAYLOAD).where(log.PAYLOAD.c.seq.in_(batch)))
    with scratch() as room:
        blocks, files = _still_cited(connection, room)
        closing = {
            "proposal": proposal,
            "reason": note,
            "blocks": _sweep(connection, BLOCKS.table, blocks, room),
            "files": _sweep(connection, SOURCE_FILES.table, files, room),
        }
    log.append(connection, "disposal_approval", actor, [closing])
    rebuild(connection)


def _still_cited(connection: Connection, room: Scratch) -> tuple[Shelf, Shelf]:
    blocks, files, contents = room.shelf(), room.shelf(), citations.Contents()
    for page in log.pages(connection):
        cited = [contents.cited_by(row.entry(body)) for row in page if (body := row.body)]
        files.add(digest for each in cited for digest in each.files)
        for _ in citations.reach(connection, (n for each in cited for n in each.blocks), blocks):
            pass
    return blocks, files


def _sweep(connection: Connection, table: Table, cited: Shelf, room: Scratch) -> int:
    held, count = room.shelf(), 0
    digests = connection.scalars(select(table.c.digest).execution_options(yield_per=5000))
    held.add(digest.hex() for digest in digests)
    uncited = held.not_in(cited)
    while batch := [bytes.fromhex(key) for key, _ in islice(uncited, 5000)]:
        count += connection.execute(delete(table).where(table.c.digest.in_(batch))).rowcount
    return count


def among(connection: Connection, numbers: Iterable[int]) -> dict[int, int]:
    """Those that were disposed of, each with the entry that says so."""
    found: dict[int, int] = {}
    for batch in batches(sorted(set(numbers))):
        rows = connection.execute(select(_D.seq, _D.disposal_seq).where(_D.seq.in_(batch)))
        found |= {row.seq: row.disposal_seq for row in rows}
    return found


def records(connection: Connection, first: dt.date, last: dt.date) -> int:
    """How many of a span's were disposed of."""
    return connection.scalars(select(func.count()).where(_D.date.between(first, last))).one()


def days(
    connection: Connection, first: dt.date = dt.date.min, last: dt.date = dt.date.max
) -> set[tuple[dt.date, str]]:
    """Each date, with a methodology's name, of which some record was disposed of."""
    query = select(_D.date, _D.methodology).where(_D.date.between(first, last)).distinct()
    return {(on, used.partition("@")[0]) for on, used in connection.execute(query)}
