"""Replaying records from their own inputs, and comparing the digests."""

from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from datetime import date
from functools import partial
from itertools import islice
from pathlib import Path

from attrs import frozen
from sqlalchemy import Connection

from calc.records import RECORD_KINDS
from ledger.errors import LedgerError
from ledger.proof.repeating import Evidence, ReplayDifference
from ledger.services import queries
from ledger.services.context import Context, check_dates
from ledger.services.evidence.bookmarks import Bookmark, Reached
from ledger.store import disposed, log, records
from ledger.store.contents import BLOCKS
from ledger.store.database import batches
from ledger.workers import replaying_desk
from ledger.workers.crew import Crew
from ledger.workers.replaying_job import Batch, replay_batch

_BATCH = 250
_STRETCH = 50_000  # records that are read in one transaction, and after which the place is saved
_PAYS_FOR_A_WORKER = 1500  # records


@frozen(kw_only=True)
class ReplayReport:
    replayed: int
    matched: int
    differences: Sequence[ReplayDifference]
    disposed: int = 0  # records that are past their retention and gone, and so were not replayed

    @property
    def matches(self) -> bool:
        return self.matched == self.replayed


def replay(
    context: Context,
    identifiers: Iterable[str | int] | None = None,
    on: date | None = None,
    *,
    to: date | None = None,
    resume: Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> ReplayReport:
    """Replay the records named, or every version of some dates', or else all that the log holds.

    `resume` is a file that keeps the place until the replay ends.
    """
    context.require("read")
    if to is not None and on is None:
        raise LedgerError("BAD_ARGUMENT", "Give the first date as well as the last.")
    with Crew(workers, scheduler) as crew:
        with context.database.reading() as connection:
            numbers, gone = _chosen(connection, identifiers, on, to)
            bookmark = Bookmark(resume, numbers)
            reached = bookmark.read(connection)
        ticks = iter(context.progress(range(reached.records, len(numbers)), "Replaying"))
        for stretch in batches(numbers[reached.records :], _STRETCH):
            with context.database.reading() as connection:
                ended, found = disposed.among(connection, stretch), list[ReplayDifference]()
                left = [seq for seq in stretch if seq not in ended]
                with closing(_replayed(connection, crew, left)) as coming:
                    for count, differences in coming:
                        found += differences
                        next(islice(ticks, count, count), None)
                found.sort(key=lambda each: int(each.id))
                reached = Reached(
                    reached.records + len(stretch),
                    reached.disposed + len(ended),
                    [*reached.differences, *found],
                )
                bookmark.write(connection, reached)
    for _ in ticks:  # those disposed of
        pass
    bookmark.remove()
    replayed = reached.records - reached.disposed
    return ReplayReport(
        replayed=replayed,
        matched=replayed - len({difference.id for difference in reached.differences}),
        differences=reached.differences,
        disposed=gone + reached.disposed,
    )


def _chosen(
    connection: Connection,
    identifiers: Iterable[str | int] | None,
    on: date | None,
    to: date | None,
) -> tuple[list[int], int]:
    """In the log's order; and how many more there were, that have been disposed of."""
    if identifiers is not None:
        return sorted(queries.existing(connection, identifiers, any_record=True)), 0
    if on is None:
        return log.numbers_of(connection, *RECORD_KINDS), 0
    check_dates(on, to)
    numbers = records.of_any_kind(connection, on, to or on)
    if not (gone := disposed.records(connection, on, to or on)) and not numbers:
        days = f"{on} to {to}" if to else on
        raise LedgerError("NOT_FOUND", f"No valuation is recorded for {days}.")
    return numbers, gone


def _replayed(
    connection: Connection, crew: Crew, numbers: Sequence[int]
) -> Generator[replaying_desk.Done]:
    parts = [*batches(records.by_day_and_security(connection, numbers), _BATCH)]
    payloads, bodies = partial(_payloads, connection), partial(BLOCKS.get, connection)
    if lanes := crew.lanes(len(numbers), paying=_PAYS_FOR_A_WORKER):
        yield from replaying_desk.replay(crew, min(lanes, len(parts)), parts, payloads, bodies)
    else:
        evidence = Evidence(bodies)
        yield from ((len(part), replay_batch(payloads(part), evidence)) for part in parts)


def _payloads(connection: Connection, numbers: Sequence[int]) -> Batch:
    intact = {row.seq: row.body for row in log.stored(connection, numbers) if row.is_chained}
    return [(seq, intact.get(seq)) for seq in numbers]
