"""The append-only log."""

import hashlib
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import Any

import orjson
from attrs import frozen
from sqlalchemy import Connection, func, insert, select

from calc.canonical import Document, canonical_text_json, digest_of
from ledger.store import tables
from ledger.store.contents import damaged, pack, unpack
from ledger.store.database import batches

_ENTRY = tables.table(tables.Entry)
_PAYLOAD = tables.table(tables.Payload)
NO_PREVIOUS = bytes(32)


@frozen
class Entry:
    seq: int
    kind: str
    time: str
    actor: str
    payload: Document


def entry_hash(
    seq: int, kind: str, time: str, actor: str, payload_digest: bytes, previous: bytes
) -> bytes:
    """The header's hash as a leaf of an RFC 6962 tree, which is what the zero byte marks."""
    header = {
        "seq": seq,
        "kind": kind,
        "time": time,
        "actor": actor,
        "payload": payload_digest.hex(),
        "previous": previous.hex(),
    }
    return hashlib.sha256(b"\x00" + canonical_text_json(header)).digest()


def head(connection: Connection) -> int:
    """The latest sequence number; 0 for an empty log."""
    return connection.scalar(select(func.max(_ENTRY.c.seq))) or 0


def append(
    connection: Connection, kind: str, actor: str, payloads: Sequence[Document]
) -> list[Entry]:
    """Append entries of one kind. The caller holds the writer's lock."""
    latest = select(_ENTRY.c.seq, _ENTRY.c.hash).order_by(_ENTRY.c.seq.desc()).limit(1)
    seq, previous = connection.execute(latest).first() or (0, NO_PREVIOUS)
    time = datetime.now(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")
    appended = [Entry(n, kind, time, actor, each) for n, each in enumerate(payloads, seq + 1)]
    for batch in batches(payloads):
        entries, bodies = [], []
        for payload in batch:
            seq += 1
            body = canonical_text_json(payload)
            digest = hashlib.sha256(body).digest()
            previous = entry_hash(seq, kind, time, actor, digest, previous)
            header = {"seq": seq, "kind": kind, "time": time, "actor": actor}
            entries.append(header | {"payload_digest": digest, "hash": previous})
            bodies.append({"seq": seq, "body": pack(body)})
        connection.execute(insert(_ENTRY), entries)
        connection.execute(insert(_PAYLOAD), bodies)
    return appended


def intact(connection: Connection, numbers: Iterable[int]) -> dict[int, Entry]:
    """Those of the entries whose header and payload still match their hash."""
    before = _ENTRY.alias("before")
    query = (
        select(_ENTRY, _PAYLOAD.c.body, before.c.hash.label("previous"))
        .join_from(_ENTRY, _PAYLOAD, _PAYLOAD.c.seq == _ENTRY.c.seq)
        .outerjoin(before, before.c.seq == _ENTRY.c.seq - 1)
    )
    found = {}
    for batch in batches(sorted(set(numbers))):
        row: Any
        for row in connection.execute(query.where(_ENTRY.c.seq.in_(batch))):
            seq, kind, time, actor, digest, stored_hash, packed, previous = row
            body = unpack(packed)
            expected = entry_hash(seq, kind, time, actor, digest, previous or NO_PREVIOUS)
            if digest_of(body) == digest.hex() and stored_hash == expected:
                found[seq] = Entry(seq, kind, time, actor, orjson.loads(body))
    return found


def read(connection: Connection, numbers: Iterable[int]) -> dict[int, Entry]:
    wanted = set(numbers)
    found = intact(connection, wanted)
    if lost := wanted - found.keys():
        raise damaged(f"entry {min(lost)}")
    return found


def numbers_of(connection: Connection, *kinds: str) -> list[int]:
    query = select(_ENTRY.c.seq).where(_ENTRY.c.kind.in_(kinds)).order_by(_ENTRY.c.seq)
    return list(connection.scalars(query))


def first_after(connection: Connection, seq: int, kinds: Iterable[str]) -> int | None:
    """The first entry of some kinds after a sequence number."""
    query = select(func.min(_ENTRY.c.seq)).where(_ENTRY.c.seq > seq, _ENTRY.c.kind.in_(kinds))
    found: int | None = connection.scalar(query)
    return found
