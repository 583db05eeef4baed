"""The sheets of XLSX and XLS workbooks, as the text that their cells stand for."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from attrs import define, field
from defusedxml import DefusedXmlException

from ledger.readers import archives, limits
from ledger.readers.dates import EXCEL_EPOCH
from ledger.readers.figures import Figure
from ledger.readers.grids import TOP, Grid
from ledger.readers.spelling import Dialect, Line
from ledger.readers.tables import Unreadable

XLS = b"\xd0\xcf\x11\xe0"
_EPOCH_1904 = dt.date(1904, 1, 1)
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_UNCALCULATED = "#NOT CALCULATED!"
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,8}):[A-Z]+(?!\2")(\d{1,8})"')
Merged = tuple[int, int, int]  # its first row and its last, from 1; its first column, from 0
_SAVE_AS_XLSX = "Open it in a spreadsheet, and save it as XLSX with no password."


class Sheet(NamedTuple):
    grid: Grid
    hidden: bool
    last_row: int


def sheets(content: bytes) -> list[Sheet]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not read
            return list(_xls(content) if content.startswith(XLS) else _xlsx(content))
    except Unreadable:
        raise
    except Exception as error:  # the libraries raise whatever a damaged file runs them into
        if any(isinstance(each, DefusedXmlException) for each in (error, error.__cause__)):
            raise Unreadable("The workbook declares XML entities.", _SAVE_AS_XLSX) from None
        detail = str(error).partition("\n")[0][:80] or type(error).__name__
        cause = f"The workbook or archive is damaged, cut off or has a password ({detail!a})."
        raise Unreadable(cause, f"Copy it again. {_SAVE_AS_XLSX}") from None


class _Counter:
    """A few bytes can declare a cell far down and to the right, and all before it must be read."""

    def __init__(self) -> None:
        self._cells = 0
        self._passed = 0  # with the empty ones that end a row, which only take time

    def sheet(self, name: str, rows: Iterable[list[str]], epoch: dt.date, *, hidden: bool) -> Sheet:
        lines: list[Line] = []
        for number, cells in enumerate(rows, 1):
            self._passed += len(cells)
            while cells and not cells[-1].strip():
                cells.pop()
            self._cells += len(cells)
            if max(self._cells, self._passed // 5) > limits.WORKBOOK_CELLS or number > limits.ROWS:
                raise _too_many_cells()
            lines += [(number, cells)] if cells else []
        name = "".join(each if each.isprintable() else "?" for each in name)
        grid = Grid(
            lambda after: (each for each in lines if each[0] > after),
            lines[:TOP],
            Dialect(epoch=epoch),
            name,
        )
        return Sheet(grid, hidden, lines[-1][0] if lines else 0)


def _xlsx(content: bytes) -> Iterator[Sheet]:
    from openpyxl import load_workbook

    archive = archives.opened_zip(content)
    names = archive.namelist()
    if "mimetype" in names or not any(name.endswith("workbook.xml") for name in names):
        raise Unreadable("The document is not an XLSX or XLS workbook.", _SAVE_AS_XLSX)
    for part in archive.infolist():
        # All but the sheets is loaded whole.
        if part.file_size > limits.DOCUMENT_BYTES and not re.search(
            "sheets/|media/", part.filename
        ):
            limit = limits.megabytes(limits.DOCUMENT_BYTES)
            cause = f"The workbook's texts or styles unpack to more than the limit, {limit}."
            raise Unreadable(cause, "Split it, or save the sheet as CSV.")
    scans = _scanned(archive)
    values, formulas = (
        load_workbook(io.BytesIO(content), read_only=True, data_only=only, keep_links=False)
        for only in (True, False)
    )
    epoch = _EPOCH_1904 if values.epoch.year == 1904 else EXCEL_EPOCH
    counter = _Counter()
    for sheet in values.worksheets:
        scan = scans[getattr(sheet, "_worksheet_path")]  # noqa: B009
        rows = _xlsx_rows(sheet, formulas[sheet.title] if scan.formulas else None)
        rows = _filled_down(rows, scan.merged)
        yield counter.sheet(sheet.title, rows, epoch, hidden=sheet.sheet_state != "visible")


@define
class _Scan:
    formulas: bool = False
    merged: set[Merged] = field(factory=set)


def _scanned(archive: zipfile.ZipFile) -> dict[str, _Scan]:
    """A quick look at the sheets' bytes, which refuses what would take long to parse."""
    from openpyxl.utils import column_index_from_string

    scans: dict[str, _Scan] = defaultdict(_Scan)
    cells = 0
    for name in (name for name in archive.namelist() if "sheets/" in name):
        with archive.open(name) as stream:
            end, in_row = b"", 0
            while piece := stream.read(limits.MEGABYTE):
                scans[name].formulas |= bool(_FORMULA.search(end + piece))
                scans[name].merged |= {
                    (int(first), int(last), column_index_from_string(column.decode()) - 1)
                    for column, first, last in _MERGED.findall(end + piece)
                }
                cells += piece.count(b"<c ") + piece.count(b"<c/") + piece.count(b"<c>")
                in_row = (0 if b"row>" in piece else in_row) + piece.count(b"<")
                if cells > limits.WORKBOOK_CELLS or in_row > limits.DOCUMENT_PARTS:
                    raise _too_many_cells()
                end = piece[-64:]
    return scans


def _filled_down(rows: Iterable[list[str]], merged: Iterable[Merged]) -> Iterator[list[str]]:
    """A name or a date merged over rows is of each. A number is not, as it may be their sum."""
    starts, running = defaultdict(list), dict[int, tuple[int, str]]()
    for first, last, column in merged:
        starts[first].append((last, column))
    for number, cells in enumerate(rows, 1):
        for column, (last, text) in running.items() if any(cells) else ():
            if number <= last:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text
        for last, column in starts.get(number, ()):
            if column < len(cells) and not isinstance(cells[column], Figure):
                running[column] = last, cells[column]
        yield cells


def _too_many_cells() -> Unreadable:
    cause = (
        f"The workbook has more than the limit of {limits.WORKBOOK_CELLS:,} cells, or of "
        f"{limits.ROWS:,} rows."
    )
    return Unreadable(cause, "Split it, or save the sheet as CSV.")


def _xlsx_rows(values: Any, formulas: Any) -> Iterator[list[str]]:
    """A formula that was saved with no value is not an empty cell."""
    for sheet in filter(None, (values, formulas)):
        sheet.reset_dimensions()  # some programs declare fewer rows than they write
    written = formulas.iter_rows() if formulas else None
    for row in values.iter_rows():
        texts = [_text(c.value, c.number_format) if c.value is not None else "" for c in row]
        for index, cell in enumerate(next(written) if written else ()):
            if cell.data_type == "f" and row[index].value is None and row[index].data_type == "n":
                texts[index] = _UNCALCULATED
        yield texts


def _xls(content: bytes) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,
        logfile=io.StringIO(),
    )

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return _text(bool(cell.value), "")
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 1e6:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return _text(moment if cell.value >= 1 else moment.time(), "")
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _text(cell.value, style.format_str if style else "")

    counter = _Counter()
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        rows = ([text(cell) for cell in sheet.row(number)] for number in range(sheet.nrows))
        epoch = _EPOCH_1904 if book.datemode else EXCEL_EPOCH
        merged = [(first + 1, last, column) for first, last, column, _ in sheet.merged_cells]
        yield counter.sheet(
            sheet.name, _filled_down(rows, merged), epoch, hidden=bool(sheet.visibility)
        )
        book.unload_sheet(index)


def _text(value: object, style: str | None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        # A spreadsheet works to 15 digits. What lies beyond is the noise of binary fractions.
        number = Decimal(f"{value:.15g}" if isinstance(value, float) else value)
        if style and "%" in _LITERALS.sub("", style):
            return Figure(f"{number.scaleb(2):f}%")
        return Figure(f"{number:f}")
    if isinstance(value, dt.datetime):
        return str(value.replace(microsecond=0)).removesuffix(" 00:00:00")
    return str(value)
