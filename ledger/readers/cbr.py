"""The Bank of Russia's official exchange rates, metal prices, key rate and RUONIA."""

from collections.abc import Iterable, Mapping, Sequence
from xml.etree.ElementTree import Element

from calc.facts import kinds
from calc.facts.contracts import METALS
from ledger.readers import cells
from ledger.readers.cells import BadCell
from ledger.readers.plain import per_unit
from ledger.readers.tables import Column, Reading, Table, tabulated

# One currency's history names it only by the bank's own identifier.
_CURRENCIES = {
    "R01010": "AUD",
    "R01020A": "AZN",
    "R01035": "GBP",
    "R01060": "AMD",
    "R01090B": "BYN",
    "R01100": "BGN",
    "R01115": "BRL",
    "R01135": "HUF",
    "R01200": "HKD",
    "R01215": "DKK",
    "R01230": "AED",
    "R01235": "USD",
    "R01239": "EUR",
    "R01270": "INR",
    "R01335": "KZT",
    "R01350": "CAD",
    "R01370": "KGS",
    "R01375": "CNY",
    "R01500": "MDL",
    "R01535": "NOK",
    "R01565": "PLN",
    "R01585F": "RON",
    "R01589": "XDR",
    "R01625": "SGD",
    "R01670": "TJS",
    "R01700J": "TRY",
    "R01710A": "TMT",
    "R01717": "UZS",
    "R01720": "UAH",
    "R01760": "CZK",
    "R01770": "SEK",
    "R01775": "CHF",
    "R01810": "ZAR",
    "R01815": "KRW",
    "R01820": "JPY",
}
IDENTIFIERS = {currency: identifier for identifier, currency in _CURRENCIES.items()}
_METALS = {str(code): metal for code, metal in enumerate(METALS, 1)}


def _currency(identifier: str) -> str:
    if identifier not in _CURRENCIES:
        cause = f"The currency with the identifier {cells.shown(identifier)} is not known."
        raise BadCell(cause, "Import the daily rates, which name it, or use the fx table.")
    return _CURRENCIES[identifier]


def _metal(code: str) -> str:
    if code not in _METALS:
        raise BadCell(f"{cells.shown(code)} is not a metal's code.", "The codes run from 1 to 4.")
    return _METALS[code]


def _roubles(cell: str) -> str:
    return cells.positive(cell.replace(",", "."))


_DATE = Column("Date", cells.day, required=True, field="date")
_RATE = (
    _DATE,
    Column("Nominal", cells.positive, required=True, field="nominal"),
    Column("Value", _roubles, required=True, field="rate"),
)
_METAL = (
    _DATE,
    Column("Code", _metal, required=True, field="currency"),
    Column("Buy", _roubles, required=True, field="rate"),
)
_DAILY = (*_RATE, Column("CharCode", cells.currency, required=True, field="currency"))
_DYNAMIC = (*_RATE, Column("Id", _currency, required=True, field="currency"))
_KEY_RATE = (
    Column("DT", cells.day_of, required=True, field="date"),
    Column("Rate", cells.number, required=True, field="rate"),
)
_RUONIA = (
    Column("DT", cells.day, required=True, field="date"),
    Column("ruo", cells.number, required=True, field="rate"),
)
_RUONIA_XML = (Column("D0", cells.day_of, required=True, field="date"), _RUONIA[1])


def error_in(root: Element) -> str:
    """The bank answers a bad request with status 200, and words where the rows would be."""
    if (fault := root.find("{*}Body/{*}Fault")) is not None:
        return " ".join(fault.itertext()).strip() or "Fault"
    return (root.text or "").strip() if root.tag in ("ValCurs", "Metall") else ""


def answers_to(root: Element, method: str) -> bool:
    """Whether it is what a method of the bank's web service returns, in an envelope or not."""
    names = {method, f"{method}Result", f"{method}XMLResult"}
    return any(each.tag.rpartition("}")[2] in names for each in root.iter())


def read_exchange_rates(root: Element, reading: Reading) -> None:
    """All currencies for a day, or one over many days. A rate is dated by when it takes effect."""
    daily = _table(root.iterfind("Valute"), {"Date": root.get("Date", "")})
    dynamic = _table(root.iterfind("Record"), {})
    for table, columns in ((daily, _DAILY), (dynamic, _DYNAMIC)):
        for number, row in reading.rows(table, columns):
            per_unit(row)
            reading.state(kinds.FX, row.pop("currency"), row, number)


def read_metal_prices(root: Element, reading: Reading) -> None:
    """Roubles for a gram. The bank gives one reference price, as both `Buy` and `Sell`."""
    for number, row in reading.rows(_table(root.iterfind("Record"), {}), _METAL):
        reading.state(kinds.FX, row.pop("currency"), row, number)


def read_key_rate(root: Element, reading: Reading) -> None:
    for number, row in reading.rows(_table(root.iterfind(".//{*}KR"), {}), _KEY_RATE):
        reading.state(kinds.RATE, "", row | {"series": "KEY_RATE"}, number)


def read_ruonia(root: Element, reading: Reading) -> None:
    _ruonia(_table(root.iterfind(".//{*}ro"), {}), _RUONIA_XML, reading)


def read_ruonia_table(table: Table, reading: Reading) -> None:
    """As the bank's site exports it."""
    _ruonia(table, _RUONIA, reading)


def _ruonia(table: Table, columns: Sequence[Column], reading: Reading) -> None:
    """A rate is dated by the day of its deals."""
    for number, row in reading.rows(table, columns):
        reading.state(kinds.RATE, "", row | {"series": "RUONIA", "tenor_days": "1"}, number)


def _table(elements: Iterable[Element], shared: Mapping[str, str]) -> Table:
    records = [
        {**shared, **each.attrib, **{child.tag.rpartition("}")[2]: child.text for child in each}}
        for each in elements
    ]
    columns, rows = tabulated(records)
    return Table(columns, list(enumerate(rows, 1)))
