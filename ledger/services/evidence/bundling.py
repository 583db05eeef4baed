"""Writing a bundle: chosen valuations, all that they cite, and their proofs."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

import orjson
from attrs import frozen
from sqlalchemy import Connection

from calc.canonical import canonical_json, canonical_text_json
from ledger.errors import LedgerError, damaged
from ledger.proof import bundle
from ledger.proof.held import Held, read_checkpoint
from ledger.proof.merkle import includes
from ledger.proof.notes import TreeHead, encoded
from ledger.reports.files import check_writable, whole
from ledger.services import queries
from ledger.services.context import Context, check_dates
from ledger.services.evidence import signing
from ledger.store import citations, disposed, judgements, log, tree, valuations
from ledger.store.contents import BLOCKS, SOURCE_FILES
from ledger.store.database import batches
from ledger.store.scratch import Shelf, scratch

_BATCH = 500


@frozen(kw_only=True)
class Bundle:
    file: str
    bytes: int
    valuations: int
    disposed: int  # records of the span that are past their retention and gone
    entries: int
    blocks: int
    files: int
    origin: str
    size: int
    root: str
    key: str


def export(
    context: Context,
    out: str | Path,
    first: dt.date,
    last: dt.date,
    where: queries.Filter,
    *,
    checkpoint: Held | None = None,
    files: bool = True,
) -> Bundle:
    """Every version in the span. With an earlier checkpoint, also the proof from that one."""
    context.require("read")
    check_dates(first, last)
    check_writable(path := Path(out))
    earlier = None if checkpoint is None else read_checkpoint(checkpoint).head
    with context.database.reading() as connection:
        _chosen(connection, first, last, where)  # so that a refusal makes no key
    signing.ensure_key(context)
    scope = {"from": str(first), "to": str(last)}
    scope |= {name: getattr(where, name) for name in ("methodology", "portfolio", "instrument")}
    try:
        with context.database.reading() as connection, scratch() as room, whole(path) as file:
            signer, chosen = (
                signing.signer(context, connection),
                _chosen(connection, first, last, where),
            )
            head, contents = signer.head, _Contents(connection, room.shelf())
            manifest = {
                "format": bundle.FORMAT,
                "scope": scope,
                "valuations": len(chosen),
                "source_files": files,
                "keys": [
                    str(signing.public_key(head.origin, each))
                    for each in log.of_kind(connection, "key")
                ],
                "consistency": earlier
                and {"size": earlier.size, "proof": signing.consistency(connection, earlier, head)},
            }
            with bundle.writing(file) as writer:
                pages = context.progress(list(batches(chosen, _BATCH)), "Gathering")
                manifest["members"] = {
                    bundle.CHECKPOINT: writer.add(bundle.CHECKPOINT, [signer.sign(head).encode()]),
                    bundle.BLOCKS: writer.add_lines(bundle.BLOCKS, contents.gather(pages)),
                    bundle.ENTRIES: writer.add_lines(
                        bundle.ENTRIES, contents.entries(chosen, head)
                    ),
                }
                for digest in sorted(contents.files) if files else ():
                    if digest not in (held := SOURCE_FILES.get(connection, [digest])):
                        raise damaged(f"source file {digest}")
                    writer.add(bundle.FILES + digest, [held[digest]])
                writer.add(bundle.MANIFEST, [text := canonical_json(manifest)])
                writer.add(bundle.SIGNATURE, [signer.sign(bundle.signed_text(text)).encode()])
            file.flush()
            with bundle.reading(Path(file.name)):  # within the limits that a verifier sets
                gone = disposed.records(connection, first, last)
    except bundle.Unfit as error:
        message = f"The bundle would be refused: {error}. Choose less, or use --without-files."
        raise LedgerError("BUNDLE_TOO_LARGE", message) from None
    return Bundle(
        file=str(path),
        bytes=path.stat().st_size,
        valuations=len(chosen),
        disposed=gone,
        entries=len(contents.cited | {*chosen}),
        blocks=contents.blocks,
        files=len(contents.files) * files,
        origin=head.origin,
        size=head.size,
        root=encoded(head.root),
        key=str(signer.key),
    )


def _chosen(
    connection: Connection, first: dt.date, last: dt.date, where: queries.Filter
) -> list[int]:
    queries.checked(connection, where)
    if found := valuations.versions_between(connection, where, first, last):
        return found
    gone = disposed.records(connection, first, last)
    remedy = f"{gone:,} records were disposed of" if gone else "`fairledger list` shows what is"
    message = f"No such valuation is recorded from {first} to {last}. {remedy} there."
    raise LedgerError("NOT_FOUND", message)


class _Contents:
    """All that some valuations cite. It is known once `gather` has run out."""

    def __init__(self, connection: Connection, seen: Shelf) -> None:
        self._connection, self._seen = connection, seen
        self.cited: set[int] = set(log.numbers_of(connection, "key"))
        self.files: set[str] = set()
        self.blocks = 0

    def gather(self, pages: Iterable[Sequence[int]]) -> Iterator[bytes]:
        """The blocks."""
        connection, contents = self._connection, citations.Contents()
        origins, decided, used = set[citations.Origin](), set[int](), set[str]()
        for page in pages:
            entries = list(log.read(connection, page).values())
            payloads = [entry.payload for entry in entries]
            digests = (digest for entry in entries for digest in contents.cited_by(entry).blocks)
            for body in citations.reach(connection, digests, self._seen):
                self.blocks += 1
                yield body
            origins.update(*citations.Sources(partial(BLOCKS.get, connection)).origins(payloads))
            used |= {each["record"]["methodology"]["digest"] for each in payloads}
            decided |= {each["id"] for p in payloads for each in p["envelope"]["judgements"]}
            self.cited.update(filter(None, (each["envelope"]["pin"] for each in payloads)))
            standings = valuations.standings(connection, page).values()
            self.cited.update(seq for standing in standings for seq in standing if seq)

        self.cited |= {origin.seq for origin in origins}
        imports = log.read(connection, {seq for seq, file in origins if file is not None})
        self.files |= {
            imports[n].payload["files"][i]["digest"] for n, i in origins if i is not None
        }
        retractions = log.of_kind(connection, "retraction")
        self.cited |= {each.seq for each in retractions if each.payload["import"] in imports}
        decided |= {seq for seq, file in origins if file is None}
        for held in judgements.by_number(connection, decided).values():
            self.cited |= {e.seq for e in (held.proposal, held.decision, *held.withdrawals) if e}
            self.files.update(contents.cited_by(held.proposal).files)
        for entry in log.of_kind(connection, "methodology"):
            if entry.payload["digest"] in used:
                self.cited.add(entry.seq)
                self.files.update(contents.cited_by(entry).files)

    def entries(self, chosen: Sequence[int], head: TreeHead) -> Iterator[bytes]:
        """Three lines each: its place and proof, its header, and its payload."""
        own = set(chosen)
        for batch in batches(sorted(own | self.cited), _BATCH):
            proofs = tree.inclusion_proofs(self._connection, batch, head.size)
            gone = disposed.among(self._connection, batch)
            for row in log.stored(self._connection, batch):
                body = orjson.dumps(None) if row.seq in gone else row.body
                if not body or not row.is_chained:
                    raise damaged(f"entry {row.seq}")
                if not includes(head.size, head.root, row.seq - 1, row.hash, proofs[row.seq]):
                    raise damaged("a node of the Merkle tree")
                proof = list(map(encoded, proofs[row.seq]))
                yield canonical_text_json(
                    {"seq": row.seq, "chosen": row.seq in own, "proof": proof}
                )
                yield row.header
                yield body
