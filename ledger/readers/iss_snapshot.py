"""The exchange's snapshot: each security's terms, and the day's trading so far."""

from calc.facts import kinds
from calc.facts.kinds import looks_like_isin
from calc.facts.rows import Row
from ledger.readers import cells
from ledger.readers.cells import amount, count, currency, unless_zero
from ledger.readers.iss import NO_TABLE, Answer, iss_day
from ledger.readers.iss_description import LAST_RESORT, coupon_type
from ledger.readers.tables import Column, Reading, Unreadable

_KINDS = dict.fromkeys("12", "share") | {"D": "receipt"} | dict.fromkeys("9ABEFJ", "fund")
_KINDS |= dict.fromkeys("34C678", "bond")
_ISSUER_TYPES = {"3": "sovereign", "4": "subfederal", "C": "municipal"}
# A state's ISIN does not tell which it is: Russia has bonds under XS, and Kazakhstan under RU.
_STATES = {"RUS-": "RU", "BLR-": "BY", "Беларус": "BY", "Казахст": "KZ"}
_figure = unless_zero(amount)

_BOARD = (
    Column("SECID", cells.code, required=True, field="code"),
    Column("BOARDID", cells.board, required=True, field="board"),
)
_TERMS = (
    *_BOARD,
    Column("SECTYPE", cells.code, field="type"),
    Column("ISIN", lambda cell: cell if looks_like_isin(cell) else None, field="isin"),
    Column("SHORTNAME", cells.text, field="name"),
    Column("FACEVALUE", _figure, field="face"),
    Column("FACEUNIT", currency, field="face_currency"),
    Column("CURRENCYID", currency, field="board_currency"),
    Column("ISSUESIZE", _figure, field="issue_size"),
    Column("ISSUESIZEPLACED", _figure, field="placed"),
    Column("MATDATE", iss_day, field="maturity"),
    Column("OFFERDATE", iss_day, field="offer_date"),
    Column("BUYBACKDATE", iss_day, field="buyback_date"),
    Column("BUYBACKPRICE", _figure, field="buyback_price"),
    Column("NEXTCOUPON", iss_day, field="next_coupon"),
    Column("COUPONPERIOD", count, field="coupon_days"),
    Column("COUPONVALUE", _figure, field="coupon"),
    Column("COUPONPERCENT", amount, field="coupon_rate"),
    Column("ACCRUEDINT", amount, field="board_accrued"),
    Column("SETTLEDATE", iss_day, field="accrued_on"),
    Column("BONDTYPE", coupon_type, field="coupon_type"),
    Column("PREVDATE", iss_day, field="previous_day"),
)
# Left unread on purpose: MARKETPRICE and PREVWAPRICE are of earlier days, and VALUE is the last
# trade rather than the day's turnover.
_TRADING = (
    *_BOARD,
    Column("SYSTIME", cells.day_of, required=True, field="date"),
    Column("SYSTIME", lambda cell: cells.text(cell[11:]) or "00:00:00", field="snapshot"),
    Column("NUMTRADES", count, field="trades"),
    Column("VOLTODAY", amount, field="volume"),
    Column("VALTODAY", amount, field="value"),
    Column("WAPRICE", _figure, field="wap"),
    Column("CLOSEPRICE", _figure, field="close"),
    Column("LCLOSEPRICE", _figure, field="legal_close"),
    Column("MARKETPRICETODAY", _figure, field="market_price"),
    Column("LOW", _figure, field="low"),
    Column("HIGH", _figure, field="high"),
    Column("BID", _figure, field="bid"),
    Column("OFFER", _figure, field="ask"),
)


def read(answer: Answer, reading: Reading) -> None:
    columns = {name.upper() for table in answer.values() for name in table.columns}
    if columns & {"PREVSETTLEPRICE", "SETTLEPRICE"}:
        cause = "It is a snapshot of futures or options, which does not date its settlement prices."
        raise Unreadable(cause, "Download the history of those contracts.")
    marketdata = answer.get("marketdata", NO_TABLE)
    trading = list(reading.rows(marketdata, _TRADING))
    taken = max((row["date"] for _, row in trading), default=None)
    currencies = {}
    for number, row in reading.rows(answer.get("securities", NO_TABLE), _TERMS):
        previous_day = row.pop("previous_day", None)
        as_of = taken or previous_day or row.get("accrued_on")
        if as_of is None:
            if not marketdata.rows:
                cause = "Nothing says which day the snapshot is of."
                reading.refuse(number, "PREVDATE", cause, "Download it with its marketdata table.")
            continue
        security_type = row.pop("type", "")
        if security_type not in _KINDS:
            cause = f"The type of {row['code']}, {security_type!r}, is not one that is valued."
            reading.warn(number, "SECTYPE", cause, "Give its kind in the instruments table.")
        if coupons := row.pop("coupon_type", None):
            reading.state(kinds.TERMS, row["code"], LAST_RESORT | {"coupon_type": coupons}, number)
        currencies[row["code"], row["board"]] = row.get("board_currency")
        reading.state(kinds.LISTING, row["code"], _listing(row, security_type, as_of), number)
    if trading and "NUMTRADES" not in map(str.upper, marketdata.columns):
        reading.refuse(None, "NUMTRADES", "The column is missing.", "Download it with the answer.")
    for number, row in trading:
        code = row.pop("code")
        if board_currency := currencies.get((code, row["board"])):
            row["currency"] = board_currency
        reading.state(kinds.TRADING, code, {"trades": "0"} | row, number)


def _listing(row: Row, security_type: str, as_of: str) -> Row:
    listing = row | {"as_of": as_of}
    if security_type in _KINDS:
        listing["kind"] = _KINDS[security_type]
    if security_type in _ISSUER_TYPES:
        listing["issuer_type"] = _ISSUER_TYPES[security_type]
    for start, country in _STATES.items() if listing.get("issuer_type") == "sovereign" else ():
        if listing.get("name", "").startswith(start):
            listing["country"] = country
    if "placed" in listing:
        listing["issue_size"] = listing.pop("placed")
    # Yield runs to OFFERDATE. The buy-back price is the offer's only where the dates agree.
    buyback_date, price = listing.pop("buyback_date", None), listing.pop("buyback_price", None)
    if price and buyback_date and buyback_date == listing.get("offer_date"):
        listing["offer_price"] = price
    return listing
