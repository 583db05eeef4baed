"""The rows below a header that are data: not units, totals, a repeated header or a signature."""

import re
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal

from calc.numbers import total_of
from ledger.readers import figures, vocabulary
from ledger.readers.cells import shown
from ledger.readers.grids import Grid
from ledger.readers.spelling import Line
from ledger.readers.tables import Reading, Unreadable

_TOTAL = re.compile(
    r"\s*(?:(итого?|всего|(?:общий|промежуточный) итог|(?:grand |sub-?)?totals?|sum|сумма)\b(.*)"
    r"|.+ (итог|total))\s*",
    re.IGNORECASE | re.DOTALL,
)
_MAY_BE_TOTAL = re.compile("итог|всего|total|sum|сумма", re.IGNORECASE)
_PROSE = re.compile(r"\s*(#|\*|`{3}|\S+[ :_]+\S)")


class Body:
    """The data rows, each as wide as the header, unless it is at fault."""

    def __init__(
        self, grid: Grid, line: int, header: Sequence[str], keys: Collection[int], reading: Reading
    ) -> None:
        """`keys` are the columns of dates and names, which a row of totals does not fill."""
        self._grid, self._line, self._header, self._keys = grid, line, list(header), keys
        self._before = reading.rows_before
        self._left_out: dict[int, str] = {}
        self._count, self._end = 0, line
        self._widths: set[int] = set()
        self._totals: list[Line] = []
        self._survey(reading)
        for line, what in list(self._left_out.items())[:20]:
            reading.note(f"Row {line} is left out, as {what}.")

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Line]:
        width = len(self._header)
        named = max(index for index, cell in enumerate(self._header) if cell.strip()) + 1
        in_workbook = not self._grid.dialect.delimiter
        for line, cells in self._lines():
            if line not in self._left_out:
                # A short line may be cut off, and one longer than the rest has a stray separator.
                even = len(cells) >= named and (len(cells) < width or len(self._widths) == 1)
                if len(cells) != width and (in_workbook or (even and not any(cells[width:]))):
                    cells = [*cells[:width], *[""] * (width - len(cells))]
                yield self._before + line, cells

    def check_total(self, index: int, values: Sequence[str], reading: Reading) -> None:
        """A total that the rows do not come to is the one sign that some were lost."""
        for line, cells in self._totals[-1:]:
            cell = cells[index].strip() if index < len(cells) else ""
            number = figures.split_unit(cell)[0]
            stated = {Decimal(each) for mark in ".," if (each := figures.plain(number, mark))}
            total = total_of(map(Decimal, values))
            if stated and len(self._totals) == 1 and all(abs(s - total) >= 1 for s in stated):
                cause = f"The total is {shown(cell)}, and the rows come to {total:f}."
                column = self._header[index].strip()
                reading.warn(self._before + line, column, cause, "Check that no row is missing.")

    def _lines(self) -> Iterator[Line]:
        for line, cells in self._grid.lines(self._line) if self._end > self._line else ():
            yield line, cells
            if line >= self._end:
                return

    def _survey(self, reading: Reading) -> None:
        apart = False  # whether a gap or a total lies between the data and this row
        remarks: list[Line] = []
        unnamed = [index for index, cell in enumerate(self._header) if index and not cell.strip()]
        stray: int | None = None
        try:
            for line, cells in self._grid.lines(self._line):
                apart |= line > self._end + 1 and self._count > 0
                self._end = line
                if what := self._not_data(cells):
                    self._left_out[line] = what
                    apart |= what == "totals"
                    self._totals += [(line, cells)] * (what == "totals")
                elif (apart or cells[0][:1] in "#`") and self._is_remark(cells):
                    remarks.append((line, cells))
                else:
                    self._count += 1 + len(remarks)
                    apart, remarks = False, []
                    self._widths.add(len(cells))
                    if stray is None and (unnamed or not self._grid.dialect.delimiter):
                        beyond = [*(cells[i] for i in unnamed if i < len(cells))]
                        stray = line if any([*beyond, *cells[len(self._header) :]]) else None
        except Unreadable as error:
            reading.refuse(
                error.row, None, error.cause, f"{error.remedy} No later row was checked."
            )
        self._left_out |= {line: "a remark below the table" for line, _ in remarks}
        if stray is not None:
            cause = "A column has values and no header."
            reading.warn(self._before + stray, None, cause, "It is ignored.")

    def _not_data(self, cells: Sequence[str]) -> str | None:
        first = cells[0].strip() or next(cell for cell in cells if cell.strip())
        if cells == self._header:
            return "the header again"
        if not self._count:
            filled = [cell.strip() for cell in cells if cell.strip()]
            if all(map(vocabulary.is_unit, filled)):
                return "the units"
            if len(filled) > 2 and filled == [str(n) for n in range(1, len(filled) + 1)]:
                return "the numbers of the columns"
        if _MAY_BE_TOTAL.search(first) and (total := _TOTAL.fullmatch(first[:200])):
            keys = [cells[i] if i < len(cells) else "" for i in self._keys]
            others = [
                cell for cell in keys if cell.strip() not in ("", "x", "х", "-", first.strip())
            ]
            alone = total[1] and (not total[1].isascii() or not total[2].strip(": "))
            if not others and (alone or len(keys) > 1):
                return "totals"
        return None

    def _is_remark(self, cells: Sequence[str]) -> bool:
        """Words alone in their row; or, like a signature, with no figure and below a sum."""
        first, *others = (cell for cell in cells if cell.strip())
        summed = any(_has_digit(total) for _, total in self._totals[-1:])
        return bool(_PROSE.match(first)) and (not others or (summed and not _has_digit(others)))


def _has_digit(cells: Sequence[str]) -> bool:
    return any(map(str.isdigit, "".join(cells)))
