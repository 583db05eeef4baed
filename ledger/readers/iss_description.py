"""What the exchange's directory says of a security: its description, or a row of a search."""

from calc.facts import kinds
from calc.facts.calendar import YEARS
from calc.facts.kinds import looks_like_isin
from calc.facts.rows import Row
from ledger.readers import cells
from ledger.readers.cells import BadCell, Parse, amount, unless_zero
from ledger.readers.iss import NO_TABLE, Answer, iss_day
from ledger.readers.tables import Column, Reading

# Terms dated after every valuation give only the fields that no others do. So the bank's own
# table wins over the directory, in any order of import.
LAST_RESORT = {"as_of": f"{YEARS[-1]}-12-31"}

_KINDS = {"stock_shares": "share", "stock_foreign_shares": "share", "stock_dr": "receipt"}
_KINDS |= {"stock_bonds": "bond", "stock_eurobond": "bond"}
_KINDS |= {"stock_ppif": "fund", "stock_etf": "fund"}
_ISSUER_TYPES = {"ofz_bond": "sovereign", "cb_bond": "central_bank"}
_ISSUER_TYPES |= {"subfederal_bond": "subfederal", "municipal_bond": "municipal"}
_COUPON_TYPES = {"плавающ": "floating", "флоатер": "floating", "фикс": "fixed"}


def coupon_type(cell: str) -> str | None:
    """Some of the exchange's classes, such as that of amortising bonds, do not tell."""
    return next((kind for word, kind in _COUPON_TYPES.items() if word in cell.lower()), None)


def _isin(cell: str) -> str | None:
    return cell if looks_like_isin(cell) else None


_SEARCH = (
    Column("secid", cells.code, required=True, field="code"),
    Column("isin", _isin),
    Column("group", _KINDS.get, field="kind"),
    Column("emitent_title", cells.text, field="issuer"),
    Column("emitent_inn", cells.text, field="tax_number"),
)
_LINE = (Column("name", cells.text, required=True), Column("value", str))
_FIELDS: dict[str, tuple[str, Parse]] = {
    "SECID": ("code", cells.code),
    "ISIN": ("isin", _isin),
    "GROUP": ("kind", _KINDS.get),
    "ISSUEDATE": ("issue_date", iss_day),
    "BOND_TYPE": ("coupon_type", coupon_type),
    "SHORTNAME": ("name", cells.text),
    "TYPE": ("issuer_type", _ISSUER_TYPES.get),
    "FACEUNIT": ("face_currency", cells.currency),
    "ISSUESIZE": ("issue_size", unless_zero(amount)),
    "MATDATE": ("maturity", iss_day),
}
_BOARDS = (
    Column("boardid", cells.text, field="board"),
    Column("is_traded", cells.count),
    Column("is_primary", cells.count),
    Column("history_till", iss_day, field="as_of"),
    Column("currencyid", cells.text, field="board_currency"),
)


def is_search(answer: Answer) -> bool:
    """Its table has the name of a snapshot's, and no row for each board."""
    columns = {name.lower() for name in answer.get("securities", NO_TABLE).columns}
    marks = {"emitent_title", "primary_boardid", "group"}
    return "boardid" not in columns and not columns.isdisjoint(marks)


def read_search(answer: Answer, reading: Reading) -> None:
    """Indices, futures and the like are found too, and are left out."""
    for number, row in reading.rows(answer["securities"], _SEARCH):
        if "kind" not in row:
            continue
        code, tax_number = row.pop("code"), row.pop("tax_number", None)
        reading.state(kinds.TERMS, code, LAST_RESORT | row, number)
        if tax_number and "issuer" in row:
            reading.state(kinds.ISSUER, row["issuer"], {"tax_number": tax_number}, number)


def read(answer: Answer, reading: Reading) -> None:
    told: Row = {}
    first = 0
    for number, line in reading.rows(answer["description"], _LINE):
        first = first or number
        if line["name"] in _FIELDS and "value" in line:
            field, parse = _FIELDS[line["name"]]
            try:
                if (value := parse(line["value"])) is not None:
                    told[field] = value
            except BadCell as bad:
                reading.refuse(number, "value", bad.cause, bad.remedy)
    if "code" not in told or "kind" not in told:
        return
    # A share's ISSUEDATE is the day that it was listed, which is no placement.
    fields = ("code", "isin", "kind", *("issue_date", "coupon_type") * (told["kind"] == "bond"))
    terms = {field: told[field] for field in fields if field in told}
    reading.state(kinds.TERMS, told["code"], LAST_RESORT | terms, first)
    _last_listing(answer, told, reading)


def _last_listing(answer: Answer, told: Row, reading: Reading) -> None:
    """No snapshot shows a security that has left the exchange. Its face is in its history."""
    boards = list(reading.rows(answer.get("boards", NO_TABLE), _BOARDS))
    primary = [(number, row) for number, row in boards if row.get("is_primary") == "1"]
    for number, board in primary[:1]:
        if board.get("is_traded") != "0" or not {"as_of", "board"} <= board.keys():
            continue
        listing = {f: told[f] for f in told if f not in ("issue_date", "coupon_type")}
        listing |= {"as_of": board["as_of"], "board": board["board"]}
        try:
            if "board_currency" in board:
                listing["board_currency"] = cells.currency(board["board_currency"])
        except BadCell as bad:
            reading.refuse(number, "currencyid", bad.cause, bad.remedy)
        reading.state(kinds.LISTING, told["code"], listing, number)
