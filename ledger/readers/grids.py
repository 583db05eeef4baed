"""Rows of text cells, before anything is known of where the table is; and those of a CSV file."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from attrs import frozen

from ledger.readers import limits
from ledger.readers.spelling import Dialect, Line
from ledger.readers.tables import Unreadable
from ledger.readers.text import csv_records

DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_SEP_LINE = re.compile(r'"?sep=(.)"?[\r\n]', re.IGNORECASE)
TOP = 50


@frozen
class Grid:
    """It is gone through afresh each time, so that a large file is never held as cells."""

    lines: Callable[[int], Iterator[Line]]  # those after a line, but for the blank ones
    top: list[Line]  # the rows among which a header is looked for
    dialect: Dialect
    sheet: str = ""


def delimited(content: bytes, encoding: str) -> list[Grid]:
    """The text as each delimiter would split it. The header tells which is right."""

    def grid(delimiter: str) -> Grid:
        def lines(after: int, *, strict: bool = True) -> Iterator[Line]:
            stream: Iterator[str] = islice(_text_lines(content, encoding), after, None)
            stream = stream if delimiter == "," else map(_quoting(delimiter), stream)
            for line, cells in csv_records(stream, delimiter, after + 1, strict=strict):
                if cells and (cells[0].strip() or "".join(cells).strip()):
                    yield line, cells

        top: list[Line] = []
        try:
            top.extend(islice(lines(0, strict=False), TOP))  # a title need not be valid CSV
        except Unreadable:
            if not top:
                raise
        return Grid(lines, top, Dialect(delimiter))

    if max(content.count(b"\n"), content.count(b"\r")) > limits.ROWS:
        cause = f"The file has more rows than the limit, {limits.ROWS:,}."
        raise Unreadable(cause, "Split it, and import the parts together.")
    named = _SEP_LINE.match(content[:64].decode(encoding, "ignore"))
    return [grid(each) for each in DELIMITERS if not named or named[1] == each] or [grid(",")]


def _text_lines(content: bytes, encoding: str) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(content), encoding, newline="")
    while line := stream.readline(limits.LINE_CHARACTERS + 1):
        if len(line) > limits.LINE_CHARACTERS:
            raise csv.Error(f"it is longer than the limit, {limits.LINE_CHARACTERS:,} characters")
        yield line.rstrip("\x1a")  # how DOS ends a file


def _quoting(delimiter: str) -> Callable[[str], str]:
    """Accounting programs leave a name such as "Сбербанк" ПАО unquoted, which is no valid CSV."""
    mark = re.escape(delimiter)
    bare = re.compile(
        rf'(?<![^{mark}])"[^"{mark}]+" +[^"{mark}\s][^"{mark}\r\n]*(?=[{mark}\r\n]|$)'
    )

    def quoted(line: str) -> str:
        return (
            bare.sub(lambda m: '"' + m[0].replace('"', '""') + '"', line) if '"' in line else line
        )

    return quoted
