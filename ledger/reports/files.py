"""Writing a file whole or not at all, and tables in which text stays text."""

import csv
import io
import os
import secrets
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path

from ledger.errors import LedgerError

_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def _refusal(path: Path, cause: object) -> LedgerError:
    return LedgerError("WRITE_FAILED", f"{path} cannot be written: {cause}. Check the path.")


def check_writable(path: Path) -> None:
    """So that a long job is refused before it starts, and a ledger is never written over."""
    try:
        if not path.absolute().parent.is_dir():
            raise _refusal(path, "there is no such folder")
        if path.exists() and not path.is_file():
            raise _refusal(path, "it is not a file")
        if path.exists():
            with path.open("rb") as file:
                if file.read(15) == b"SQLite format 3":
                    raise _refusal(path, "it is a database")
    except (OSError, ValueError) as error:
        raise _refusal(path, getattr(error, "strerror", None) or error) from None


def write_whole(path: Path, chunks: Iterable[bytes]) -> None:
    partial = path.with_name(f".fairledger-{secrets.token_hex(8)}.partial")
    try:
        with partial.open("xb") as file:
            file.writelines(chunks)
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
