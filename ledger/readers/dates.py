"""Dates as people and spreadsheets write them, and the order of day and month in a column."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, timedelta

from attrs import define, field

from ledger.readers.cells import BadCell, shown
from ledger.readers.figures import Undecided
from ledger.readers.options import DAY_FIRST, MONTH_FIRST

EXCEL_EPOCH = date(1899, 12, 30)
ORDER_NAMES = {DAY_FIRST: "the day first", MONTH_FIRST: "the month first"}

_TIME = re.compile(
    r"(?:T|,? +)(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?)(?: ?[AP]M)? ?(Z|UTC|MSK|[+-]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
_MOSCOW = ("MSK", "+03:00", "+0300")
_YEAR_WORD = re.compile(r" ?г(?:\.|ода)?$", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)", re.ASCII)
_DAY_THEN_NAME = re.compile(r"[«\"]?([0-9]{1,2})[»\"]?[-/. ]*([^\W\d]{3,})[-/., ]*([0-9]{2,4})")
_NAME_THEN_DAY = re.compile(r"([^\W\d]{3,})[-/. ]+([0-9]{1,2})[-/, ]+([0-9]{2,4})")
# From 1954 to 2173. A smaller number is more likely a year or a quantity.
_SERIAL = re.compile(r"([2-9]\d{4})(?:[.,]\d+)?", re.ASCII)
_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
)
_MONTHS = {
    name[:length]: month
    for names in _MONTH_NAMES
    for month, name in enumerate(names.split(), 1)
    for length in (3, 4, 5, len(name))
}
_LAST_CENTURY_FROM = 90  # a maturity in '41 is 2041, and no security here is older than 1990


def iso(cell: str, order: str, epoch: date) -> str:
    """As year-month-day. Whether there is such a day is left to the column's own check."""
    spelled = _without_time(cell)
    if match := _YEAR_FIRST.fullmatch(spelled):
        return _joined(*filter(None, match.groups()))
    if match := _YEAR_LAST.fullmatch(spelled):
        first, separator, second, year = match.groups()
        day_first = separator == "." or order == DAY_FIRST
        return _joined(year, *((second, first) if day_first else (first, second)))
    if match := _SERIAL.fullmatch(spelled):
        return str(epoch + timedelta(int(match[1])))
    for pattern, places in ((_DAY_THEN_NAME, (1, 2)), (_NAME_THEN_DAY, (2, 1))):
        if match := pattern.fullmatch(spelled):
            day, name = match.group(*places)
            if name.lower() in _MONTHS:
                return _joined(match[3], str(_MONTHS[name.lower()]), day)
    return cell


def _without_time(cell: str) -> str:
    cell = " ".join(cell[:100].split())
    if time := _TIME.search(cell):
        # 21:00 in UTC is how a Moscow midnight is often exported, and that is the next day.
        if time[2] and time[2].upper() not in _MOSCOW and time[1].strip("0:.,"):
            cause = f"{shown(cell)} is in another time zone than Moscow's."
            raise BadCell(cause, "Give the date alone.")
        cell = cell[: time.start()]
    return _YEAR_WORD.sub("", cell)


def _joined(year: str, month: str, day: str) -> str:
    if len(year) == 2:
        year = ("19" if int(year) >= _LAST_CENTURY_FROM else "20") + year
    return f"{year}-{month:0>2}-{day:0>2}"


@define
class Orders:
    """What the cells of one column show of their order. Each example is a row and its cell."""

    only: dict[str, tuple[int, str]] = field(factory=dict)
    either: tuple[int, str] | None = None
    seen: set[str] = field(factory=set)

    def see(self, numbers: Iterable[int], cells: Sequence[str]) -> None:
        if self.seen.issuperset(cells):
            return
        for number, cell in zip(numbers, cells, strict=True):
            if cell not in self.seen:
                self.seen.add(cell)
                self._see(number, cell.strip())

    def _see(self, row: int, cell: str) -> None:
        match = _YEAR_LAST.match(cell)
        if match is None or match[2] == ".":
            return
        first, second = int(match[1]), int(match[3])
        if match[2] == "-" and len(match[4]) == 2:  # the year may come first, too
            self.either = self.either or (row, cell)
        elif first > 12 >= second or second > 12 >= first:
            self.only.setdefault(DAY_FIRST if first > 12 else MONTH_FIRST, (row, cell))
        elif first != second and max(first, second) <= 12:
            self.either = self.either or (row, cell)


def date_order(own: Orders, others: Sequence[Orders]) -> str:
    """The column's own dates decide; if they cannot, the table's other columns of dates."""
    if len(own.only) == 2:
        (row, day), (later, month) = own.only[DAY_FIRST], own.only[MONTH_FIRST]
        cause = f"The column has the day first in {shown(day)} and the month in {shown(month)}."
        raise Undecided(cause, "Write all its dates in one order.", max(row, later))
    orders = own.only.keys() or {order for each in others for order in each.only}
    if len(orders) == 1 or own.either is None:
        return min(orders, default=DAY_FIRST)
    row, cell = own.either
    cause = (
        f"{shown(cell)} may have the day first or the month, and the column does not show which."
    )
    raise Undecided(cause, "Give --date-order dmy or --date-order mdy.", row)
