"""A security's terms on a date, from the exchange's listing and the bank's own tables."""

from collections.abc import Sequence
from datetime import date

from calc.blocks import Source
from calc.facts.instruments import MOEX, ROUBLE
from calc.facts.kinds import fold, looks_like_isin
from calc.facts.loans import LOAN
from calc.facts.rows import YES, Row
from calc.facts.trading import is_main_board
from calc.knowledge.merging import Known

_LISTED = (
    *("code", "isin", "kind", "name", "issuer_type", "country", "issue_size", "maturity"),
    *("offer_date", "offer_price", "next_coupon", "coupon_days", "coupon", "coupon_rate"),
)
_OVER_THE_COUNTER = ("XS", "US")


def from_listing(boards: Sequence[Known]) -> Known:
    """One set of terms from a day's rows, which differ by board in currency and accrued coupon."""

    def preference(known: Known) -> tuple[bool, bool]:
        return not is_main_board(known.row["board"]), known.row.get("board_currency") != ROUBLE

    listing, sources = min(boards, key=preference)
    row = {field: listing[field] for field in _LISTED if field in listing} | {"listed": YES}
    is_bond = listing.get("kind") == "bond"
    if currency := listing.get("face_currency" if is_bond else "board_currency"):
        row["currency"] = currency
    if is_bond and "face" in listing:
        row |= {"face": listing["face"], "face_on": listing["as_of"]}
    for board, board_sources in boards:
        accrued = board.get("board_accrued")
        usable = accrued == "0" or board.get("board_currency") == currency
        if accrued and usable and "accrued_on" in board:
            row |= {"accrued": accrued, "accrued_on": board["accrued_on"]}
            return Known(row, (*sources, *board_sources))
    return Known(row, sources)


def from_own_terms(versions: Sequence[Known], on: date) -> Known:
    """Each field from the latest version on or before the day, else from the earliest after."""
    day = str(on)
    past = [known for known in versions if known.row.get("as_of", "") <= day]
    row: Row = {}
    sources: list[Source] = []
    for known in [*reversed(past), *versions[len(past) :]]:
        gives = {f: text for f, text in known.row.items() if f not in row and f != "as_of"}
        if "face" in gives and "as_of" in known.row:
            gives["face_on"] = known.row["as_of"]
        if gives:
            row |= gives
            sources += known.sources
    return Known(row, tuple(sources))


def from_history(rows: Sequence[Known]) -> Known | None:
    """With no terms at all, a face in the exchange's history still shows a bond."""
    for row, sources in reversed(rows):
        if "face" in row and "face_currency" in row:
            return Known({"kind": "bond", "currency": row["face_currency"], "listed": YES}, sources)
    return None


def combined(security: str, listed: Row, own: Row, on: date) -> Row:
    """The bank's own table wins, but for the face, where the figure nearest in time does."""
    row = listed | own | {"id": security}
    faces = [terms for terms in (own, listed) if "face_on" in terms]
    if faces:
        face = min(faces, key=lambda terms: abs(date.fromisoformat(terms["face_on"]) - on))
        row |= {"face": face["face"], "face_on": face["face_on"]}
    if "isin" not in row and looks_like_isin(security):
        row["isin"] = security
    if row.get("kind") == "bond" and row.get("isin", "").startswith(_OVER_THE_COUNTER):
        row.setdefault("main_market", "otc")
    if row.get("main_market") == MOEX:
        del row["main_market"]
    return row


def of_agreement(name: str, terms: Row) -> Row:
    """What a contract or a loan has in common with a security."""
    row: Row = {field: terms[field] for field in ("name", "currency") if field in terms}
    if debtor := terms.get("counterparty") or terms.get("borrower"):
        row["issuer"] = debtor
    return row | {"id": name, "kind": terms.get("type", LOAN)}


def issuer_fields(issuer: str, as_named: str, details: Row) -> Row:
    row = {"issuer": issuer, "issuer_name": details.get("name", as_named)}
    if "type" in details:
        row["issuer_type"] = details["type"]
    if "country" in details:
        row["country"] = details["country"]
    if "industry" in details:
        row["industry"] = fold(details["industry"])
    return row
