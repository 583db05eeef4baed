"""The plain tables that the books are kept from."""

import datetime as dt
import re

from calc.facts import kinds
from calc.facts.deals import ACCOUNTS, BUY, INTENTS, REDEEM, SELL, SIDES, TRANSFER
from calc.facts.positions import AMORTISED_COST, CATEGORIES, FVOCI, FVTPL
from calc.facts.rows import Row
from ledger.readers import cells
from ledger.readers.cells import BadCell, amount, day, name, number, one_of
from ledger.readers.plain_table import PlainTable, optional, required

category = one_of(CATEGORIES, AC=AMORTISED_COST, ССПУ=FVTPL, ССЧПУ=FVTPL, ССПСД=FVOCI, ССЧПСД=FVOCI)
_TIME = re.compile(r"([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}))?")


def _time(cell: str) -> str:
    try:
        if match := _TIME.fullmatch(cell):
            return str(dt.time(int(match[1]), int(match[2]), int(match[3] or 0)))
    except ValueError:
        pass
    raise BadCell(f"{cells.shown(cell)} is not a time of day.", "Write one such as 14:05:30.")


def _quantity(cell: str) -> str:
    if (quantity := number(cell)).startswith("-"):
        raise BadCell("A deal's quantity has no sign.", "Let the side say that it is a sale.")
    return quantity


def _quality(cell: str) -> str | None:
    return one_of("12345")(number(cell))


def _check_deal(row: Row) -> None:
    if row["side"] == TRANSFER and "to_category" not in row:
        raise BadCell("A transfer goes to some category.", "Name it.", "to_category")
    if row["side"] != TRANSFER and "to_category" in row:
        raise BadCell("Only a transfer has one.", "Clear it, or change the side.", "to_category")
    if row.get("to_category", "") == row.get("category"):
        raise BadCell("The transfer goes nowhere.", "Name another category.", "to_category")


DEAL_TABLES = (
    PlainTable(
        "deals",
        kinds.DEAL,
        "portfolio",
        required(
            deal=name,
            date=day,
            portfolio=name,
            instrument=cells.security,
            side=one_of(SIDES, покупка=BUY, продажа=SELL, погашение=REDEEM, перевод=TRANSFER),
            quantity=cells.formed(cells.Form.SIZE, _quantity),
        )
        + optional(
            time=_time,
            price=cells.price,
            accrued=cells.money,
            fees=amount,
            category=category,
            to_category=category,
            extraordinary=cells.yes_or_no,
        ),
        _check_deal,
    ),
    PlainTable(
        "portfolios",
        kinds.PORTFOLIO,
        "portfolio",
        required(portfolio=name, allows_short=cells.yes_or_no),
    ),
    PlainTable(
        "accounts",
        kinds.ACCOUNT,
        None,
        required(account=one_of(ACCOUNTS), number=name) + optional(category=category, name=name),
        keys_suffice=True,
    ),
    PlainTable(
        "classifications",
        kinds.CLASSIFICATION,
        "instrument",
        required(date=day, instrument=cells.security)
        + optional(intent=one_of(INTENTS), quality=cells.formed(cells.Form.COUNT, _quality)),
    ),
)
