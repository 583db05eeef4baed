"""What the bank holds."""

import datetime as dt
from decimal import Decimal

from attrs import frozen

FVTPL, FVOCI, AMORTISED_COST = CATEGORIES = ("FVTPL", "FVOCI", "amortised_cost")


@frozen(kw_only=True)
class Position:
    """A holding of one instrument. A short position has a negative quantity."""

    portfolio: str
    instrument: str
    quantity: Decimal
    acquired_on: dt.date | None = None
    cost_price: Decimal | None = None
    category: str | None = None


@frozen(kw_only=True)
class Holding:
    """The bank's net quantity of a security, over all its portfolios, from a date."""

    date: dt.date
    quantity: Decimal
