"""One pass over the log, and one over its content, that between them check every table."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager

from attrs import define, field
from sqlalchemy import Connection, Table, exists, select

from calc.canonical import Document, canonical_text_json, digest_of
from calc.records import RECORD_KINDS
from ledger.proof.merkle import EMPTY_ROOT
from ledger.store import citations, log, tree
from ledger.store.backend import Backend
from ledger.store.checks import structure
from ledger.store.checks.content import ContentCheck
from ledger.store.checks.disposals import DisposalCheck
from ledger.store.checks.projection import ProjectionCheck, end_key
from ledger.store.checks.tally import Tally
from ledger.store.contents import BLOCKS, SOURCE_FILES
from ledger.store.derived import DISPOSED, FACT, MALFORMED, PROJECTIONS, Derivation, Derived
from ledger.store.guards import EVIDENCE
from ledger.store.scratch import Scratch, scratch

Pages = Iterable[Sequence[log.Stored]]


@define
class Checked:
    origin: str | None = None
    entries: int = 0
    root: bytes = EMPTY_ROOT
    roots: dict[int, bytes] = field(factory=dict)  # at the sizes that were asked for
    keys: list[log.Entry] = field(factory=list)
    disposed: int = 0
    blocks: int = 0
    files: int = 0
    evidence_is_sound: bool = False  # so that the projections can be made again from it


def check(
    connection: Connection,
    backend: Backend,
    tally: Tally,
    *,
    sizes: Collection[int] = (),
    watch: Callable[[Pages], Pages] = iter,
) -> Checked:
    unreadable = structure.check(connection, backend, tally)
    if unreadable & set(EVIDENCE):
        return Checked()
    wanted = [each for each in PROJECTIONS if each.name not in unreadable]
    with scratch() as room:
        return _Pass(connection, backend, tally, room, wanted).run(sizes, watch)


class _Pass:
    def __init__(
        self,
        connection: Connection,
        backend: Backend,
        tally: Tally,
        room: Scratch,
        projections: Iterable[Table],
    ) -> None:
        self._connection, self._backend, self._tally = connection, backend, tally
        self._checked = Checked()
        self._derivation, self._contents = Derivation(), citations.Contents()
        self._disposals = DisposalCheck(connection, tally)
        self._blocks = ContentCheck(BLOCKS.table, room, tally)
        self._files = ContentCheck(SOURCE_FILES.table, room, tally)
        self._absent, self._disposed = room.shelf(), room.shelf()
        self._ends_logged, self._ends_stored = room.shelf(), room.shelf()
        self._projections = {
            each: ProjectionCheck(each, backend, room, tally, self._ends_stored)
            for each in projections
        }

    def run(self, sizes: Collection[int], watch: Callable[[Pages], Pages]) -> Checked:
        checked, before = self._checked, self._about_evidence()
        with self._reading("entry"):
            last = 0
            for page in watch(log.pages(self._connection)):
                last = self._take(page, last, sizes)
                self._compare(self._derivation.drain())
            self._finish_log()
        log_is_sound = self._about_evidence() == before
        checked.root = self._derivation.tree.root
        for content in (self._blocks, self._files):
            with self._reading(content.table.name):
                content.run(self._connection, all_cited_are_known=log_is_sound)
        checked.blocks, checked.files = self._blocks.count, self._files.count
        checked.evidence_is_sound = self._about_evidence() == before
        self._compare_rows(self._derivation.rest())
        if checked.evidence_is_sound:  # or else the rows of a damaged entry would pass for strays
            self._find_strays()
        return checked

    def _take(self, page: Sequence[log.Stored], last: int, sizes: Collection[int]) -> int:
        tally, cited_by = self._tally, self._contents.cited_by
        blocks, files = set[str](), set[str]()
        self._grow([row.hash if isinstance(row.hash, bytes) else b"" for row in page], sizes)
        for row in page:
            if row.seq != last + 1:
                tally.add("entry", last + 1, f"It is missing: the next there is {row.seq}.")
            elif not row.is_chained:
                tally.add("entry", row.seq, "Its hash does not fit it and the entry before.")
            last = row.seq
            if row.packed is None:
                self._absent.add([last])
            elif not (body := row.body):
                tally.add("payload", last, "It does not match the digest in its entry.")
            else:
                try:
                    self._take_entry(entry := row.entry(body))
                    if (cited := cited_by(entry)) is not citations.NOTHING:
                        blocks.update(map(str.lower, cited.blocks))
                        files.update(map(str.lower, cited.files))
                except MALFORMED:
                    tally.add("payload", last, "It is not what an entry of its kind holds.")
        self._blocks.cited.add(sorted(blocks))
        self._files.cited.add(files)
        return last

    def _grow(self, leaves: Sequence[bytes], sizes: Collection[int]) -> None:
        checked, derivation = self._checked, self._derivation
        checked.origin = checked.origin or tree.origin_of(leaves[0])
        before, after = checked.entries, checked.entries + len(leaves)
        for size in sorted({after, *(size for size in sizes if before < size < after)}):
            derivation.take_hashes(leaves[checked.entries - before : size - before])
            checked.entries = size
            if size in sizes:
                checked.roots[size] = derivation.tree.root

    def _take_entry(self, entry: log.Entry) -> None:
        self._derivation.take(entry)
        if entry.kind not in RECORD_KINDS:
            self._disposals.take(entry)
            if entry.kind == "key":
                self._checked.keys.append(entry)
        elif digest_of(canonical_text_json(entry.payload["record"])) != entry.payload["digest"]:
            self._tally.add("payload", entry.seq, "Its record does not match its digest.")

    def _finish_log(self) -> None:
        self._disposals.finish()
        for seq, _ in self._absent.not_in(self._disposed):
            self._tally.add("payload", seq, "It is missing, and was not disposed of.")
        orphans = select(log.PAYLOAD.c.seq).where(
            ~exists().where(log.ENTRY.c.seq == log.PAYLOAD.c.seq)
        )
        for seq in self._connection.scalars(orphans):
            self._tally.add("payload", seq, "It has no entry.")

    def _compare(self, derived: Derived) -> None:
        disposed = derived.rows.get(DISPOSED, ())
        self._disposed.add(row["seq"] for row in disposed)
        self._checked.disposed += len(disposed)
        self._ends_logged.put((end_key(end), end.seq) for end in derived.ends)
        self._compare_rows(derived.rows)
        for filing in derived.filings if FACT in self._projections else ():
            try:
                with self._reading("block"):
                    for body in BLOCKS.get(self._connection, [filing.digest]).values():
                        self._compare_rows({FACT: list(filing.rows(body))})
            except MALFORMED:
                self._tally.add("payload", filing.learned_seq, "It files what is no statement.")

    def _compare_rows(self, rows: Mapping[Table, Sequence[Document]]) -> None:
        for table, own in rows.items():
            if own and (projection := self._projections.pop(table, None)):
                with self._reading(table.name):
                    projection.compare(self._connection, own)
                    self._projections[table] = projection  # one that cannot be read stays out

    def _find_strays(self) -> None:
        for table, projection in self._projections.items():
            with self._reading(table.name):
                projection.find_strays(self._connection)
        if len(self._projections) < len(PROJECTIONS):
            return
        for key, table in self._ends_stored.not_in(self._ends_logged):
            seq, column, by = key.split(" ", 2)
            self._tally.add(table, seq, f"{column} is {by}, and the log does not say so.")
        for key, seq in self._ends_logged.not_in(self._ends_stored):
            if seq not in self._absent:
                _, column, by = key.split()
                kinds = [row.kind for row in log.stored(self._connection, [seq])]
                where = "valuation" if kinds == ["valuation"] else "record"
                self._tally.add(where, seq, f"{column} is not {by}, as the log gives.")

    def _reading(self, where: str) -> AbstractContextManager[None]:
        return self._tally.reading(self._connection, self._backend, where)

    def _about_evidence(self) -> int:
        return sum(self._tally.counts[name] for name in EVIDENCE)
