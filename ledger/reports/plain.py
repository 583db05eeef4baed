"""A report as CSV, or as JSON."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import BinaryIO

import orjson

from ledger.reports.files import as_csv
from ledger.reports.layout import Cell, Column, Report, Term


def write_csv(report: Report, file: BinaryIO) -> None:
    if sheet := report.plain:
        file.writelines(as_csv([each.title for each in sheet.columns], sheet.rows))
    else:
        file.writelines(as_csv([report.title], _stacked(report)))


def _stacked(report: Report) -> Iterator[Sequence[Cell]]:
    for number, sheet in enumerate(report.sheets):
        yield from ((), (sheet.title,)) if number else ()
        yield [each.title for each in sheet.columns]
        yield from sheet.rows
        yield from ((note,) for note in sheet.notes)


def write_json(report: Report, file: BinaryIO) -> None:
    """A row to a line, so that no sheet is held whole."""
    heading = {"report": report.title.code, "title": report.title}
    file.write(orjson.dumps(heading)[:-1] + b',"sheets":{')
    for number, sheet in enumerate(report.sheets):
        titles = {each.title.code: each.title for each in sheet.columns}
        about = orjson.dumps({"title": sheet.title, "notes": sheet.notes, "columns": titles})
        file.write(
            b"," * bool(number) + b'\n"%b":%b,"rows":[' % (sheet.name.code.encode(), about[:-1])
        )
        for index, row in enumerate(sheet.rows):
            cells = dict(zip(titles, map(_plain, row, sheet.columns), strict=True))
            file.write(b"," * bool(index) + b"\n" + orjson.dumps(cells))
        file.write(b"]}")
    file.write(b"}}\n")


def _plain(cell: Cell, column: Column) -> object:
    if isinstance(cell, Term):
        return cell if column.kind == "long" else cell.code
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    return str(cell) if column.kind in ("id", "date") and cell is not None else cell
