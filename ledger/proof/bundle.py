"""A bundle's container: a ZIP file, read under limits. No name in it is ever used as a path."""

import hashlib
import io
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from ledger.errors import LedgerError

FORMAT = 1
SIGNATURE, MANIFEST, CHECKPOINT = "signature", "manifest.json", "checkpoint"
ENTRIES, BLOCKS, FILES = "entries.jsonl", "blocks.jsonl", "files/"
LONGEST_LINE = 16 << 20
_MEMBERS = {SIGNATURE, MANIFEST, CHECKPOINT, ENTRIES, BLOCKS}
_FILE = re.compile(FILES + "[0-9a-f]{64}")
_LARGEST_READ = 8 << 20  # which bounds the ZIP directory, to some 70,000 files
_LARGEST_WHOLE = 1 << 20
_MOST_INFLATION, _ALWAYS_ALLOWED = 100, 64 << 20
_CHUNK = 1 << 20


class Unfit(Exception):
    """Its text completes the sentence "It is not a sound bundle: ..."."""


def signed_text(manifest: bytes) -> str:
    """It has two lines, so that it can never be taken for a checkpoint."""
    return f"fairledger bundle\n{hashlib.sha256(manifest).hexdigest()}\n"


class Writer:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive

    def add(self, name: str, chunks: Iterable[bytes]) -> str:
        """Returns the member's digest."""
        digest = hashlib.sha256()
        with self._archive.open(name, "w", force_zip64=name in (ENTRIES, BLOCKS)) as member:
            for chunk in chunks:
                digest.update(chunk)
                member.write(chunk)
        return digest.hexdigest()

    def add_lines(self, name: str, lines: Iterable[bytes]) -> str:
        return self.add(name, (_bounded(line + b"\n") for line in lines))


@contextmanager
def writing(file: IO[bytes]) -> Iterator[Writer]:
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        yield Writer(archive)


def _bounded(line: bytes) -> bytes:
    if len(line) > LONGEST_LINE:
        raise Unfit(f"one item in it is larger than {LONGEST_LINE >> 20} MB")
    return line


class Reader:
    def __init__(self, archive: ZipFile, size: int) -> None:
        self._archive = archive
        members = archive.infolist()
        names = [each.orig_filename for each in members]
        if odd := [name for name in names if name not in _MEMBERS and not _FILE.fullmatch(name)]:
            raise Unfit(f"it holds {odd[0][:80]!a}, which a bundle does not")
        if lost := _MEMBERS - set(names):
            raise Unfit(f"it lacks {min(lost)}")
        if len(set(names)) < len(names):
            raise Unfit("it holds one name twice")
        if any(
            m.compress_type not in (ZIP_STORED, ZIP_DEFLATED) or m.flag_bits & 1 for m in members
        ):
            raise Unfit("it is encrypted, or compressed by another method than deflate")
        if sum(each.file_size for each in members) > max(_ALWAYS_ALLOWED, _MOST_INFLATION * size):
            raise Unfit(f"it unpacks to more than {_MOST_INFLATION} times its size")
        self.files = {name.removeprefix(FILES) for name in names if name not in _MEMBERS}

    def whole(self, name: str) -> bytes:
        with self._open(name) as member:
            if len(content := member.read(_LARGEST_WHOLE + 1)) > _LARGEST_WHOLE:
                raise Unfit(f"its {name} is too large")
        return content

    def digest(self, name: str) -> str:
        digest = hashlib.sha256()
        with self._open(name) as member:
            while chunk := member.read(_CHUNK):
                digest.update(chunk)
        return digest.hexdigest()

    def lines(self, name: str) -> Iterator[bytes]:
        with self._open(name) as member:
            buffered = io.BufferedReader(member, _CHUNK)  # type: ignore[type-var]
            while line := buffered.readline(LONGEST_LINE + 1):
                yield _bounded(line).removesuffix(b"\n")

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        with _understood(), self._archive.open(name) as member:
            yield member


class _Capped(io.FileIO):
    """`ZipFile` reads the directory in one call, of whatever size the file claims."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > _LARGEST_READ:
            raise Unfit("it holds too many files")
        return super().read(_LARGEST_READ if size is None or size < 0 else size)


@contextmanager
def _understood() -> Iterator[None]:
    try:
        yield
    except (BadZipFile, EOFError, NotImplementedError, OSError, OverflowError, ValueError) as error:
        raise Unfit(f"it is damaged, cut short, or no ZIP file ({str(error)[:100]})") from None
    except zlib.error:
        raise Unfit("its compressed data is damaged") from None


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    try:
        if path.exists() and not path.is_file():
            raise ValueError("it is not a file")
        file = _Capped(path)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise LedgerError(
            "BAD_BUNDLE", f"{path} cannot be read: {cause}. Check the path."
        ) from None
    with file:
        with _understood():
            archive = ZipFile(file)
        yield Reader(archive, path.stat().st_size)
