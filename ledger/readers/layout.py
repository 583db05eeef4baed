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

_IN_RUSSIAN = re.compile(r"(итого?|всего|подытог)\b.*|.+ итог", re.IGNORECASE | re.DOTALL)
_ALONE = re.compile(r"(?i:(grand |sub-?)?totals?|sum|сумма):?|Total [a-z].*")
_IN_ENGLISH = re.compile(r"(grand |sub-?)?totals?\b.*|.+ total", re.IGNORECASE | re.DOTALL)
_MAY_BE_TOTAL = re.compile("итог|ытог|всего|total|sum|сумма", re.IGNORECASE)
_PROSE = re.compile(r"\s*(#|\*|`{3}|\S+[ :_]+\S)")
_SIGNATURE = re.compile(
    r"\s*(главный )?(бухгалтер|исполнитель|руководитель|начальник|подпись)\b|.*___|`{3}",
    re.IGNORECASE,
)


class Body:
    """The data rows, each as wide as the header, unless it is at fault."""

    def __init__(
        self, grid: Grid, line: int, header: Sequence[str], keys: Collection[int], reading: Reading
    ) -> None:
        """`keys` are the columns of dates and names, which a row of totals does not fill."""
        self._grid, self._line, self._header, self._keys = grid, line, list(header), keys
        self._first = next(cell.strip() for cell in header if cell.strip())
        self.units: Sequence[str] = ()  # the row of them below the header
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
        stated = [(line, "".join(cells[index : index + 1]).strip()) for line, cells in self._totals]
        total = total_of(map(Decimal, values))
        readings = []
        for mark in ".,":
            numbers = (figures.plain(figures.split_unit(cell)[0], mark) for _, cell in stated)
            if sums := [Decimal(each) for each in numbers if each]:
                readings += [sums[-1], total_of(sums)]  # a grand total, or subtotals alone
        if readings and all(abs(each - total) >= 1 for each in readings):
            line, cell = stated[-1]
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
                elif (apart or cells[0][:1] in "#`") and _is_remark(cells):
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
        for line, cells in remarks:
            if not _SIGNATURE.match(text := " ".join(_trimmed(cells))):
                cause = f"{shown(text)} is taken for a remark below the table, and is left out."
                remedy = "If it is data, fill in its row."
                remedy = "The numbers are read as units." if vocabulary.is_scaled(text) else remedy
                reading.warn(self._before + line, None, cause, remedy)
        if stray is not None:
            cause = "A column has values and no header."
            reading.warn(self._before + stray, None, cause, "It is ignored.")

    def _not_data(self, cells: Sequence[str]) -> str | None:
        first = cells[0].strip() or next(cell for cell in cells if cell.strip())
        if first.strip() == self._first and _trimmed(cells) == _trimmed(self._header):
            return "the header again"
        if not self._count:
            filled = [cell.strip() for cell in cells if cell.strip()]
            if all(map(vocabulary.is_unit, filled)):
                self.units = cells
                return "the units"
            if len(filled) > 1 and filled == [str(n) for n in range(1, len(filled) + 1)]:
                return "the numbers of the columns"
        return "totals" if self._is_total(first, cells) else None

    def _is_total(self, first: str, cells: Sequence[str]) -> bool:
        keys = [cells[index].strip() if index < len(cells) else "" for index in self._keys]
        if not _MAY_BE_TOTAL.search(" ".join([first, *keys])):
            return False
        first = first.strip()[:200]
        if any(_IN_RUSSIAN.fullmatch(cell[:200]) for cell in (first, *keys)):
            return True
        # A portfolio or a security may have such an English name, and then its row is filled.
        others = [cell for cell in keys if cell not in ("", "x", "х", "-", first)]
        labelled = _ALONE.fullmatch(first) or (len(keys) > 1 and _IN_ENGLISH.fullmatch(first))
        return bool(labelled) and not others


def _is_remark(cells: Sequence[str]) -> bool:
    """Words alone in their row, or a signature."""
    first, *others = (cell for cell in cells if cell.strip())
    return bool(_SIGNATURE.match(first) or (_PROSE.match(first) and not others))


def _trimmed(cells: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in cells if cell.strip()]
