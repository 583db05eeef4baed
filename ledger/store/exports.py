"""Exports. Each file is kept in parts, so that a long one is never held whole."""

from collections.abc import Iterator
from functools import partial
from typing import BinaryIO

from sqlalchemy import Connection

from calc.canonical import Document, digest_of
from ledger.errors import damaged
from ledger.store import log
from ledger.store.contents import SOURCE_FILES

KIND = "export"
PART = 4 * 2**20


def add(connection: Connection, actor: str, payload: Document, file: BinaryIO) -> log.Entry:
    parts = []
    for part in iter(partial(file.read, PART), b""):
        parts.append(digest_of(part))
        SOURCE_FILES.put(connection, {parts[-1]: part})
    return log.append(connection, KIND, actor, [payload | {"parts": parts}])[0]


def every(connection: Connection) -> list[log.Entry]:
    return log.of_kind(connection, KIND)


def content(connection: Connection, entry: log.Entry, first: int = 0) -> Iterator[bytes]:
    for digest in entry.payload["parts"][first:]:
        if (part := SOURCE_FILES.get(connection, [digest]).get(digest)) is None:
            raise damaged(f"the file of export {entry.seq}")
        yield part
