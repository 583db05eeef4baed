"""How a table that people made spells its cells. Each column is decided once, as a whole."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import lru_cache
from itertools import islice

from attrs import define, field, frozen

from ledger.readers import cells, dates, figures
from ledger.readers.cells import BadCell, Form, Parse, shown
from ledger.readers.figures import MARK_NAMES, POINT, Figure, Marks, Undecided
from ledger.readers.options import DATE_ORDERS, DECIMAL_MARKS, Options

Line = tuple[int, Sequence[str]]

_NO_VALUE = re.compile(r"#N/A( .*)?|#Н/Д|#NA|n/a|н/д|null|[-–—]", re.IGNORECASE)
_NO_FIGURE = re.compile(r"NA|n\.a\.|none|NaT", re.IGNORECASE)
_ERROR = re.compile(r"#[A-ZА-Я/0_ ]+[!?]|#{3,}|Err:\d+")
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+")
_DIGITS_KEPT = 15
_BATCH = 5_000


@frozen
class Dialect:
    """What the file as a whole shows of how its cells are written."""

    delimiter: str = ""  # none in a workbook
    epoch: date = dates.EXCEL_EPOCH


@define
class Spelling:
    """For each column, by its index: how to parse its cells, and what is to be said of it."""

    parsers: dict[int, Parse] = field(factory=dict)
    undecided: dict[int, Undecided] = field(factory=dict)
    notes: dict[int, str] = field(factory=dict)
    doubts: dict[int, tuple[str, str]] = field(factory=dict)  # a cause and its remedy
    no_values: Counter[int] = field(factory=Counter)  # cells such as #N/A, counted as parsed

    @classmethod
    def of(
        cls, rows: Iterable[Line], parsers: Mapping[int, Parse], dialect: Dialect, options: Options
    ) -> "Spelling":
        forms = {index: cells.form_of(parse) for index, parse in parsers.items()}
        marks = {i: Marks() for i, form in forms.items() if form not in (Form.TEXT, Form.DATE)}
        orders = {index: dates.Orders() for index, form in forms.items() if form is Form.DATE}
        seeing: dict[int, Marks | dates.Orders] = {**marks, **orders}
        for numbers, columns in _batches(rows, max(parsers, default=0) + 1) if seeing else ():
            for index, evidence in seeing.items():
                evidence.see(numbers, columns[index])
        spelling = cls()
        for index, parse in parsers.items():
            form = forms[index]
            if form is Form.TEXT:
                spelling.parsers[index] = spelling._of_texts(index, parse)
                continue
            ways = (
                {o: spelling._of_dates(index, parse, o, dialect.epoch) for o in DATE_ORDERS}
                if form is Form.DATE
                else {mark: spelling._of_numbers(index, parse, mark, form) for mark in MARK_NAMES}
            )
            try:
                spelling.parsers[index] = ways[
                    spelling._order(index, orders, options)
                    if form is Form.DATE
                    else spelling._mark(index, marks, form, dialect, options)
                ]
            except Undecided as undecided:
                spelling.undecided[index] = undecided
                spelling.parsers[index] = _either(*ways.values())
        return spelling

    def _mark(
        self, index: int, marks: Mapping[int, Marks], form: Form, dialect: Dialect, options: Options
    ) -> str:
        own = marks[index]
        if options.decimal:
            mark = DECIMAL_MARKS[options.decimal]
            for row, cell in (example for other, example in own.only.items() if other != mark):
                raise _against(f"--decimal {options.decimal}", row, cell)
        else:
            others = [each for place, each in marks.items() if place != index]
            whole, price = form is Form.COUNT, form in (Form.PRICE, Form.PERCENT)
            mark, usual = figures.decimal_mark(
                own, others, dialect.delimiter, whole=whole, price=price
            )
            if usual:
                cause = f"{shown(own.either[mark][1])} is read with a decimal {MARK_NAMES[mark]}."
                self.doubts[index] = cause, "If that separates thousands, say so with --decimal."
        if own.only or own.either:
            self.notes[index] = f"a decimal {MARK_NAMES[mark]}"
        return mark

    def _order(self, index: int, orders: Mapping[int, dates.Orders], options: Options) -> str:
        own = orders[index]
        if order := options.date_order:
            for row, cell in (example for other, example in own.only.items() if other != order):
                raise _against(f"--date-order {order}", row, cell)
        else:
            order = dates.date_order(own, [each for i, each in orders.items() if i != index])
        if own.only or own.either:
            self.notes[index] = dates.ORDER_NAMES[order]
        return order

    def _of_numbers(self, index: int, parse: Parse, mark: str, form: Form) -> Parse:
        is_normal = cells.NORMAL_NUMBER.fullmatch if mark == POINT else str.isdecimal

        def parse_number(cell: str) -> str | None:
            if is_normal(cell):
                return parse(cell)
            if self._is_no_value(index, cell, figure=True):
                return None
            number, unit = figures.split_unit(cell)
            if unit == "%" and form is not Form.PERCENT:
                cause = f"{shown(cell)} is a percentage, and this column holds none."
                raise BadCell(cause, "Check the column, and the cell's format.")
            if unit == "RUB":
                self.doubts[index] = IN_ROUBLES
            spelled = figures.plain(number, POINT if isinstance(cell, Figure) else mark)
            if spelled is None:
                remedy = "Write digits alone, with no word or currency sign, such as 1234.5."
                raise BadCell(f"{shown(cell)} is not a number.", remedy)
            return _as_written(parse, spelled, cell)

        return parse_number

    def _of_dates(self, index: int, parse: Parse, order: str, epoch: date) -> Parse:
        @lru_cache(maxsize=16_384)
        def parsed(cell: str) -> str | None:
            return _as_written(parse, dates.iso(cell, order, epoch), cell)

        return lambda cell: None if self._is_no_value(index, cell, figure=True) else parsed(cell)

    def _of_texts(self, index: int, parse: Parse) -> Parse:
        def parse_text(cell: str) -> str | None:
            if _ROUNDED.fullmatch(cell) or (type(cell) is Figure and len(cell) > _DIGITS_KEPT):
                cause = f"{shown(cell)} is a code that a spreadsheet took for a number and rounded."
                raise BadCell(cause, "Format the column as text, and enter it again.")
            return None if self._is_no_value(index, cell, figure=False) else parse(cell)

        return parse_text

    def _is_no_value(self, index: int, cell: str, *, figure: bool) -> bool:
        if cell[0].isdigit():
            return False
        if _NO_VALUE.fullmatch(cell) or (figure and _NO_FIGURE.fullmatch(cell)):
            self.no_values[index] += 1
            return True
        if _ERROR.fullmatch(cell):
            remedy = (
                "Correct its formula, or open the workbook and save it so that it is calculated."
            )
            raise BadCell(f"{shown(cell)} is a spreadsheet's error.", remedy)
        return False


IN_ROUBLES = (
    "The column is marked as roubles, and the mark is not read.",
    "Check its unit: a bond's price is a percentage of its face, in the currency of the face.",
)


def is_no_value(cell: str) -> bool:
    return not cell.strip() or bool(_NO_VALUE.fullmatch(cell.strip()))


def _either(one: Parse, other: Parse) -> Parse:
    """For a column that is refused: its cells that are wrong both ways are still reported."""

    def parse(cell: str) -> str | None:
        try:
            return one(cell)
        except BadCell:
            return other(cell)

    return parse


def _as_written(parse: Parse, spelled: str, cell: str) -> str | None:
    """A complaint quotes the cell as the file has it."""
    try:
        return parse(spelled)
    except BadCell as bad:
        raise BadCell(bad.cause.replace(shown(spelled), shown(cell)), bad.remedy) from None


def _against(option: str, row: int, cell: str) -> Undecided:
    remedy = "Leave the option out, or import this file on its own."
    return Undecided(f"{shown(cell)} contradicts {option}.", remedy, row)


def _batches(
    rows: Iterable[Line], width: int
) -> Iterator[tuple[Sequence[int], list[Sequence[str]]]]:
    """Some rows at a time, as their numbers and their columns."""
    wide = (row for row in rows if len(row[1]) >= width)
    while batch := list(islice(wide, _BATCH)):
        numbers, lines = zip(*batch, strict=True)
        yield numbers, list(zip(*lines, strict=False))
