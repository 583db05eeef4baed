"""Answers of the Moscow Exchange's service (ISS): named tables, as JSON or XML."""

from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element

from ledger.readers import cells
from ledger.readers.tables import Column, Page, Reading, Table, Unreadable, tabulated

Answer = Mapping[str, Table]
Cells = tuple[Sequence[str], Sequence[Sequence[object]]]

_AGAIN = "Download the answer again."
_MOST_COLUMNS = 300
NO_TABLE = Table((), ())
_CURSOR = (
    Column("INDEX", cells.count, required=True),
    Column("TOTAL", cells.count, required=True),
)


iss_day = cells.day_or_zeros


def from_json(document: Any, reading: Reading) -> Answer:
    """The compact form is one object of tables. The extended form is a list of such objects."""
    parts = document if isinstance(document, list) else [document]
    if not parts or not all(isinstance(part, dict) for part in parts):
        raise Unreadable("The JSON is not an answer of the exchange.", _AGAIN)
    tables: dict[str, Cells] = {}
    for name, block in (each for part in parts for each in part.items()):
        if name.lower() in ("error", "errors") and block:
            raise error_answer(str(block))
        if name in tables:
            raise Unreadable(f"The table {cells.shown(name)} appears twice.", _AGAIN)
        if isinstance(block, list):
            tables[name] = _extended(name, block)
        elif isinstance(block, dict) and block.keys() & {"columns", "data"}:
            tables[name] = _compact(name, block)
    return _numbered(tables, reading)


def _compact(name: str, block: Mapping[str, Any]) -> Cells:
    columns, rows = block.get("columns"), block.get("data")
    named = isinstance(columns, list) and all(isinstance(each, str) for each in columns)
    if not (named and isinstance(rows, list) and all(isinstance(row, list) for row in rows)):
        cause = f"The table {cells.shown(name)} is not a list of columns and a list of rows."
        raise Unreadable(cause, _AGAIN)
    return columns or [], rows


def _extended(name: str, block: list[Any]) -> Cells:
    """A list of records. With metadata, that comes first and the records are a list after it."""
    if block and isinstance(block[0], dict) and block[0].keys() == {"metadata"}:
        block = block[1:]
    if len(block) == 1 and isinstance(block[0], list):
        block = block[0]
    if not all(isinstance(record, dict) for record in block):
        raise Unreadable(f"The table {cells.shown(name)} is not a list of records.", _AGAIN)
    return _of_records(block)


def from_xml(document: Element, reading: Reading) -> Answer:
    if (error := document.find("error")) is not None:
        raise error_answer(" ".join([*error.itertext(), *error.attrib.values()]))
    tables = {}
    for block in document.iterfind("data"):
        if (name := block.get("id", "")) in tables:
            raise Unreadable(f"The table {cells.shown(name)} appears twice.", _AGAIN)
        tables[name] = _of_records([row.attrib for row in block.iterfind("rows/row")])
    return _numbered(tables, reading)


def _of_records(records: Sequence[Mapping[str, object]]) -> Cells:
    # Records that each bring names of their own would make a table of rows × rows.
    if len({name for record in records for name in record}) > _MOST_COLUMNS:
        raise Unreadable(f"A table has more than {_MOST_COLUMNS} columns.", _AGAIN)
    return tabulated(records)


def error_answer(said: str) -> Unreadable:
    words = " ".join(said.split())[:200]
    cause = f"It is an error message of the service, and holds no data: {words!r}."
    return Unreadable(cause, "Check the request, and download the answer again.")


def _numbered(tables: Mapping[str, Cells], reading: Reading) -> Answer:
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
