"""What is kept until when, worked out from the log alone."""

import datetime as dt
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple, Self

from attrs import frozen
from sqlalchemy import Connection

from calc.facts import kinds
from calc.methodologies.retention import USUAL_YEARS, kept_until
from calc.records import RECORD_KINDS
from ledger.errors import damaged
from ledger.services.context import Context
from ledger.services.retention import holds
from ledger.services.retention.scopes import Chain, Scope
from ledger.store import citations, disposed, facts, log, methodologies
from ledger.store.contents import BLOCKS
from ledger.store.database import batches
from ledger.store.scratch import Scratch, scratch

KEPT, HELD, DUE, IN_FORCE = "kept", "held", "due", "in_force"
_HOLD_UNTIL_CHANGED = (kinds.POSITION, kinds.COLLATERAL, kinds.RATE, kinds.LISTING)
_MARKET_DATA = {
    name
    for name, kind in kinds.FACT_KINDS.items()
    if kind.filed != kinds.TIMELESS and kind not in _HOLD_UNTIL_CHANGED
}


class Term(NamedTuple):
    until: dt.date
    holds: frozenset[str] = frozenset()

    def with_(self, other: Self) -> "Term":
        return Term(max(self.until, other.until), self.holds | other.holds)

    def status(self, today: dt.date) -> str:
        return HELD if self.holds else KEPT if today <= self.until else DUE


_NONE = Term(dt.date.min)


@frozen(kw_only=True)
class KeptRecords:
    date: dt.date
    methodology: str
    records: int
    until: dt.date
    status: str
    holds: Sequence[str]


@frozen(kw_only=True)
class KeptImport:
    id: str
    recorded_at: str
    until: dt.date
    status: str
    holds: Sequence[str]


@frozen(kw_only=True)
class Retention:
    today: dt.date
    records: Sequence[KeptRecords]
    imports: Sequence[KeptImport]
    disposed: int  # records of the span


@frozen
class Survey:
    report: Retention
    due: Mapping[disposed.Group, Sequence[int]]  # the records in scope that may go


def today() -> dt.date:
    """In UTC, as entries are timed."""
    return dt.datetime.now(dt.UTC).date()


def report(context: Context, scope: Scope) -> Retention:
    context.require("read")
    with context.database.reading() as connection:
        return survey(context, connection, scope.checked(connection)).report


def survey(context: Context, connection: Connection, scope: Scope) -> Survey:
    """An import is due only if every record that cites it is due and in scope."""
    with scratch() as room:
        return _Surveyor(connection, room, scope).run(context)


class _Surveyor:
    def __init__(self, connection: Connection, room: Scratch, scope: Scope) -> None:
        self._connection, self._scope, self._today = connection, scope, today()
        self._in_scope = scope.test(connection, widely=False)
        standing = [each for each in holds.every(connection) if not each.released]
        self._holds = {each.id: each.scope.test(connection, widely=True) for each in standing}
        self._methodologies = {
            digest: methodologies.load(connection, digest)
            for digest in methodologies.digests(connection).values()
        }
        self._last_use = room.shelf()  # of each block, as an ordinal day
        self._read_until = room.shelf()  # for each record, the term of the last that read it
        self._read_under = {hold: room.shelf() for hold in self._holds}
        self._imports: dict[int, Term] = defaultdict(lambda: _NONE)
        self._needed: set[int] = set()  # imports that are cited by a record that stays

    def run(self, context: Context) -> Survey:
        dates: dict[str, array[int]] = defaultdict(partial(array, "q"))
        for page in log.pages(self._connection):
            rows = [row for row in page if row.kind in RECORD_KINDS]
            gone = disposed.among(self._connection, [row.seq for row in rows if row.packed is None])
            entries = [_opened(row) for row in rows if row.seq not in gone]
            self._note_uses(entries)
            for entry in entries:
                dates[entry.payload["record"]["date"]].append(entry.seq)

        kept, due = [], dict[disposed.Group, "array[int]"]()
        for day in context.progress(sorted(dates), "Working out retention"):
            on = dt.date.fromisoformat(day)
            for (used, term), numbers in sorted(self._terms(dates[day]).items(), key=_order):
                status = term.status(self._today)
                kept.append(
                    KeptRecords(
                        date=on,
                        methodology=used,
                        records=len(numbers),
                        until=term.until,
                        status=status,
                        holds=_ids(term.holds),
                    )
                )
                if status == DUE:
                    due.setdefault(disposed.Group(on, used), array("q")).extend(numbers)
        span = self._scope.first or dt.date.min, self._scope.last or dt.date.max
        found = Retention(
            today=self._today,
            records=kept,
            imports=list(self._kept_imports()),
            disposed=disposed.records(self._connection, *span),
        )
        return Survey(found, due)

    def _note_uses(self, entries: Sequence[log.Entry]) -> None:
        by_use = any(each.retention_from == "last_use" for each in self._methodologies.values())
        for entry, origins in zip(entries, self._origins(entries), strict=True):
            record, term = entry.payload["record"], self._own_term(entry, entry.day)
            if by_use:
                self._last_use.put((digest, entry.day.toordinal()) for digest in record["inputs"])
            read = [origin.seq for origin in origins if origin.file is None]
            self._read_until.put((seq, term.until.toordinal()) for seq in read)
            for hold in term.holds:
                self._read_under[hold].add(read)

    def _terms(self, numbers: Sequence[int]) -> dict[tuple[str, Term], list[int]]:
        """A date's records that are in scope. The versions of one share the longest term."""
        terms: dict[Chain, Term] = defaultdict(lambda: _NONE)
        versions, outside = [], set()
        for batch in batches(numbers, 500):
            entries = list(log.read(self._connection, batch).values())
            for entry, origins in zip(entries, self._origins(entries), strict=True):
                record = entry.payload["record"]
                chain, used = Chain.of(record), "{name}@{version}".format(**record["methodology"])
                terms[chain] = terms[chain].with_(self._term(entry))
                imports = {origin.seq for origin in origins if origin.file is not None}
                versions.append((entry.seq, chain, used, tuple(imports)))
                if not self._in_scope(record):
                    outside.add(chain)
        found = defaultdict(list)
        for seq, chain, used, cited in versions:
            if chain not in outside:
                found[used, terms[chain]].append(seq)
            if chain in outside or terms[chain].status(self._today) != DUE:
                self._needed.update(cited)
            for each in cited:
                self._imports[each] = self._imports[each].with_(terms[chain])
        return found

    def _term(self, entry: log.Entry) -> Term:
        record, since = entry.payload["record"], entry.day
        if self._methodologies[record["methodology"]["digest"]].retention_from == "last_use":
            uses = self._last_use.get(record["inputs"]).values()
            since = dt.date.fromordinal(max(uses, default=since.toordinal()))
        read_until = self._read_until.get([entry.seq]).get(entry.seq, 1)
        under = frozenset(hold for hold, read in self._read_under.items() if entry.seq in read)
        return self._own_term(entry, since).with_(Term(dt.date.fromordinal(read_until), under))

    def _own_term(self, entry: log.Entry, since: dt.date) -> Term:
        record = entry.payload["record"]
        years = self._methodologies[record["methodology"]["digest"]].retention_years
        until = kept_until(max(since, dt.date.fromisoformat(record["date"])), years)
        return Term(until, frozenset(n for n, covers in self._holds.items() if covers(record)))

    def _origins(self, entries: Sequence[log.Entry]) -> list[set[citations.Origin]]:
        sources = citations.Sources(partial(BLOCKS.get, self._connection))
        return sources.origins([entry.payload for entry in entries])

    def _kept_imports(self) -> Iterator[KeptImport]:
        """Any hold keeps them all, since nobody can tell which of them a dispute will call for."""
        retracted = facts.imports(self._connection)
        entries = log.read(self._connection, retracted)
        years = max((m.retention_years for m in self._methodologies.values()), default=USUAL_YEARS)
        terms = {
            seq: self._imports[seq].with_(
                Term(kept_until(entry.day, years), frozenset(self._holds))
            )
            for seq, entry in entries.items()
        }
        free = {n for n in entries if terms[n].status(self._today) == DUE} - self._needed
        standing = [entry for seq, entry in entries.items() if not retracted[seq]]
        free -= _in_force(self._connection, standing, free)
        for seq, term in terms.items():
            status = term.status(self._today)
            if status == DUE and seq not in free:
                status = KEPT if seq in self._needed else IN_FORCE
            yield KeptImport(
                id=str(seq),
                recorded_at=entries[seq].time,
                until=term.until,
                status=status,
                holds=_ids(term.holds),
            )


def _in_force(connection: Connection, standing: Sequence[log.Entry], free: set[int]) -> set[int]:
    """Those that are past their term, but on which what the ledger now knows still rests.

    They state more than dated market data; or correct an import that stays; or one that stays was
    not filed because it only repeated what was known.
    """
    if not free:
        return set()
    filed, staying = facts.periods_filed(connection), {each.seq for each in standing} - free
    while True:
        before = len(staying)
        earlier, repeated = set[tuple[str, str]](), set[str]()
        for entry in standing:
            if not _kinds(entry) <= _MARKET_DATA or earlier & filed[entry.seq]:
                staying.add(entry.seq)
            earlier |= filed[entry.seq] if entry.seq in staying else set()
        for entry in reversed(standing):
            if repeated & _kinds(entry):
                staying.add(entry.seq)
            repeated |= _kinds(entry, only_repeats=True) if entry.seq in staying else set()
        if len(staying) == before:
            return staying


def _kinds(entry: log.Entry, *, only_repeats: bool = False) -> set[str]:
    files = [each for each in entry.payload["files"] if each["repeat"] or not only_repeats]
    return {kind for each in files for kind in each["facts"]}


def _opened(row: log.Stored) -> log.Entry:
    if not row.is_chained or not (body := row.body):
        raise damaged(f"entry {row.seq}")
    return row.entry(body)


def _order(item: tuple[tuple[str, Term], object]) -> tuple[str, dt.date, list[str]]:
    (used, term), _ = item
    return used, term.until, _ids(term.holds)


def _ids(numbers: Iterable[str]) -> list[str]:
    return sorted(numbers, key=int)
