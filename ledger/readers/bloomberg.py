"""Price sheets in the style of Bloomberg's spreadsheet add-in.

A list has a security in each row. A history has a date in each row, and names its securities above
their fields, side by side or one block under another.
"""

import re
from collections.abc import Iterator, Sequence

from attrs import define, field

from calc.facts import kinds
from calc.facts.kinds import looks_like_isin
from ledger.readers import vocabulary
from ledger.readers.cells import shown
from ledger.readers.grids import Grid
from ledger.readers.plain import TABLES_BY_NAME
from ledger.readers.spelling import is_no_value
from ledger.readers.tables import Reading, Table, Unreadable
from ledger.readers.vocabulary import word

Record = dict[str, str]


def _words(**columns: str) -> dict[str, str]:
    return {word(each): column for column, names in columns.items() for each in names.split(",")}


_FIELDS = _words(
    price="PX_LAST,LAST_PRICE",
    mid="PX_MID,MID_PRICE",
    bid="PX_BID,BID_PRICE",
    ask="PX_ASK,ASK_PRICE",
    score="BVAL_SCORE,BVAL_FINAL_SCORE",
)
_KEYS = _words(
    date="date,dates,дата,trade date,price date,PX_DT,PX_CLOSE_DT,LAST_UPDATE_DT",
    instrument="security,securities,ticker,instrument,isin,ID_ISIN,тикер",
    source="source,PRICING_SOURCE,PCS",
)
_MNEMONIC = re.compile(r"\s*(PX_(LAST|MID|BID|ASK)|BVAL_SCORE)\s*", re.IGNORECASE)
_NO_PRICE = re.compile(r"\b(?!PX_LAST|PX_MID)[A-Z]+_[A-Z_]+\b|yield", re.IGNORECASE)
_NOT_SECURITIES = ("index", "curncy", "comdty")
_SECURITY = re.compile(
    r"(?:/isin/)?([^,;\t|]{1,80}?) +(Corp|Govt|Equity|Mtge|Pfd|Muni|Index|Curncy|Comdty)",
    re.IGNORECASE,
)
_SOURCE = re.compile(r" ?@?(?<![A-Z0-9])(BGN|BVAL|(?<=@)\w+)(?![A-Z0-9])", re.IGNORECASE)
_MOSCOW = re.compile(r" +(RM|RX|RU)$", re.IGNORECASE)
_COLUMNS = ("date", "instrument", "source", "price", "bid", "ask", "score")
_FIGURES = _COLUMNS[3:]
_QUOTES = TABLES_BY_NAME["quotes"].columns
_LAYOUT = "Put each security above its fields, with Date first and each field once."


def fits(grid: Grid) -> bool:
    """Positions with a column of prices are still positions."""
    quantity = {"quantity", *map(word, vocabulary.other_names("positions", "quantity"))}
    return any(
        (any(map(_MNEMONIC.fullmatch, cells)) or _heads_securities(cells))
        and quantity.isdisjoint(each for cell in cells for each in vocabulary.words_of(cell))
        for _, cells in grid.top
        if len(cells) > 1
    )


def read(grid: Grid, reading: Reading) -> None:
    sheet = _Sheet(reading.options.date or "")
    lines = [(reading.rows_before + line, cells) for line, cells in grid.lines(0)]
    records = [(line, record) for line, cells in lines for record in sheet.records(line, cells)]
    named = {each.upper() for each in _SOURCE.findall(f"{sheet.titles} {grid.sheet}")}
    source = reading.options.source or (named.pop() if len(named) == 1 else "")
    rows = []
    for line, record in records:
        if record["instrument"].strip().lower().endswith(_NOT_SECURITIES):
            sheet.unread.setdefault(record["instrument"].strip(), line)
            continue
        record["instrument"], own = _split(record["instrument"])
        record["source"] = record.get("source") or own or record["stated"] or source
        if not record["source"]:
            cause = f"Nothing says whether {shown(record['instrument'])} is priced by BGN or BVAL."
            raise Unreadable(cause, "Give --source BGN or --source BVAL.", line)
        record["price"] = record.get("price", record.get("mid", ""))
        if not all(is_no_value(record.get(column, "")) for column in ("date", *_FIGURES)):
            rows.append((line, [record.get(column, "") for column in _COLUMNS]))
    for what, line in sheet.unread.items():
        reading.warn(line, None, f"{shown(what)} is no price of a security.", "It is ignored.")
    reading.note(f"It is a Bloomberg sheet; its fields are {', '.join(sheet.labels.values())}.")
    labels = [sheet.labels.get(column, column) for column in _COLUMNS]
    for line, row in reading.rows(Table(labels, rows, grid.dialect, _COLUMNS), _QUOTES):
        if not row.keys().isdisjoint(_FIGURES):
            reading.state(kinds.QUOTE, row.pop("instrument"), row, line)
    if reading.tables is not None:
        reading.tables[-1] = Table(sheet.header, lines)


def _is_security(cell: str) -> bool:
    return bool(_SECURITY.fullmatch(cell.strip())) or looks_like_isin(cell.strip())


def _heads_securities(cells: Sequence[str]) -> bool:
    """Date, and then a column for each security."""
    filled = [cell.strip() for cell in cells[1:] if cell.strip()]
    dated = _KEYS.get(word(cells[0])) == "date"
    return dated and bool(filled) and all(map(_SECURITY.fullmatch, filled))


def _split(security: str) -> tuple[str, str]:
    """Its name, and its pricing source. A share listed abroad keeps its exchange, as another."""
    name = match[1] if (match := _SECURITY.fullmatch(security.strip())) else security.strip()
    source = _SOURCE.search(name)
    name = _MOSCOW.sub("", _SOURCE.sub("", name.removeprefix("/isin/")))
    return name, source[1] if source else ""


def _nearest(places: Sequence[int] | dict[int, str], index: int) -> int:
    """The last at or before a column, or -1."""
    return max((place for place in places if place <= index), default=-1)


@define
class _Sheet:
    """Goes down the rows, and keeps what the rows above say of each column."""

    date: str
    header: Sequence[str] = ()
    titles: str = ""
    labels: dict[str, str] = field(factory=dict)  # each field, as the sheet heads it
    unread: dict[str, int] = field(factory=dict)  # with the row where each is first met
    _securities: dict[int, str] = field(factory=dict)
    _sources: dict[int, str] = field(factory=dict)
    _fields: dict[int, str] = field(factory=dict)
    _keys: dict[int, str] = field(factory=dict)
    _in_data: bool = False

    def records(self, line: int, cells: Sequence[str]) -> Iterator[Record]:
        label, names = _KEYS.get(word(cells[0])), any(map(_is_security, cells))
        filled = {i: cell for i, cell in enumerate(cells) if cell.strip() and (i or not label)}
        is_header = len(cells) > 1 and any(word(cell) in _FIELDS for cell in cells)
        if is_header or _heads_securities(cells):
            self._end_block()
            self._begin(line, cells, {} if is_header else filled)
        elif self._fields and self._is_list(names):
            yield self._of_list(line, cells)
        elif names or label in ("instrument", "source"):
            self._end_block()
            if label == "source":
                self._sources = filled
            else:
                self._securities = filled
        elif self._fields:
            yield from self._of_history(line, cells)
        elif self.header and cells[0][:1].isdigit():
            raise Unreadable("No header names the fields of this row.", _LAYOUT, line)
        else:
            self.titles += " ".join(["", *cells])

    def _end_block(self) -> None:
        """A block of a history takes no name and no source from the block above it."""
        if self._in_data:
            self._securities, self._sources, self._fields, self._in_data = {}, {}, {}, False

    def _begin(self, line: int, cells: Sequence[str], securities: dict[int, str]) -> None:
        self.header, self._securities = cells, securities or self._securities
        self._keys = {i: _KEYS[word(c)] for i, c in enumerate(cells) if word(c) in _KEYS}
        self._fields = {i: _FIELDS[word(c)] for i, c in enumerate(cells) if word(c) in _FIELDS}
        self.labels |= {name: cells[i].strip() for i, name in self._fields.items()}
        if securities:
            if other := _NO_PRICE.search(self.titles):
                cause = f"The title speaks of {other[0]}, and no row names the fields."
                raise Unreadable(cause, _LAYOUT, line)
            self._fields = dict.fromkeys(securities, "price")
            self.labels.setdefault("price", "price")
        for index, cell in enumerate(cells):
            if cell.strip() and index not in self._keys | self._fields:
                self.unread.setdefault(cell.strip(), line)

    def _is_list(self, names: bool) -> bool:
        return "instrument" in self._keys.values() or (names and not self._securities)

    def _of_list(self, line: int, cells: Sequence[str]) -> Record:
        self._check_width(line, cells)
        named = [cell for cell in cells if _is_security(cell)]
        record: Record = {}
        for index, name in (self._keys | self._fields).items():
            cell = cells[index] if index < len(cells) else ""
            if name == "instrument":
                named += [cell] * bool(cell.strip())
            elif name in record:
                cause = f"The list has {shown(self.header[index])} twice."
                raise Unreadable(cause, "Give each date and source a row of its own.", line)
            else:
                record[name] = cell
        if "date" not in record and not self.date:
            raise Unreadable("The sheet does not date its prices.", "Give --date.", line)
        # An ISIN names a bond more surely than a ticker with its coupon and maturity does.
        isins = [cell for cell in named if looks_like_isin(_split(cell)[0])]
        stated = [*(_split(cell)[1] for cell in named), *self._sources.values()]
        known = {"instrument": [*isins, *named, ""][0], "stated": next(filter(None, stated), "")}
        return {"date": self.date} | record | known

    def _of_history(self, line: int, cells: Sequence[str]) -> Iterator[Record]:
        self._in_data = True
        self._check_width(line, cells)
        dated = [index for index, name in self._keys.items() if name == "date"]
        # A column of dates may have no header, and then it starts its block.
        dated = dated or [i - 1 for i in self._fields if i and not self.header[i - 1].strip()]
        records: dict[tuple[int, int, int], Record] = {}
        for index, name in self._fields.items():
            security, source = _nearest(self._securities, index), _nearest(self._sources, index)
            date = _nearest(dated, index)
            if min(security, date) < 0 or (security < date and date != dated[0]):
                cause = f"Nothing names the security or the dates of column {index + 1}."
                raise Unreadable(cause, _LAYOUT, line)
            record = records.setdefault((security, date, source), {})
            if name in record:
                cause = (
                    f"Column {index + 1} repeats a field of {shown(self._securities[security])}."
                )
                raise Unreadable(cause, _LAYOUT, line)
            record[name] = cells[index] if index < len(cells) else ""
        for (security, date, source), record in records.items():
            if "".join(record.values()).strip():
                whose = {"instrument": self._securities[security], "date": cells[date]}
                yield record | whose | {"stated": self._sources.get(source, "")}

    def _check_width(self, line: int, cells: Sequence[str]) -> None:
        if "".join(cells[len(self.header) :]).strip():
            cause = f"The row has {len(cells)} cells, and the header has {len(self.header)}."
            raise Unreadable(cause, "Look for a stray separator, or a comma out of quotes.", line)
