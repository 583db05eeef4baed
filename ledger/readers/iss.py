"""Answers of the Moscow Exchange's service (ISS): named tables, as JSON, XML or CSV."""

import re
from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element

from ledger.readers import cells
from ledger.readers.tables import Column, Page, Reading, Table, Unreadable, tabulated
from ledger.readers.text import csv_rows, is_blank

Answer = Mapping[str, Table]

_DECIMAL_COMMA = re.compile(r"^(-?\d+),(\d+)$")
NO_TABLE = Table((), ())
_CURSOR = (
    Column("INDEX", cells.count, required=True),
    Column("TOTAL", cells.count, required=True),
)


iss_day = cells.day_or_zeros


def from_json(document: Any, reading: Reading) -> Answer:
    if not isinstance(document, dict):
        cause = "The JSON is not an answer of the exchange in its compact form."
        raise Unreadable(cause, "Download it without iss.json=extended.")
    tables = {}
    for name, block in document.items():
        columns = block.get("columns") if isinstance(block, dict) else None
        rows = block.get("data") if isinstance(block, dict) else None
        if columns is None and rows is None:
            continue
        named = isinstance(columns, list) and all(isinstance(each, str) for each in columns)
        if not (named and isinstance(rows, list) and all(isinstance(row, list) for row in rows)):
            cause = f"The table {cells.shown(name)} is not a list of columns and a list of rows."
            raise Unreadable(cause, "Download the answer again.")
        tables[name] = (columns or [], rows)
    return _numbered(tables, reading)


def from_xml(document: Element, reading: Reading) -> Answer:
    tables = {}
    for block in document.iterfind("data"):
        records = [row.attrib for row in block.iterfind("rows/row")]
        tables[block.get("id", "")] = tabulated(records)
    return _numbered(tables, reading)


def from_csv(text: str) -> Answer:
    """A line with a table's name, an empty line, the header, the rows; then the next table."""
    found: dict[str, list[tuple[int, list[str]]]] = {}
    lines: list[tuple[int, list[str]]] = []
    after_gap = True
    for line, row in csv_rows(text, ";"):
        if is_blank(row):
            after_gap = True
            continue
        if after_gap and is_blank(row[1:]) and row[0].replace(".", "").isidentifier():
            lines = found.setdefault(row[0], [])
        else:
            lines.append((line, [_DECIMAL_COMMA.sub(r"\1.\2", cell) for cell in row]))
        after_gap = False
    return {name: Table(rows[0][1], rows[1:]) if rows else NO_TABLE for name, rows in found.items()}


def _numbered(
    tables: Mapping[str, tuple[Sequence[str], Sequence[Sequence[object]]]], reading: Reading
) -> Answer:
    answer, before = {}, 0
    for name, (columns, rows) in tables.items():
        reading.sections.append((name.encode("utf-8", "replace").decode(), before))
        answer[name] = Table(columns, list(enumerate(rows, before + 1)))
        before += len(rows)
    return answer


def note_page(answer: Answer, name: str, reading: Reading) -> None:
    """Keep what the table's cursor says, so that an import can tell if a page is missing."""
    table = answer.get(name, NO_TABLE)
    for _, row in reading.rows(answer.get(f"{name}.cursor", NO_TABLE), _CURSOR):
        start, total = int(row["INDEX"]), int(row["TOTAL"])
        if table.rows or start < total:  # a loop over the pages ends on an empty one
            security, day = _only(table, "SECID") or _only(table, "ISIN"), _only(table, "TRADEDATE")
            reading.pages.append(Page(name, security, day, start, len(table.rows), total))


def _only(table: Table, column: str) -> str:
    """The value that every row has in a column, if they all have one."""
    header = [name.upper() for name in table.columns]
    if column not in header:
        return ""
    index = header.index(column)
    values = {str(row[index : index + 1]) for _, row in table.rows}
    return values.pop() if len(values) == 1 else ""
