"""Reading a bundle's valuations and working papers, with no ledger.

Content is checked against its hashes. Whose they are, and whether it replays, is for `verify`.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import orjson

from calc.canonical import Document, canonical_json, digest_of
from calc.facts.kinds import fold
from calc.methodologies.methodology import Language, Methodology
from ledger.errors import LedgerError
from ledger.paths import expanded
from ledger.proof import bundle
from ledger.proof.bundle import Reader, Unfit
from ledger.proof.held import SignedHead
from ledger.proof.notes import PublicKey
from ledger.proof.repeating import built
from ledger.services import papers, queries
from ledger.services.context import check_entry, sequence_number
from ledger.services.evidence import bundle_opening as opening
from ledger.services.evidence.bundle_opening import BundleScope, refusing_unsound
from ledger.services.valuation_views import Valuation, valuation_view
from ledger.store import indexing
from ledger.store.chains import CURRENT, Standing
from ledger.store.checks.tally import Tally
from ledger.store.log import Entry
from ledger.store.scratch import Scratch, Shelf, scratch

_MOST_INPUTS = 1_000_000  # in one paper, with each calculation counted wherever it is cited


@contextmanager
def reading(path: str | Path) -> Iterator["Contents"]:
    with scratch() as room:
        with refusing_unsound(path), bundle.reading(expanded(path)) as reader:
            contents = Contents(path, reader, room)
        yield contents


class Contents:
    """Entries and blocks wait on temporary disk, and only what is asked for is put into words."""

    def __init__(self, path: str | Path, reader: Reader, room: Scratch) -> None:
        self._path, self._blocks, self._entries = path, room.shelf(), room.shelf()
        self._chosen: dict[int, Standing] = {}
        self._names: dict[str, set[str]] = {}  # the securities that each spelling leads to
        self._methodologies: dict[str, Methodology] = {}
        tally, (text, manifest) = Tally(), opening.read_manifest(reader)
        keys = [PublicKey.parse(each) for each in manifest["keys"]]
        opening.authenticate(reader, text, manifest, keys, tally)
        _refuse_findings(tally)
        head = SignedHead.parse(reader.whole(bundle.CHECKPOINT)).head
        held = set[tuple[str, str]]()
        self._blocks.put((digest_of(body), body) for body in reader.lines(bundle.BLOCKS))
        for _, entry, body, chosen, _ in opening.proven_entries(reader, head, tally):
            _refuse_findings(tally)
            if entry and body:
                self._take(entry, body, chosen)
                held.update([opening.held_under(entry)] if chosen else ())
        if len(self._chosen) != manifest["valuations"]:
            raise Unfit("it holds another number of valuations than it counts")
        self._size, self.scope = head.size, BundleScope.of(manifest, held)

    def valuations(
        self, where: queries.Filter, as_of: int | None = None, language: Language = "en"
    ) -> list[Valuation]:
        """The latest versions, when the bundle was made or as of an entry."""
        with refusing_unsound(self._path):
            return [
                valuation_view(entry, standing, self._methodology(entry), language)
                for entry, standing in self._matching(where, as_of)
                if standing == CURRENT
            ]

    def ended(self, where: queries.Filter, as_of: int | None = None) -> queries.Ended | None:
        with refusing_unsound(self._path):
            return queries.Ended.among({e.seq: each for e, each in self._matching(where, as_of)})

    def paper(self, identifier: str | int, language: Language = "en") -> papers.WorkingPaper:
        if (seq := sequence_number(identifier) or 0) not in self._chosen:
            message = (
                f"The bundle has no valuation {str(identifier)!r}. "
                "`fairledger list --bundle FILE` shows the ids."
            )
            raise LedgerError("NOT_FOUND", message)
        with refusing_unsound(self._path):
            archive = self._archive()
            entry = archive.entries([seq])[seq]
            used = self._methodology(entry)
            shown = valuation_view(entry, self._chosen[seq], used, language)
            (made,) = papers.papers_of(archive, [entry], [shown], {seq: used}, language)
            if _count(made.inputs, {}) > _MOST_INPUTS:
                raise Unfit(opening.TOO_MUCH)
        return made

    def _take(self, entry: Entry, body: bytes, chosen: bool) -> None:
        """What ends a version comes after it, and a bundle holds that too."""
        seq, payload = entry.seq, entry.payload
        about = orjson.dumps([entry.kind, entry.time, entry.actor])
        self._entries.put([(seq, about + b"\n" + body)])
        if entry.kind == "valuation" and (old := payload["supersedes"]) in self._chosen:
            self._chosen[old] = self._chosen[old]._replace(superseded_seq=seq)
        elif entry.kind == "void" and (old := payload["record"]) in self._chosen:
            self._chosen[old] = self._chosen[old]._replace(voided_seq=seq)
        if chosen:
            if digest_of(canonical_json(payload["record"])) != payload["digest"]:
                raise Unfit(f"the record of valuation {seq} does not match its digest")
            self._chosen[seq] = CURRENT
            for name in (spellings := indexing.spellings(payload["record"])):
                self._names.setdefault(name, set()).add(spellings[0])

    def _matching(
        self, where: queries.Filter, as_of: int | None
    ) -> Iterator[tuple[Entry, Standing]]:
        queries.check_filter(where)
        check_entry(last := self._size if as_of is None else as_of, self._size)
        wanted = self._wanted(where)
        for seq, standing in self._chosen.items():
            if seq <= last:
                entry = self._archive().entries([seq])[seq]
                row = indexing.row_of(seq, entry.payload)
                row["methodology"] = opening.held_under(entry)[0]
                if all(row[column] in values for column, values in wanted.items()):
                    yield entry, standing.as_of(last)

    def _wanted(self, where: queries.Filter) -> Document:
        """For each column of the ledger's index that is filtered on, the values that pass."""
        plain = {name: getattr(where, name) for name in ("date", "portfolio", "level", "status")}
        wanted: Document = {name: [value] for name, value in plain.items() if value is not None}
        if where.instrument is not None:
            wanted["security"] = self._names.get(fold(where.instrument), ())
        if where.methodology is not None:
            named, held = where.methodology.lower(), self.scope.methodologies
            wanted["methodology"] = [m for m in held if named in (m, m.partition("@")[0])]
            if not wanted["methodology"]:
                message = (
                    f"The bundle has no methodology {where.methodology!r}. "
                    f"Choose from {', '.join(held)}."
                )
                raise LedgerError("UNKNOWN_METHODOLOGY", message)
        return wanted

    def _methodology(self, entry: Entry) -> Methodology:
        if (digest := entry.payload["record"]["methodology"]["digest"]) not in self._methodologies:
            self._methodologies[digest] = built(digest, self._archive().blocks([digest])[digest])
        return self._methodologies[digest]

    def _archive(self) -> "_Bounded":
        return _Bounded(self._blocks, self._entries, self._chosen)


class _Bounded:
    """An `Archive` for one valuation, which may read only so much."""

    def __init__(self, blocks: Shelf, entries: Shelf, chosen: Collection[int]) -> None:
        self._blocks, self._entries, self._chosen, self._loaded = blocks, entries, chosen, 0

    def blocks(self, digests: Collection[str]) -> Mapping[str, bytes]:
        return {digest: self._read(self._blocks, "block", digest) for digest in digests}

    def entries(self, numbers: Collection[int]) -> Mapping[int, Entry]:
        found = {}
        for seq in numbers:
            about, _, body = self._read(self._entries, "entry", seq).partition(b"\n")
            kind, time, actor = orjson.loads(about)
            found[seq] = Entry(seq, kind, time, actor, orjson.loads(body))
        return found

    def kept(self, numbers: Collection[int]) -> Mapping[int, Entry]:
        return self.entries([seq for seq in numbers if seq in self._chosen])

    def _read(self, shelf: Shelf, what: str, key: str | int) -> bytes:
        if not isinstance(key, str | int) or not (found := shelf.get([key])):
            raise Unfit(f"{what} {str(key)[:64]} is cited, and is missing or altered")
        content: bytes = found[key]
        self._loaded += len(content)
        if self._loaded > opening.MOST_IN_MEMORY:
            raise Unfit(opening.TOO_MUCH)
        return content


def _refuse_findings(tally: Tally) -> None:
    if tally.counts:
        raise Unfit(f"it was altered ({str(tally.listed()[0]).removesuffix('.')})")


def _count(inputs: Sequence[papers.Input], known: dict[int, int]) -> int:
    """Calculations share their inputs in memory, but not once they are written out."""
    for each in inputs:
        if id(each) not in known:
            known[id(each)] = 1 + _count(each.inputs, known)
    return sum(known[id(each)] for each in inputs)
