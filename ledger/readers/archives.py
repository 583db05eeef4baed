"""The files inside zip and gzip archives."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from typing import IO

from attrs import define

from ledger.errors import LedgerError, Problem
from ledger.readers import limits
from ledger.readers.files import SourceFile, is_litter
from ledger.readers.limits import megabytes
from ledger.readers.tables import Unreadable

ZIP, GZIP = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b"
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError),
    *(NotImplementedError, ValueError, OverflowError),
)
_DOCUMENT_PARTS = {"[Content_Types].xml", "mimetype"}  # a workbook is a zip archive too
_ENCRYPTED, _NAMED_IN_UTF8 = 0x1, 0x800
_SPLIT = "Split it, and import the parts."


def unpacked(files: Iterable[SourceFile]) -> list[SourceFile]:
    """Each archive gives way to its files, named as if it were their folder."""
    found: list[SourceFile] = []
    problems = []
    for file in files:
        try:
            if is_archive(file.content):
                # Once to measure it, holding one file at a time, so that a refusal costs no memory.
                if not sum(1 for _ in _Unpacking().members(file, 1)):
                    raise Unreadable("The archive holds no files.", "Pack it again.")
                found += _Unpacking().members(file, 1)
            else:
                found.append(file)
        except Unreadable as error:
            problems.append(Problem(file=file.name, cause=error.cause, remedy=error.remedy))
        except DAMAGE as error:
            cause = f"The archive is damaged or cut off ({error})."
            problems.append(Problem(file=file.name, cause=cause, remedy="Copy or pack it again."))
    if problems:
        raise LedgerError("BAD_INPUT", "Nothing was imported.", problems)
    return found


def is_archive(content: bytes) -> bool:
    if not content.startswith(ZIP):
        return content.startswith(GZIP)
    try:
        return _DOCUMENT_PARTS.isdisjoint(opened_zip(content).namelist())
    except DAMAGE:
        return False  # more often a workbook; its reader names the damage


def opened_zip(content: bytes) -> zipfile.ZipFile:
    """Refused on what its directory declares. `zipfile` unpacks no more than is declared."""
    if content.count(b"PK\x01\x02") > 2 * limits.MEMBERS:  # before the directory is loaded
        raise _too_many()
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise _too_large()
    if any(member.flag_bits & _ENCRYPTED for member in archive.infolist()):
        raise Unreadable("The archive has a password.", "Unpack it, and import its files.")
    if any(each.compress_type > zipfile.ZIP_DEFLATED for each in archive.infolist()):
        # The other methods cannot be unpacked a bounded piece at a time.
        cause = "The archive is packed by another method than Deflate."
        raise Unreadable(cause, "Unpack it, and import its files.")
    return archive


@define
class _Unpacking:
    size: int = 0
    count: int = 0

    def members(self, archive: SourceFile, depth: int) -> Iterator[SourceFile]:
        if depth > limits.ARCHIVE_DEPTH:
            cause = f"Archives lie more than {limits.ARCHIVE_DEPTH} deep in one another."
            raise Unreadable(cause, "Unpack it, and import its files.")
        for name, stream in _streams(archive):
            file = SourceFile(name, self._taken(name, stream))
            yield from self.members(file, depth + 1) if is_archive(file.content) else [file]

    def _taken(self, name: str, stream: IO[bytes] | gzip.GzipFile) -> bytes:
        self.count += 1
        if self.count > limits.MEMBERS:
            raise _too_many()
        size = 0
        while piece := stream.read(limits.MEGABYTE):
            size += len(piece)
            if size > limits.FILE_BYTES:
                cause = f"{name} unpacks to more than the limit, {megabytes(limits.FILE_BYTES)}."
                raise Unreadable(cause, _SPLIT)
        self.size += size
        if self.size > limits.UNPACKED_BYTES:
            raise _too_large()
        stream.seek(0)
        return stream.read(size)


def _streams(archive: SourceFile) -> Iterator[tuple[str, IO[bytes] | gzip.GzipFile]]:
    if archive.content.startswith(GZIP):
        name = archive.name[:-3] if archive.name.lower().endswith(".gz") else archive.name
        yield name, gzip.GzipFile(fileobj=io.BytesIO(archive.content))
        return
    packed = opened_zip(archive.content)
    for member in packed.infolist():
        parts = [part for part in _name(member).replace("\\", "/").split("/") if part.strip(".")]
        if parts and not member.is_dir() and not any(map(is_litter, parts)):
            with packed.open(member) as stream:
                yield "/".join([archive.name, *parts]), stream


def _name(member: zipfile.ZipInfo) -> str:
    """Russian Windows writes names in cp866, and macOS in UTF-8. Neither says so."""
    name = member.filename
    if not member.flag_bits & _NAMED_IN_UTF8:
        raw = name.encode("cp437", "replace")
        name = raw.decode("utf-8", "replace")
        name = raw.decode("cp866") if "\ufffd" in name else name
    return "".join(each if each.isprintable() else "?" for each in name[:255])


def _too_large() -> Unreadable:
    cause = f"It unpacks to more than the limit, {megabytes(limits.UNPACKED_BYTES)}."
    return Unreadable(cause, _SPLIT)


def _too_many() -> Unreadable:
    return Unreadable(f"It holds more files than the limit, {limits.MEMBERS:,}.", _SPLIT)
