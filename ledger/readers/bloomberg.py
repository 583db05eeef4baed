"""Price sheets in the style of Bloomberg's spreadsheet add-in.

A list has a security in each row. A history has a date in each row, and names its securities above
their fields, side by side or one block under another.
"""

import re
from collections.abc import Iterator, Sequence

from attrs import define, field

from calc.facts import kinds
from calc.facts.kinds import looks_like_isin
from ledger.readers.cells import shown
from ledger.readers.grids import Grid
from ledger.readers.plain import TABLES_BY_NAME
from ledger.readers.spelling import is_no_value
from ledger.readers.tables import Reading, Table, Unreadable
from ledger.readers.vocabulary import word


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
    date="date,dates,дата,PX_DT,PX_CLOSE_DT,LAST_UPDATE_DT",
    instrument="security,securities,ticker,instrument,isin,ID_ISIN,тикер",
    source="source,PRICING_SOURCE,PCS",
)
_MNEMONIC = re.compile(r"\s*(PX_(LAST|MID|BID|ASK)|BVAL_SCORE)\s*", re.IGNORECASE)
_SECURITY = re.compile(r"(?:/isin/)?([^,;\t|]+?) +(Corp|Govt|Equity|Mtge|Pfd|Muni)", re.IGNORECASE)
_SOURCE = re.compile(r"[ @]*(?<![A-Z0-9])(BGN|BVAL|(?<=@)\w+)(?![A-Z0-9])", re.IGNORECASE)
_MOSCOW = re.compile(r" +(RM|RX|RU)$", re.IGNORECASE)
_COLUMNS = ("date", "instrument", "source", "price", "bid", "ask", "score")
_QUOTES = TABLES_BY_NAME["quotes"].columns
_FIGURES = _COLUMNS[3:]


def fits(grid: Grid) -> bool:
    return any(len(cells) > 1 and _is_header(cells, surely=True) for _, cells in grid.top)


def read(grid: Grid, reading: Reading) -> None:
    sheet = _Sheet(reading.options.date or "")
    lines = [(reading.rows_before + line, cells) for line, cells in grid.lines(0)]
    records = [(line, record) for line, cells in lines for record in sheet.records(line, cells)]
    named = {each.upper() for each in _SOURCE.findall(f"{sheet.titles} {grid.sheet}")}
    source = reading.options.source or (named.pop() if len(named) == 1 else "")
    rows = []
    for line, record in records:
        record["instrument"], own = _split(record["instrument"])
        record["source"] = record.get("source") or own or record["stated"] or source
        if not record["source"]:
            cause = f"Nothing says whether {shown(record['instrument'])} is priced by BGN or BVAL."
            raise Unreadable(cause, "Give --source BGN or --source BVAL.", line)
        record["price"] = record.get("price", record.get("mid", ""))
        if not all(is_no_value(record.get(column, "")) for column in ("date", *_FIGURES)):
            rows.append((line, [record.get(column, "") for column in _COLUMNS]))
    reading.note(
        f"It is a Bloomberg sheet; its fields are {', '.join(sheet.fields_seen.values())}."
    )
    labels = [sheet.fields_seen.get(column, column) for column in _COLUMNS]
    for line, row in reading.rows(Table(labels, rows, grid.dialect, _COLUMNS), _QUOTES):
        if not row.keys().isdisjoint(_FIGURES):
            reading.state(kinds.QUOTE, row.pop("instrument"), row, line)
    if reading.tables is not None:
        reading.tables[-1] = Table(sheet.header, lines)


def _is_header(cells: Sequence[str], *, surely: bool = False) -> bool:
    if surely and any(map(_MNEMONIC.fullmatch, cells)):
        return True
    if not surely and any(word(cell) in _FIELDS for cell in cells):
        return True
    return _KEYS.get(word(cells[0])) == "date" and _is_securities(cells[1:])


def _is_securities(cells: Sequence[str]) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    return bool(filled) and all(map(_SECURITY.fullmatch, filled))


def _split(security: str) -> tuple[str, str]:
    """Its name, and its pricing source. A share listed abroad keeps its exchange, as another."""
    name = match[1] if (match := _SECURITY.fullmatch(security.strip())) else security.strip()
    source = _SOURCE.search(name)
    name = _MOSCOW.sub("", _SOURCE.sub("", name.removeprefix("/isin/")))
    return name, source[1] if source else ""


@define
class _Sheet:
    """Goes down the rows, and keeps what the rows above say of each column."""

    date: str
    header: Sequence[str] = ()
    securities: dict[int, str] = field(factory=dict)
    sources: dict[int, str] = field(factory=dict)
    titles: str = ""
    fields_seen: dict[str, str] = field(factory=dict)
    _fields: dict[int, str] = field(factory=dict)
    _keys: dict[int, str] = field(factory=dict)

    def records(self, line: int, cells: Sequence[str]) -> Iterator[dict[str, str]]:
        named = {
            index: cell
            for index, cell in enumerate(cells)
            if _SECURITY.fullmatch(cell.strip()) or looks_like_isin(cell.strip())
        }
        if _is_header(cells):
            self._begin(cells, named)
        elif self._fields and self._is_list(named):
            yield self._of_list(line, cells, named)
        elif named:
            self.securities, self.sources, self._fields = named, {}, {}
        elif self._fields:
            yield from self._of_history(line, cells)
        elif _KEYS.get(word(cells[0])) == "source":
            self.sources = {i: cell for i, cell in enumerate(cells) if i and cell.strip()}
        else:
            self.titles += " ".join(["", *cells])

    def _begin(self, cells: Sequence[str], named: dict[int, str]) -> None:
        self.header, self.securities = cells, named or self.securities
        self._keys = {i: _KEYS[word(c)] for i, c in enumerate(cells) if word(c) in _KEYS}
        self._fields = {i: _FIELDS[word(c)] for i, c in enumerate(cells) if word(c) in _FIELDS}
        self.fields_seen |= {name: cells[i].strip() for i, name in self._fields.items()}
        if not self._fields:
            self._fields = dict.fromkeys(named, "price")
            self.fields_seen.setdefault("price", "price")

    def _is_list(self, named: dict[int, str]) -> bool:
        return "instrument" in self._keys.values() or bool(named and not self.securities)

    def _of_list(self, line: int, cells: Sequence[str], named: dict[int, str]) -> dict[str, str]:
        record = {"date": self.date, "instrument": next(iter(named.values()), "")}
        for index, name in (self._keys | self._fields).items():
            if index < len(cells) and not (name == "instrument" and record[name]):
                record[name] = cells[index]
        if not record["date"] and "date" not in self._keys.values():
            raise Unreadable("The sheet does not date its prices.", "Give --date.", line)
        # An ISIN names a bond more surely than a ticker with its coupon and maturity does.
        isins = [cell for cell in named.values() if looks_like_isin(_split(cell)[0])]
        record["stated"] = _split(record["instrument"])[1]
        return record | {"instrument": next(iter(isins), record["instrument"])}

    def _of_history(self, line: int, cells: Sequence[str]) -> Iterator[dict[str, str]]:
        dated = [index for index, name in self._keys.items() if name == "date"]
        # A column of dates may have no header, and then it starts its block.
        dated = dated or [i - 1 for i in self._fields if i and not self._is_headed(i - 1)]
        records: dict[int, dict[str, str]] = {}
        for index, name in self._fields.items():
            security = max((i for i in self.securities if i <= index), default=None)
            date = max((i for i in dated if i < index), default=None)
            if security is None or date is None:
                cause = f"Nothing names the security or the dates of column {index + 1}."
                raise Unreadable(cause, "Put the security above its fields, and Date first.", line)
            if index < len(cells) and cells[index].strip():
                source = max((i for i in self.sources if i <= index), default=None)
                record = records.setdefault(security, {"instrument": self.securities[security]})
                record |= {"date": cells[date], name: cells[index]}
                record["stated"] = "" if source is None else self.sources[source]
        yield from records.values()

    def _is_headed(self, index: int) -> bool:
        return bool(self.header[index].strip()) and index not in self.securities
