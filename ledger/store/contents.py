"""Content kept by its digest, compressed: blocks and source files."""

import threading
from collections.abc import Callable, Iterable, Mapping
from functools import cache, cached_property
from pathlib import Path

import zstandard
from sqlalchemy import Connection, Table, select

from calc.canonical import Document, digest_of
from ledger.errors import LedgerError
from ledger.store import tables
from ledger.store.database import batches
from ledger.store.inserting import insert_rows

# Ledgers cannot be read without it, so it never changes. Each frame names it by this id.
DICTIONARY = Path(__file__).with_name("32769.zdict")
_DICTIONARY_DIGEST = "5da6b3e388a17b8f3db73f68816cd78064ffb03cc664ea400a26edc25b0e087b"
_LEVEL = 3


@cache
def _dictionary() -> bytes:
    """Checked, since what was written with an altered one could be read nowhere else."""
    if not DICTIONARY.is_file() or digest_of(held := DICTIONARY.read_bytes()) != _DICTIONARY_DIGEST:
        message = f"{DICTIONARY} is missing or altered. Install Fairledger again."
        raise LedgerError("STORE_FAILED", message)
    return held


def dictionary_rows() -> list[Document]:
    return [{"id": int(DICTIONARY.stem), "content": _dictionary()}]


class _Codecs(threading.local):
    @cached_property
    def compressor(self) -> zstandard.ZstdCompressor:
        return zstandard.ZstdCompressor(_LEVEL, zstandard.ZstdCompressionDict(_dictionary()))

    @cached_property
    def decompressor(self) -> zstandard.ZstdDecompressor:
        return zstandard.ZstdDecompressor(zstandard.ZstdCompressionDict(_dictionary()))


_codecs = _Codecs()


def pack(content: bytes) -> bytes:
    """For the ledger's own JSON, whose words the dictionary holds."""
    return _codecs.compressor.compress(content)


def _pack_file(content: bytes) -> bytes:
    return zstandard.compress(content, _LEVEL)


def unpack(packed: bytes) -> bytes:
    """Empty if the bytes are damaged, which no digest or parser will then accept."""
    try:
        return _codecs.decompressor.decompress(packed, allow_extra_data=False)
    except (zstandard.ZstdError, MemoryError, TypeError):
        return b""


class Contents:
    def __init__(self, table: Table, packer: Callable[[bytes], bytes]) -> None:
        self.table, self._pack = table, packer

    def put(self, connection: Connection, contents: Mapping[str, bytes]) -> None:
        """Store what is not held yet."""
        column = self.table.c.digest
        for batch in batches([bytes.fromhex(digest) for digest in contents]):
            held = set(connection.scalars(select(column).where(column.in_(batch))))
            new = [(d, self._pack(contents[d.hex()])) for d in batch if d not in held]
            insert_rows(connection, self.table, new)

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


BLOCKS = Contents(tables.table(tables.Block), pack)
SOURCE_FILES = Contents(tables.table(tables.SourceFile), _pack_file)
