"""Checking and replaying a bundle, with no ledger."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from attrs import evolve

from calc.canonical import Document, digest_of
from ledger.errors import LedgerError
from ledger.paths import expanded
from ledger.proof import bundle, merkle
from ledger.proof.bundle import Reader, Unfit
from ledger.proof.held import SignedHead, read_checkpoint, read_keys
from ledger.proof.notes import PublicKey, TreeHead, decoded, encoded
from ledger.proof.repeating import Evidence, ReplayDifference, replay_one
from ledger.services.context import Progress, no_progress
from ledger.services.evidence import bundle_opening as opening
from ledger.services.evidence.replaying import ReplayReport
from ledger.services.evidence.verifying import (
    FROM_THE_LOG,
    GIVEN,
    Verification,
    check_signature,
    logged_keys,
)
from ledger.store import citations
from ledger.store.checks.tally import Tally
from ledger.store.derived import MALFORMED
from ledger.store.log import Entry
from ledger.store.scratch import Scratch, scratch

_KEPT_BETWEEN_RECORDS = 48 << 20  # bytes of blocks
_DIFFERENCES_LISTED = 100


def verify_bundle(
    path: str | Path,
    *,
    key: str | Path | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress = no_progress,
) -> Verification:
    """Check a bundle's signatures, proofs and hashes, and replay its valuations."""
    given = None if key is None else read_keys(key)
    earlier = None if checkpoint is None else read_checkpoint(checkpoint)
    file = expanded(path)
    with opening.refusing_unsound(path), bundle.reading(file) as reader, scratch() as room:
        return _Check(reader, room).run(given, earlier, progress)


class _Check:
    def __init__(self, reader: Reader, room: Scratch) -> None:
        self._reader, self._tally = reader, Tally()
        self._blocks, self._cited_blocks = room.shelf(), room.shelf()
        self._entries, self._cited_entries = room.shelf(), room.shelf()
        self._named_files = room.shelf()  # by import and place
        self._cited_files = room.shelf()
        self._keys: list[Entry] = []
        self._held: set[tuple[str, str]] = set()
        self._forget_blocks()
        self._differences: list[ReplayDifference] = []
        self._count = dict.fromkeys(("entries", "disposed", "blocks", "replayed", "matched"), 0)

    def run(
        self, given: Sequence[PublicKey] | None, earlier: SignedHead | None, progress: Progress
    ) -> Verification:
        (text, manifest), tally = opening.read_manifest(self._reader), self._tally
        keys = given or [PublicKey.parse(each) for each in manifest["keys"]]
        report = Verification(
            ok=False,
            findings=(),
            keys=list(map(str, keys)),
            keys_from=GIVEN if given else FROM_THE_LOG,
            checkpoint_size=earlier.head.size if earlier else None,
        )
        if not (signature := opening.authenticate(self._reader, text, manifest, keys, tally)):
            return evolve(report, findings=tally.listed())  # what is not vouched for is not parsed

        signed = SignedHead.parse(self._reader.whole(bundle.CHECKPOINT))
        head = signed.head
        if earlier:
            self._check_consistency(earlier.head, head, manifest["consistency"])
        self._load_blocks()
        bar = iter(progress(range(manifest["valuations"]), "Replaying"))
        for seq, entry, _, chosen, disposed in opening.proven_entries(self._reader, head, tally):
            self._entries.add([seq])
            self._count["entries"] += 1
            self._count["disposed"] += disposed
            if entry:
                self._note(entry)
            if entry and chosen:
                next(bar, None)
                self._replay(entry)
        next(bar, None)
        logged = logged_keys(head.origin, self._keys, tally)
        for each in (SignedHead(signature, head), signed, *filter(None, [earlier])):
            check_signature(each, given, logged, tally)
        self._check_nothing_is_missing(manifest)
        count = self._count
        replayed, matched = count.pop("replayed"), count.pop("matched")
        return evolve(
            report,
            ok=not tally.counts,
            findings=tally.listed(),
            origin=head.origin,
            size=head.size,
            root=encoded(head.root),
            entries=count["entries"],
            disposed=count["disposed"],
            blocks=count["blocks"],
            files=len(self._reader.files),
            scope=opening.BundleScope.of(manifest, self._held),
            replay=ReplayReport(replayed=replayed, matched=matched, differences=self._differences),
        )

    def _check_consistency(self, earlier: TreeHead, head: TreeHead, held: Document | None) -> None:
        proof = [decoded(n) for n in held["proof"]] if held and held["size"] == earlier.size else []
        if earlier.origin != head.origin:
            self._tally.add("checkpoint", None, f"It is of another log, {earlier.origin}.")
        elif earlier.size != head.size and not proof:
            message = (
                f"The checkpoint is of {earlier.size:,} entries and the bundle of {head.size:,}, "
                "with no proof between them. Ask for one exported with --checkpoint and your file."
            )
            raise LedgerError("BAD_ARGUMENT", message)
        elif not merkle.extends(head.size, head.root, earlier.size, earlier.root, proof):
            self._tally.add("checkpoint", None, "The bundle's log does not begin with its entries.")

    def _load_blocks(self) -> None:
        for body in self._reader.lines(bundle.BLOCKS):
            self._blocks.put([(digest_of(body), body)])
            self._cited_blocks.add(citations.cited_by_block(body))
            self._count["blocks"] += 1

    def _note(self, entry: Entry) -> None:
        if entry.kind == "key":
            self._keys.append(entry)
        elif entry.kind == "import":
            files = enumerate(entry.payload["files"])
            self._named_files.put((f"{entry.seq} {n}", each["digest"]) for n, each in files)
        elif entry.kind in ("methodology", "proposal"):
            self._cited_files.add(citations.Contents().cited_by(entry).files)

    def _replay(self, entry: Entry) -> None:
        if self._loaded > _KEPT_BETWEEN_RECORDS:
            self._forget_blocks()
        try:
            self._held.add(opening.held_under(entry))
            self._note_citations(entry)
            self._evidence.fetch_for([entry.payload])
            found = replay_one(entry.seq, entry.payload, self._evidence)
        except (*MALFORMED, ArithmeticError, LedgerError, RecursionError):
            found = [ReplayDifference(str(entry.seq), "evidence", None, "It is not well formed.")]
        self._count["replayed"] += 1
        self._count["matched"] += not found
        self._differences += found[: max(0, _DIFFERENCES_LISTED - len(self._differences))]
        if found:
            self._tally.add("valuation", entry.seq, f"It does not replay. {found[-1]}"[:300])

    def _note_citations(self, entry: Entry) -> None:
        """What an entry cites comes before it, so its imports have been read."""
        envelope = entry.payload["envelope"]
        self._cited_blocks.add(citations.Contents().cited_by(entry).blocks)
        (origins,) = self._sources.origins([entry.payload])
        earlier = [envelope["pin"], *(each["id"] for each in envelope["judgements"])]
        self._cited_entries.add(filter(None, [*earlier, *{origin.seq for origin in origins}]))
        places = (f"{seq} {file}" for seq, file in origins if file is not None)
        self._cited_files.add(self._named_files.get(places).values())

    def _forget_blocks(self) -> None:
        self._loaded = 0
        self._evidence, self._sources = Evidence(self._bodies), citations.Sources(self._bodies)

    def _bodies(self, digests: Iterable[str]) -> dict[str, bytes]:
        found: dict[str, bytes] = {}
        for digest in digests:
            found |= self._blocks.get([digest])
            self._loaded += len(found.get(digest, b""))
            if self._loaded > opening.MOST_IN_MEMORY:
                raise Unfit(opening.TOO_MUCH)
        return found

    def _check_nothing_is_missing(self, manifest: Document) -> None:
        tally, reader = self._tally, self._reader
        for where, cited, held in (
            ("block", self._cited_blocks, self._blocks),
            ("entry", self._cited_entries, self._entries),
        ):
            for key, _ in cited.not_in(held):
                tally.add(where, key, "It is cited, and is missing.")
        if (replayed := self._count["replayed"]) != manifest["valuations"]:
            problem = f"It counts {manifest['valuations']} valuations, and {replayed} are proven."
            tally.add(bundle.MANIFEST, None, problem)
        for digest in sorted(reader.files):
            if reader.digest(bundle.FILES + digest) != digest:
                tally.add("source_file", digest, "Its content does not match its digest.")
            elif digest not in self._cited_files:
                tally.add("source_file", digest, "Nothing in the bundle cites it.")
        for digest in self._cited_files if manifest["source_files"] else ():
            if digest not in reader.files:
                tally.add("source_file", digest, "It is cited, and is missing.")
