"""The exchange's daily results for shares, bonds, futures, options and indices."""

from collections.abc import Sequence

from calc.facts import kinds
from ledger.readers import cells
from ledger.readers.cells import amount, count, currency, unless_zero
from ledger.readers.iss import Answer, note_page
from ledger.readers.tables import Column, Reading, Table

_figure = unless_zero(amount)
_DAY = (
    Column("SECID", cells.code, required=True, field="code"),
    Column("TRADEDATE", cells.day, required=True, field="date"),
)
_RESULTS = (
    *_DAY,
    Column("BOARDID", cells.board, required=True, field="board"),
    Column("NUMTRADES", count, field="trades"),
    Column("VOLUME", amount, field="volume"),
    Column("VALUE", amount, field="value"),
    Column("WAPRICE", _figure, field="wap"),
    Column("CLOSE", _figure, field="close"),
    Column("LEGALCLOSEPRICE", _figure, field="legal_close"),
    Column("MARKETPRICE3", _figure, field="market_price"),
    Column("LOW", _figure, field="low"),
    Column("HIGH", _figure, field="high"),
    Column("CURRENCYID", currency, field="currency"),
    Column("ACCINT", amount, field="board_accrued"),
    Column("FACEVALUE", _figure, field="face"),
    Column("FACEUNIT", currency, field="face_currency"),
)
_price = unless_zero(cells.number)  # a future's may be below zero
_DERIVATIVES = (
    Column("SECID", cells.code, field="code"),
    *_RESULTS[1:6],
    Column("WAPRICE", _price, field="wap"),
    Column("CLOSE", _price, field="close"),
    Column("SETTLEPRICE", _price, field="settlement_price"),
)
_INDEX = (
    *_DAY,
    Column("CLOSE", _figure, field="close"),
    Column("YIELD", unless_zero(cells.number), field="index_yield"),
    Column("DURATION", _figure, field="duration_days"),
)
_NOT_OF_INDICES = ("WAPRICE", "LEGALCLOSEPRICE", "ACCINT", "SETTLEPRICE")
# The exchange publishes its money-market rates among the indices.
TENORS = {"RUSFAR": "1", "RUSFAR1W": "7", "RUSFAR2W": "14", "RUSFAR1M": "30", "RUSFAR3M": "91"}


def read(answer: Answer, reading: Reading) -> None:
    table = answer["history"]
    columns = {name.upper() for name in table.columns}
    if "NUMTRADES" in columns:
        _results(table, _DERIVATIVES if "SETTLEPRICE" in columns else _RESULTS, reading)
    elif "CLOSE" in columns and columns.isdisjoint(_NOT_OF_INDICES):
        _indices(table, reading)
    elif table.rows:
        cause = "The history nearly matches that of trading results, but the column is missing."
        reading.refuse(None, "NUMTRADES", cause, "Download it with all its columns.")
    note_page(answer, "history", reading)


def _results(table: Table, columns: Sequence[Column], reading: Reading) -> None:
    for number, row in reading.rows(table, columns):
        if "code" not in row:
            reading.warn(number, "SECID", "The row names no contract.", "It is left out.")
            continue
        row.setdefault("trades", "0")  # a board that saw no trades may show null
        reading.state(kinds.TRADING, row.pop("code"), row, number)


def _indices(table: Table, reading: Reading) -> None:
    for number, row in reading.rows(table, _INDEX):
        code = row.pop("code")
        if "close" not in row:
            continue
        if code in TENORS:
            rate = {"date": row["date"], "series": code, "rate": row["close"]}
            reading.state(kinds.RATE, "", rate | {"tenor_days": TENORS[code]}, number)
        else:
            reading.state(kinds.INDEX, code, row, number)
