"""Deals, and what the bank says of its portfolios, its accounts and its securities."""

import datetime as dt
from decimal import Decimal

from attrs import frozen

BUY, SELL, REDEEM, TRANSFER = SIDES = ("buy", "sell", "redeem", "transfer")
INTENTS = ("sell", "hold")

ACCOUNTS = (
    # The balance sheet
    "securities",
    "short_positions",
    "loans",
    "derivatives",
    "accrued_interest",
    "revaluation",
    "suspended_interest",
    "settlements",
    "payments_due",
    "unexplained",
    # Equity
    "oci",
    "retained_earnings",
    # Profit or loss
    "interest_income",
    "discount_income",
    "revaluation_result",
    "disposal_result",
    "fx_result",
    "fees",
)


@frozen(kw_only=True)
class Deal:
    """A movement of one instrument in one portfolio. Money is in the instrument's currency."""

    deal: str
    date: dt.date  # on which ownership passes
    instrument: str
    side: str
    quantity: Decimal  # never negative; zero cancels the deal
    time: str | None = None
    price: Decimal | None = None  # clean, as in a valuation
    accrued: Decimal | None = None  # for one unit
    fees: Decimal | None = None  # for the whole deal
    category: str | None = None
    to_category: str | None = None
    extraordinary: bool = False
    derived: bool = False  # no deal says so: it follows from the positions of that date
    acquired_on: dt.date | None = None  # of a derived one, where the position tells


@frozen(kw_only=True)
class Portfolio:
    allows_short: bool


@frozen(kw_only=True)
class Account:
    """The bank's number for one of the journal's accounts. With no category, for all."""

    account: str
    number: str
    category: str | None = None
    name: str | None = None


@frozen(kw_only=True)
class Classification:
    """A committee's decision about a security."""

    date: dt.date
    intent: str | None = None
    quality: int | None = None  # its category of quality: 1 is the best, and 5 the worst
