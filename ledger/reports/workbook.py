"""A report as XLSX. Rows go to disk as they come, and text is never written as a formula."""

import datetime as dt
import tempfile
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import chain, count, islice
from typing import Any, BinaryIO

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from ledger.reports.layout import RECORDS, Alert, Cell, Column, Report, Sheet, Total

ROWS_IN_A_SHEET = 1_000_000
_HEADER = 2  # the row, from 0
_WIDEST, _SAMPLED, _LINE = 80, 500, 15  # characters, rows, points
_NUMBERS = {"money": "#,##0.00", "number": "#,##0.00####", "count": "#,##0", "id": "0"}
_LOOKS: dict[type, dict[str, Any]] = {
    Total: {"bold": True, "top": 1},
    Alert: {"bold": True, "font_color": "#a82424", "bg_color": "#fceaea"},
    tuple: {},
}
_HEADING = {"bold": True, "text_wrap": True, "valign": "vcenter"}
_HEADING |= {"font_color": "#ffffff", "bg_color": "#16324f"}


def write_xlsx(report: Report, file: BinaryIO) -> None:
    with tempfile.TemporaryDirectory() as folder:
        book = xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": folder})
        book.use_zip64()
        created = dt.datetime.combine(report.date, dt.time())  # the clock would change the bytes
        book.set_properties({"title": str(report.title), "created": created})
        writer = _Writer(book, report)
        try:
            for sheet in report.sheets:
                writer.add(sheet)
        finally:
            try:
                book.close()
            except FileCreateError as error:
                raise error.args[0] from None


class _Writer:
    def __init__(self, book: Any, report: Report) -> None:
        self._book, self._formats = book, dict[str, Any]()
        self._date = "dd.mm.yyyy" if report.words.language == "ru" else "yyyy-mm-dd"
        self._links: dict[Cell, str] = {}
        for sheet in report.sheets:
            for n, row in enumerate(sheet.rows if sheet.name.code == RECORDS else ()):
                part, place = divmod(n, ROWS_IN_A_SHEET)
                target = f"internal:'{_tab(sheet, part)}'!A{_HEADER + 2 + place}"
                self._links.setdefault(row[0], target)

    def add(self, sheet: Sheet) -> None:
        rows = iter(sheet.rows)
        # Each row's height would be kept in memory, so a sheet that streams does not wrap.
        wraps = isinstance(sheet.rows, Sequence)
        looks = {look: self._row(sheet, look, wraps=wraps) for look in _LOOKS}
        linked = sheet.columns[0].kind == "ref" and sheet.name.code != RECORDS
        ahead = list(islice(rows, min(_SAMPLED, ROWS_IN_A_SHEET)))
        widths = [_width(each, (row[n] for row in ahead)) for n, each in enumerate(sheet.columns)]
        for part in count():
            page, at = self._page(sheet, part, widths), _HEADER
            for at, row in enumerate(islice(chain(ahead, rows), ROWS_IN_A_SHEET), _HEADER + 1):
                styles = looks.get(type(row), looks[tuple])
                if wraps and (lines := max(map(_lines, row, widths))) > 1:
                    page.set_row(at, min(lines * _LINE, 409))
                for n, cell in enumerate(row):
                    _put(page, at, n, cell, styles[n])
                if linked and row[0] in self._links:
                    page.write_url(at, 0, self._links[row[0]], string=row[0])
            if not sheet.is_summary and sheet.name.code != "summary":
                page.autofilter(_HEADER, 0, at, len(sheet.columns) - 1)
            if not (ahead := list(islice(rows, 1))):
                break
        notes = (line for note in sheet.notes for line in textwrap.wrap(note, sum(widths) - 10))
        for below, line in enumerate(notes, at + 2):
            _put(page, below, 0, line, self._format({"font_color": "#566472"}))

    def _page(self, sheet: Sheet, part: int, widths: Sequence[int]) -> Any:
        page = self._book.add_worksheet(_tab(sheet, part))
        page.set_landscape()
        page.set_paper(9)  # A4
        page.fit_to_pages(1, 0)
        page.repeat_rows(_HEADER)
        page.set_footer("&C&A · &P")
        page.freeze_panes(_HEADER + 1, 0)
        _put(page, 0, 0, sheet.title, self._format({"bold": True, "font_size": 13}))
        page.set_row(
            _HEADER, 6 + _LINE * max(map(_lines, (c.title for c in sheet.columns), widths))
        )
        for n, column in enumerate(sheet.columns):
            page.set_column(n, n, widths[n])
            _put(page, _HEADER, n, column.title, self._format(_HEADING | _aligned(column)))
        return page

    def _row(self, sheet: Sheet, look: type, *, wraps: bool) -> list[Any]:
        numbers = _NUMBERS | {"date": self._date}
        return [
            self._format(
                {"num_format": numbers.get(each.kind, "@"), "valign": "top", **_LOOKS[look]}
                | {"text_wrap": wraps and each.kind in ("text", "long")}
                | _aligned(each)
            )
            for each in sheet.columns
        ]

    def _format(self, properties: Mapping[str, Any]) -> Any:
        if (key := repr(properties)) not in self._formats:
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]


def _aligned(column: Column) -> dict[str, Any]:
    return {"align": "right"} if column.is_figure else {"align": "left", "indent": 1}


def _width(column: Column, cells: Iterable[Cell]) -> int:
    """A figure that does not fit shows as ###, so it gets room for later and larger ones."""
    shown = (f"{each:,f}" if isinstance(each, Decimal) else str(each or "") for each in cells)
    least = {"money": 15, "number": 13}.get(column.kind, 6)
    longest = max(least, *map(len, column.title.split()), *map(len, shown))
    return min(longest * 9 // 8 + 4, _WIDEST)


def _lines(cell: Cell, width: int) -> int:
    """LibreOffice does not fit a row to its wrapped text when it opens a file."""
    room = (width - 3) * 8 // 9
    return len(textwrap.wrap(cell, room)) if isinstance(cell, str) and len(cell) > room else 1


def _tab(sheet: Sheet, part: int) -> str:
    return f"{sheet.name} {part + 1}" if part else str(sheet.name)


def _put(page: Any, row: int, column: int, cell: Cell, style: Any) -> None:
    if isinstance(cell, str):
        # The library takes a text between <r> and </r> for its own markup.
        page.write_string(row, column, cell + " " * cell.endswith("</r>"), style)
    elif isinstance(cell, Decimal | int):
        page.write_number(row, column, cell, style)
    elif cell is not None:
        page.write_datetime(row, column, cell, style)
    elif style.top or style.bold:
        page.write_blank(row, column, None, style)
