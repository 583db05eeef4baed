"""Content kept by its digest, compressed: blocks and source files."""

import threading
from collections.abc import Iterable, Mapping

import zstandard
from sqlalchemy import Connection, Table, insert, select

from calc.canonical import digest_of
from ledger.store import tables
from ledger.store.database import batches


class _Codecs(threading.local):
    def __init__(self) -> None:
        self.compressor = zstandard.ZstdCompressor(level=3)
        self.decompressor = zstandard.ZstdDecompressor()


_codecs = _Codecs()


def pack(content: bytes) -> bytes:
    return _codecs.compressor.compress(content)


def unpack(packed: bytes) -> bytes:
    """Empty if the bytes are damaged, which no digest or parser will then accept."""
    try:
        return _codecs.decompressor.decompress(packed, allow_extra_data=False)
    except (zstandard.ZstdError, MemoryError, TypeError):
        return b""


class Contents:
    def __init__(self, table: Table) -> None:
        self.table = table

    def put(self, connection: Connection, contents: Mapping[str, bytes]) -> None:
        """Store what is not held yet."""
        column = self.table.c.digest
        for batch in batches([bytes.fromhex(digest) for digest in contents]):
            held = set(connection.scalars(select(column).where(column.in_(batch))))
            new = [{"digest": d, "body": pack(contents[d.hex()])} for d in batch if d not in held]
            if new:
                connection.execute(insert(self.table), new)

    def get(self, connection: Connection, digests: Iterable[str]) -> dict[str, bytes]:
        """Those that are held and still have their digest."""
        found = {}
        columns = self.table.c
        for batch in batches([bytes.fromhex(digest) for digest in set(digests)]):
            query = select(columns.digest, columns.body).where(columns.digest.in_(batch))
            for digest, packed in connection.execute(query):
                if digest_of(content := unpack(packed)) == digest.hex():
                    found[digest.hex()] = content
        return found


BLOCKS = Contents(tables.table(tables.Block))
SOURCE_FILES = Contents(tables.table(tables.SourceFile))
