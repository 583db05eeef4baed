"""Derivative contracts, and what only their valuation reads."""

import datetime as dt
from decimal import Decimal

from attrs import frozen

from calc.facts.instruments import ROUBLE

CONTRACT_TYPES = ("forward", "future", "fx_swap", "rate_swap", "option")
UNDERLYING_KINDS = ("currency", "metal", "commodity", "security", "index", "future", "basket")
OPTION_TYPES = ("call", "put")
STYLES = ("european", "american", "binary", "asian")
FIXINGS = ("start", "averaged", "compounded")
METALS = ("XAU", "XAG", "XPT", "XPD")
GRAMS = {"gram": Decimal(1), "ounce": Decimal("31.1034768")}
IMPLIED, HISTORICAL = "implied", "historical"


@frozen(kw_only=True)
class Contract:
    """Its prices are for one unit of the underlying, in `currency`; a bond's are in percent."""

    type: str
    name: str | None = None
    underlying: str | None = None
    underlying_kind: str | None = None  # where the name alone could mislead
    currency: str | None = None
    strike: Decimal | None = None  # of a currency swap, the far rate; of a rate swap, the fixed
    start: dt.date | None = None  # a swap's first date, or that of an Asian option's average
    expiry: dt.date | None = None

    counterparty: str | None = None
    subordinated: bool | None = None
    margined: bool | None = None
    venue: str | None = None
    quoted_per: Decimal | None = None  # the units of the underlying that the venue's price is for

    unit: str | None = None  # of a metal
    storage: Decimal | None = None  # the cost of keeping one unit for a year
    dividend_yield: Decimal | None = None

    near_strike: Decimal | None = None
    fixed_months: int | None = None
    floating_months: int | None = None
    fixing: str | None = None
    spread: Decimal | None = None  # points over the floating rate

    option_type: str | None = None
    style: str | None = None
    payout: Decimal | None = None


@frozen(kw_only=True)
class Peer(Contract):
    """A contract whose price has been observed, as another on the same underlying sees it."""

    id: str


@frozen(kw_only=True)
class BasketPart:
    underlying: str
    weight: Decimal | None = None  # units of it in one unit of the basket
    strike: Decimal | None = None


@frozen(kw_only=True)
class Volatility:
    """In percent a year. With no term it holds for all terms, and with no strike for all."""

    date: dt.date
    volatility: Decimal
    kind: str = IMPLIED
    currency: str | None = None
    expiry: dt.date | None = None
    tenor_days: int | None = None
    strike: Decimal | None = None


@frozen(kw_only=True)
class Collateral:
    """What the bank holds from a counterparty, against the contracts of one portfolio."""

    date: dt.date
    portfolio: str
    amount: Decimal
    currency: str = ROUBLE
