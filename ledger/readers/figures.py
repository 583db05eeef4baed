"""Numbers as people write them, and the decimal mark of a column."""

import re
from collections.abc import Iterable, Sequence

from attrs import define, field

from ledger.readers.cells import BadCell, shown

POINT, COMMA = ".", ","
MARK_NAMES = {POINT: "point", COMMA: "comma"}
_OTHER = {POINT: COMMA, COMMA: POINT}

_SIGNS = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u202f'’", " ")
    | dict.fromkeys("−–‒‐‑", "-")
    | {chr(ord(each) + 0xFEE0): each for each in "0123456789.,%+-"}  # full-width forms
)
_UNIT = re.compile(r" *(?:(%)|(₽|руб\.?|р\.|RUB)|шт\.?|pcs\.?)$", re.IGNORECASE)
_NEGATIVE = re.compile(r"\( *(.+?) *\)|- *(.+)|(.+?) *-")
_SPELLINGS = {
    mark: re.compile(
        rf"\+?(?=\{mark}?\d)(\d*|[1-9]\d{{0,2}}(?:(?:\{other}\d{{3}})+|(?: \d{{3}})+))"
        rf"(?:\{mark}(\d*))?([eE][+-]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}
_UNGROUPED = re.compile(r"^-?\d{4}", re.MULTILINE)


class Figure(str):
    """A number that a workbook holds as a number. Its point is beyond doubt."""

    __slots__ = ()

    def strip(self, _: str | None = None, /) -> "Figure":
        return self


def split_unit(cell: str) -> tuple[str, str]:
    """The number, and "%", "RUB" or nothing."""
    cell = cell.translate(_SIGNS)
    if unit := _UNIT.search(cell):
        return cell[: unit.start()], "%" if unit[1] else "RUB" if unit[2] else ""
    return cell, ""


def plain(number: str, mark: str) -> str | None:
    """With a point, and no separators. None if it is no number under this decimal mark."""
    negative = _NEGATIVE.fullmatch(number) if len(number) < 100 else None
    match = _SPELLINGS[mark].fullmatch(
        next(filter(None, negative.groups())) if negative else number
    )
    if match is None:
        return None
    whole = match[1].replace(" ", "").replace(_OTHER[mark], "")
    return f"{'-' * bool(negative)}{whole or 0}.{match[2] or 0}{match[3] or ''}"


@define
class Marks:
    """What the cells of one column show of its decimal mark. Each example is a row and its cell."""

    only: dict[str, tuple[int, str]] = field(factory=dict)  # a cell that reads under this mark only
    either: dict[str, tuple[int, str]] = field(factory=dict)  # 1,250 or 1.250, by its separator
    grouped: bool = False  # whether a cell certainly has a point or a comma between thousands
    ungrouped: bool = False  # whether one of a thousand or more has neither
    fractional: bool = False  # whether one of `either` would be no whole number

    def see(self, numbers: Iterable[int], cells: Sequence[str]) -> None:
        written = "\n".join([cell for cell in cells if type(cell) is str])
        self.ungrouped = self.ungrouped or bool(_UNGROUPED.search(written))
        if (
            written.isascii()
            and not {mark for mark in _OTHER if mark in written} - self.only.keys()
        ):
            return
        for number, cell in zip(numbers, cells, strict=True):
            if type(cell) is str and not cell.isdigit():
                self._see(number, cell.strip())

    def _see(self, row: int, cell: str) -> None:
        number = split_unit(cell)[0]
        separators = [mark for mark in _OTHER if mark in number]
        fits = [mark for mark in _OTHER if separators and plain(number, mark)]
        if len(fits) == 1:
            self.only.setdefault(fits[0], (row, cell))
            self.grouped |= _OTHER[fits[0]] in number
        elif fits:
            self.either.setdefault(separators[0], (row, cell))
            self.fractional |= separators[0] + "000" not in number


class Undecided(BadCell):
    """A column that cannot be read until the user says how."""

    def __init__(self, cause: str, remedy: str, row: int) -> None:
        super().__init__(cause, remedy)
        self.row = row


def decimal_mark(
    own: Marks, others: Sequence[Marks], delimiter: str, *, whole: bool, price: bool
) -> tuple[str, bool]:
    """The column's mark, and whether it is only what is usual. `price`: three decimals are."""
    if len(own.only) == 2:
        (row, point), (later, comma) = own.only[POINT], own.only[COMMA]
        cause = (
            f"The column has a decimal point in {shown(point)} and a decimal comma in "
            f"{shown(comma)}."
        )
        raise Undecided(cause, "Write all its numbers with one mark.", max(row, later))
    if own.only and (own.grouped or own.either.keys() <= own.only.keys()):
        return next(iter(own.only)), False
    if not own.either:
        return POINT, False
    seen = next(mark for mark in own.either if mark not in own.only)
    shown_by = {mark for each in (own, *others) for mark in each.only}
    if own.only:
        if shown_by == own.only.keys() and not own.ungrouped and (not price or seen == delimiter):
            return next(iter(own.only)), False
    elif len(own.either) == 1:
        if whole and own.fractional and not own.ungrouped:
            return _OTHER[seen], False
        plainly = own.ungrouped or (seen, delimiter) == (POINT, COMMA)
        if shown_by == {seen} or (plainly and not shown_by):
            return seen, False
        grouping = any(each.grouped for each in others) or (seen == delimiter and not price)
        if shown_by == {_OTHER[seen]} and grouping and not own.ungrouped:
            return _OTHER[seen], False
        if price and not shown_by and seen == POINT:
            return seen, True
    row, cell = own.either[seen]
    number = split_unit(cell)[0]
    small, large = plain(number, seen), (plain(number, _OTHER[seen]) or "").removesuffix(".0")
    cause = f"{shown(cell)} may be {small} or {large}, and the column does not show which."
    remedy = f"Give --decimal {MARK_NAMES[seen]} for the first, or --decimal "
    raise Undecided(cause, f"{remedy}{MARK_NAMES[_OTHER[seen]]} for the second.", row)
