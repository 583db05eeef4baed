"""Writing a file whole or not at all, and tables in which text stays text."""

import csv
import io
import os
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

from ledger.errors import LedgerError

_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def _refusal(path: Path, cause: object) -> LedgerError:
    return LedgerError(
        "WRITE_FAILED", f"{path} cannot be written: {cause}. Check the path and the free space."
    )


def check_writable(path: Path) -> None:
    """So that a long job is refused before it starts, and a ledger or key is never written over."""
    try:
        if not path.absolute().parent.is_dir():
            raise _refusal(path, "there is no such folder")
        if path.exists() and not path.is_file():
            raise _refusal(path, "it is not a file")
        if path.exists():
            with path.open("rb") as file:
                start = file.read(32)
            if start.startswith(b"SQLite format 3"):
                raise _refusal(path, "it is a database")
            if b"PRIVATE KEY" in start:
                raise _refusal(path, "it is a private key")
    except (OSError, ValueError) as error:
        raise _refusal(path, getattr(error, "strerror", None) or error) from None


def write_whole(path: Path, chunks: Iterable[bytes]) -> None:
    with whole(path) as file:
        file.writelines(chunks)


@contextmanager
def whole(path: Path) -> Iterator[io.BufferedRandom]:
    """A file that takes its name only if the block ends well."""
    partial = path.with_name(f".fairledger-{secrets.token_hex(8)}.partial")
    try:
        with partial.open("x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise _refusal(path, error.strerror) from None
    finally:
        partial.unlink(missing_ok=True)


def as_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """UTF-8 with a mark, without which a spreadsheet misreads Russian."""
    text = io.StringIO()
    writer = csv.writer(text)
    text.write("\ufeff")
    writer.writerow(header)
    for row in rows:
        writer.writerow(map(_cell, row))
        if text.tell() > 1 << 16:
            yield _drained(text)
    yield _drained(text)


def _drained(text: io.StringIO) -> bytes:
    content = text.getvalue().encode()
    text.seek(0)
    text.truncate()
    return content


def _cell(value: object) -> object:
    if isinstance(value, Decimal):
        return f"{value:f}"
    return f"'{value}" if isinstance(value, str) and value.startswith(_STARTS_A_FORMULA) else value
