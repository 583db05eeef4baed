"""The exchange's own CSV: a table's name, an empty line, the header, the rows; then the next."""

import re
from itertools import groupby

from ledger.readers.iss import NO_TABLE, Answer
from ledger.readers.tables import Reading, Table, Unreadable
from ledger.readers.text import csv_rows, is_blank

Lines = list[tuple[int, list[str]]]

_NAMES = (
    *("history", "securities", "marketdata", "marketdata_yields", "dataversion", "description"),
    *("boards", "coupons", "amortizations", "offers", "params", "yearyields", "maxdates"),
)
_NAME = rf"(?:{'|'.join(_NAMES)})(?:\.cursor|\.dates)?"
_START = re.compile(rf'\s*"?{_NAME}"?[;,\t| ]*[\r\n]')
_FIRST_DELIMITER = re.compile(r"[;,\t|]")
_LINE_END = re.compile(r"\r\n?|\n")
_DECIMAL_COMMA = re.compile(r"-?\d+,\d+(?:[eE][+-]?\d+)?", re.ASCII)
_NUMBER_OR_ITS_START = re.compile(r"[-\d.eE+]*")
# The columns that end a row of the usual answers, and hold nothing that is read.
_UNREAD = {"PAGESIZE", "TRADINGSESSION", "SEQNUM", "LISTLEVEL", "VALUE_RUB", "TRENDCLSPR"}
_AGAIN = "Download it again. If it is whole, end it with a line break."


def starts_as_one(start: str) -> bool:
    return bool(_START.match(start))


def tables(text: str, reading: Reading) -> Answer:
    # Names have no delimiter in them, so the first in the text is the answer's.
    delimiter = found[0] if (found := _FIRST_DELIMITER.search(text)) else ";"
    named: dict[str, Lines] = {}
    name, after_gap = "", True
    for line, row in _lines(text, delimiter):
        if is_blank(row):
            after_gap = True
            continue
        if after_gap and _is_name(row, awaits_header=named.get(name) == []):
            if (name := row[0].strip()) in named:
                cause = f"The table {name} appears twice, as when pages are joined."
                raise Unreadable(cause, "Keep each page in a file of its own.", line)
            named[name] = []
        else:
            named.setdefault(name, []).append((line, [_with_point(cell) for cell in row]))
        after_gap = False
    if name:
        _check_end(name, named[name], text, reading, closed=after_gap)
    return {name: Table(rows[0][1], rows[1:]) if rows else NO_TABLE for name, rows in named.items()}


def _lines(text: str, delimiter: str) -> Lines:
    """A name may start with a quotation mark that quotes no cell, as `"Газпром" (ПАО) ао` does."""
    try:
        return list(csv_rows(text, delimiter))
    except Unreadable:
        rows = [line.split(delimiter) for line in _LINE_END.split(text)]
        blocks = (block for blank, block in groupby(rows, is_blank) if not blank)
        if rows.pop() != [""] or any(len(set(map(len, block))) > 1 for block in blocks):
            raise
        return list(enumerate(rows, 1))


def _is_name(row: list[str], *, awaits_header: bool) -> bool:
    if not is_blank(row[1:]):
        return False
    word = row[0].strip()
    # A header of one column looks like a name.
    return (
        bool(re.fullmatch(_NAME, word)) if awaits_header else word.replace(".", "").isidentifier()
    )


def _with_point(cell: str) -> str:
    return cell.replace(",", ".") if "," in cell and _DECIMAL_COMMA.fullmatch(cell) else cell


def _check_end(name: str, lines: Lines, text: str, reading: Reading, *, closed: bool) -> None:
    """CSV has no closing mark, so how the last table ends is all that can show a cut."""
    if not lines:
        raise Unreadable(f"The answer is cut off: {name!r} has no header.", _AGAIN)
    if closed:
        return
    line, last = lines[-1]
    if len(lines) == 1:
        raise Unreadable(f"The answer is cut off: {name} has no row.", _AGAIN, line)
    if not text.endswith(("\n", "\r")):
        header = lines[0][1]
        figure = header[-1].upper() not in _UNREAD and _NUMBER_OR_ITS_START.fullmatch(last[-1])
        if len(last) != len(header) or figure:
            raise Unreadable("The answer is cut off: its last line has no end.", _AGAIN, line)
    if (
        not name.endswith(".cursor") and name != "params"
    ):  # the curve's file is published without one
        cause = f"No empty line closes {name}, so later rows or tables may have been cut off."
        reading.warn(None, None, cause, "Download it again, unless it was edited.")
