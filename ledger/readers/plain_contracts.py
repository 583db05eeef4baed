"""The plain tables of derivatives, and of what only their valuation reads."""

import re
from decimal import Decimal

from calc.facts import kinds
from calc.facts.contracts import (
    CONTRACT_TYPES,
    FIXINGS,
    GRAMS,
    HISTORICAL,
    IMPLIED,
    OPTION_TYPES,
    STYLES,
    UNDERLYING_KINDS,
)
from calc.facts.instruments import ROUBLE
from calc.facts.rates import DOLLAR
from calc.facts.rows import NO, YES, Row
from ledger.readers import cells
from ledger.readers.cells import BadCell, amount, count, day, name, one_of, positive
from ledger.readers.plain_table import PlainTable, optional, required

_PAIR = re.compile(r"([A-Z]{3})/?([A-Z]{3})")
_MAX_VOLATILITY = 1000
_ONLY_OF = {
    "fx_swap": ("near_strike",),
    "rate_swap": ("fixed_months", "floating_months", "fixing", "spread"),
    "option": ("option_type", "style", "payout"),
}


def _check_contract(row: Row) -> None:
    for kind, columns in _ONLY_OF.items():
        for column in columns:
            if column in row and row["type"] != kind:
                cause = f"The type is {row['type']}, and only {kind} has this column."
                raise BadCell(cause, "Empty the cell, or correct the type.", column)
    if "payout" in row and row.get("style", "binary") != "binary":
        cause = f"The style is {row['style']}, and only binary has a payout."
        raise BadCell(cause, "Empty the cell, or correct the style.", "payout")
    if "start" in row and row["start"] >= row.get("expiry", "9"):
        raise BadCell("The contract does not start before it expires.", "Check the dates.", "start")
    if row["type"] in ("option", "fx_swap") and row.get("strike", "").startswith("-"):
        raise BadCell("The price is negative.", "Give zero or more.", "strike")


def _volatility(cell: str) -> str:
    if Decimal(spelled := amount(cell)) > _MAX_VOLATILITY:
        raise BadCell(f"{cells.shown(cell)} is above {_MAX_VOLATILITY}.", "Give percent a year.")
    return spelled


def _check_volatility(row: Row) -> None:
    if "expiry" in row and "tenor_days" in row:
        raise BadCell("The term is given twice.", "Keep expiry or tenor_days.", "tenor_days")
    if row.get("expiry", "9") < row["date"]:
        raise BadCell("The expiry is before the date.", "Check the dates.", "expiry")


def _split_pair(row: Row) -> None:
    pair = _PAIR.fullmatch(row["pair"])
    if pair is None or pair.groups().count(DOLLAR) != 1 or ROUBLE in pair.groups():
        cause = f"{cells.shown(row['pair'])} is not a foreign currency against the dollar."
        raise BadCell(cause, "Write it as USDCNY or EUR/USD. Roubles go in the fx table.", "pair")
    in_dollars = pair[2] == DOLLAR
    row |= {"pair": pair[1] if in_dollars else pair[2], "in_dollars": YES if in_dollars else NO}


def _check_dividend(row: Row) -> None:
    if row.get("announced_on", "") > row["date"]:
        raise BadCell("It is announced after it is due.", "Check the dates.", "announced_on")


CONTRACT_TABLES = (
    PlainTable(
        "contracts",
        kinds.CONTRACT,
        "instrument",
        required(instrument=cells.security, type=one_of(CONTRACT_TYPES))
        + optional(
            name=cells.text,
            underlying=cells.security,
            underlying_kind=one_of(UNDERLYING_KINDS),
            currency=cells.currency,
            strike=cells.rate,
            start=day,
            expiry=day,
            counterparty=name,
            subordinated=cells.yes_or_no,
            margined=cells.yes_or_no,
            venue=cells.venue,
            quoted_per=positive,
            unit=one_of(GRAMS),
            storage=cells.price,
            dividend_yield=cells.percent,
            near_strike=cells.positive_money,
            fixed_months=cells.months,
            floating_months=cells.months,
            fixing=one_of(FIXINGS),
            spread=cells.rate,
            option_type=one_of(OPTION_TYPES),
            style=one_of(STYLES),
            payout=cells.positive_money,
        ),
        _check_contract,
    ),
    PlainTable(
        "baskets",
        kinds.BASKET,
        "basket",
        required(basket=cells.security, underlying=cells.security_code)
        + optional(weight=cells.positive_money, strike=cells.money),
        keys_suffice=True,
    ),
    PlainTable(
        "volatilities",
        kinds.VOLATILITY,
        "underlying",
        required(
            date=day,
            underlying=cells.security,
            volatility=cells.formed(cells.Form.PERCENT, _volatility),
        )
        + optional(
            kind=cells.unless(IMPLIED, one_of((IMPLIED, HISTORICAL))),
            currency=cells.currency,
            expiry=day,
            tenor_days=count,
            strike=cells.money,
        ),
        _check_volatility,
    ),
    PlainTable(
        "collateral",
        kinds.COLLATERAL,
        "counterparty",
        required(date=day, portfolio=name, counterparty=name, amount=amount)
        + optional(currency=cells.unless(ROUBLE, cells.currency)),
    ),
    PlainTable(
        "dollar_rates",
        kinds.DOLLAR_RATE,
        "pair",
        required(date=day, pair=cells.security_code, rate=cells.positive_money),
        _split_pair,
    ),
    PlainTable(
        "commodities",
        kinds.SPOT,
        "commodity",
        required(
            date=day, commodity=cells.security, price=cells.signed_money, currency=cells.currency
        ),
    ),
    PlainTable(
        "dividends",
        kinds.DIVIDEND,
        "instrument",
        required(date=day, instrument=cells.security, dividend=cells.money)
        + optional(announced_on=day),
        _check_dividend,
    ),
)
