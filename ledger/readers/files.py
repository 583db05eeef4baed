"""Source files, and finding them on disk."""

import errno
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path

from attrs import frozen

from calc.canonical import digest_of
from ledger.errors import LedgerError, Problem
from ledger.readers import limits

_DESKTOP_LITTER = ("thumbs.db", "desktop.ini", "__macosx")


@frozen
class SourceFile:
    name: str
    content: bytes

    @cached_property
    def digest(self) -> str:
        return digest_of(self.content)


def gather(paths: Iterable[str | Path]) -> list[SourceFile]:
    """Read files, and all that is under folders. A name is kept from the folder given down."""
    files, problems = [], []
    for given in map(Path, paths):
        try:
            found = list(_walk(given)) if given.is_dir() else [given]
            root = given.absolute().parent
            files += [SourceFile(_name(path, root), _content(path)) for path in found]
        except OSError as error:
            cause = f"It cannot be read: {error.strerror}."
            remedy = "Split it." if error.errno == errno.EFBIG else "Check the path and its rights."
            problems.append(Problem(file=str(error.filename or given), cause=cause, remedy=remedy))
        else:
            if not found:
                remedy = "Name a file, or a folder that holds some."
                problems.append(Problem(file=str(given), cause="It is empty.", remedy=remedy))
    if problems:
        raise LedgerError("BAD_INPUT", "Nothing was imported.", problems)
    return files


def is_litter(name: str) -> bool:
    """What a desktop or an open workbook leaves in a folder."""
    return name.startswith((".", "~$")) or name.lower() in _DESKTOP_LITTER


def _content(path: Path) -> bytes:
    """A pipe or a device has no size to check beforehand."""
    pieces: list[bytes] = []
    with path.open("rb") as file:
        size = path.stat().st_size
        if size <= limits.FILE_BYTES:
            step, size = max(size, limits.MEGABYTE), 0
            while size <= limits.FILE_BYTES and (piece := file.read(step)):
                pieces.append(piece)
                size += len(piece)
    if size > limits.FILE_BYTES:
        cause = f"it is larger than the limit, {limits.megabytes(limits.FILE_BYTES)}"
        raise OSError(errno.EFBIG, cause, str(path))
    return b"".join(pieces)


def _walk(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if not is_litter(path.name):
            yield from _walk(path) if path.is_dir() else [path]


def _name(path: Path, root: Path) -> str:
    name = path.absolute().relative_to(root).as_posix()
    return name.encode("utf-8", "replace").decode()  # a name on disk need not be valid text
