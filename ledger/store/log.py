"""The append-only log."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from typing import NamedTuple

import orjson
from attrs import frozen
from sqlalchemy import Connection, LargeBinary, cast, func, select

from calc.canonical import Document, canonical_text_json
from calc.records import RECORD_KINDS
from ledger.errors import damaged
from ledger.proof.merkle import leaf_hash
from ledger.store import tables, tree
from ledger.store.contents import pack, unpack
from ledger.store.database import batches, horizon
from ledger.store.inserting import insert_rows

ENTRY = tables.table(tables.Entry)
PAYLOAD = tables.table(tables.Payload)
_BEFORE = ENTRY.alias("before")
_STORED = (
    select(ENTRY, cast(PAYLOAD.c.body, LargeBinary), _BEFORE.c.hash)
    .outerjoin_from(ENTRY, PAYLOAD, PAYLOAD.c.seq == ENTRY.c.seq)
    .outerjoin(_BEFORE, _BEFORE.c.seq == ENTRY.c.seq - 1)
    .order_by(ENTRY.c.seq)
)
_LATEST = select(ENTRY.c.seq, ENTRY.c.hash).order_by(ENTRY.c.seq.desc()).limit(1)
_PAGE = 1000
NO_PREVIOUS = bytes(32)
DISPOSABLE = (*RECORD_KINDS, "import")


@frozen
class Entry:
    seq: int
    kind: str
    time: str
    actor: str
    payload: Document

    @property
    def day(self) -> date:
        return day_of(self.time)


class Stored(NamedTuple):
    """An entry as its rows have it, unchecked."""

    seq: int
    kind: str
    time: str
    actor: str
    payload_digest: bytes
    hash: bytes
    packed: bytes | None
    previous: bytes | None

    @property
    def header(self) -> bytes:
        seq, kind, time, actor, payload_digest, _, _, previous = self
        return header(seq, kind, time, actor, payload_digest, previous or NO_PREVIOUS)

    @property
    def is_chained(self) -> bool:
        try:
            return leaf_hash(self.header) == self.hash
        except (AttributeError, TypeError):  # SQLite lets a column take a value of any type
            return False

    @property
    def body(self) -> bytes | None:
        """The payload's bytes, if they are there and match their digest."""
        body = unpack(self.packed or b"")
        return body if hashlib.sha256(body).digest() == self.payload_digest else None

    def entry(self, body: bytes) -> Entry:
        return Entry(self.seq, self.kind, self.time, self.actor, orjson.loads(body))


def day_of(time: str) -> date:
    """In UTC."""
    return date.fromisoformat(time[:10])


def header(
    seq: int, kind: str, time: str, actor: str, payload_digest: bytes, previous: bytes
) -> bytes:
    """The leaf of the Merkle tree. Its hash is the entry's."""
    return canonical_text_json(
        {
            "seq": seq,
            "kind": kind,
            "time": time,
            "actor": actor,
            "payload": payload_digest.hex(),
            "previous": previous.hex(),
        }
    )


def head(connection: Connection) -> int:
    """The latest sequence number; 0 for an empty log."""
    return min(connection.scalar(select(func.max(ENTRY.c.seq))) or 0, horizon(connection))


def append(
    connection: Connection, kind: str, actor: str, payloads: Sequence[Document]
) -> list[Entry]:
    """Append entries of one kind. The caller holds the writer's lock."""
    if not payloads:
        return []
    seq, previous = connection.execute(_LATEST).first() or (0, NO_PREVIOUS)
    time = datetime.now(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")
    appended = [Entry(n, kind, time, actor, each) for n, each in enumerate(payloads, seq + 1)]
    for batch in batches(payloads):
        entries, bodies = [], []
        for payload in batch:
            seq += 1
            body = canonical_text_json(payload)
            digest = hashlib.sha256(body).digest()
            previous = leaf_hash(header(seq, kind, time, actor, digest, previous))
            entries.append((seq, kind, time, actor, digest, previous))
            bodies.append((seq, pack(body)))
        insert_rows(connection, ENTRY, entries)
        insert_rows(connection, PAYLOAD, bodies)
        tree.grow(connection, seq - len(batch), [entry[-1] for entry in entries])
    return appended


def stored(connection: Connection, numbers: Iterable[int]) -> Iterator[Stored]:
    for batch in batches(sorted(set(numbers)), _PAGE):
        yield from map(Stored._make, connection.execute(_STORED.where(ENTRY.c.seq.in_(batch))))


def pages(connection: Connection) -> Iterator[list[Stored]]:
    """The whole log, in order, a little at a time."""
    query = _STORED
    while page := list(map(Stored._make, connection.execute(query.limit(_PAGE)).all())):
        yield page
        query = _STORED.where(ENTRY.c.seq > page[-1].seq)


def page_count(connection: Connection) -> int:
    return -(-connection.scalars(select(func.count()).select_from(ENTRY)).one() // _PAGE)


def intact(connection: Connection, numbers: Iterable[int]) -> dict[int, Entry]:
    """Those of the entries whose header and payload still match their hash."""
    chained = (row for row in stored(connection, numbers) if row.is_chained)
    return {row.seq: row.entry(body) for row in chained if (body := row.body)}


def read(connection: Connection, numbers: Iterable[int]) -> dict[int, Entry]:
    wanted = set(numbers)
    found = intact(connection, wanted)
    if lost := wanted - found.keys():
        raise damaged(f"entry {min(lost)}")
    return found


def numbers_of(connection: Connection, *kinds: str) -> list[int]:
    query = select(ENTRY.c.seq).where(ENTRY.c.kind.in_(kinds)).order_by(ENTRY.c.seq)
    return list(connection.scalars(query.where(ENTRY.c.seq <= horizon(connection))))


def of_kind(connection: Connection, *kinds: str) -> list[Entry]:
    """For kinds that are few, and are never disposed of."""
    return list(read(connection, numbers_of(connection, *kinds)).values())


def first_after(connection: Connection, seq: int, kinds: Iterable[str]) -> int | None:
    """The first entry of some kinds after a sequence number."""
    query = select(func.min(ENTRY.c.seq)).where(ENTRY.c.seq > seq, ENTRY.c.kind.in_(kinds))
    found: int | None = connection.scalar(query)
    return found
