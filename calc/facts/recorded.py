"""What earlier records came to, as a later record reads them."""

import datetime as dt
from decimal import Decimal

from attrs import frozen


@frozen(kw_only=True)
class Valued:
    """A valuation. One that gave no value has no level and no figures."""

    date: dt.date
    digest: str
    quantity: Decimal
    level: int | None = None
    currency: str | None = None
    price: Decimal | None = None
    fair_value: Decimal | None = None
    before_monitoring: Decimal | None = None  # the price, where monitoring led to an adjustment
    impaired: bool = False


@frozen(kw_only=True)
class Monitored:
    """The valuation that monitoring looks at."""

    digest: str
    level: int | None = None
    currency: str | None = None
    price: Decimal | None = None  # before any adjustment that earlier monitoring called for
    source: str | None = None  # of the quote that it rests on
    no_market: bool = False  # it gave no value, and had looked for an active market in vain
    forward: Decimal | None = None  # of a contract: the forward price that its value rests on
    swap_points: Decimal | None = None


@frozen(kw_only=True)
class Failure:
    """A check that a position failed when it was monitored."""

    date: dt.date
    check: str
    short: bool = False
    level: int | None = None
    excess: Decimal | None = None  # by how much the price passed its bound
    excess_percent: Decimal | None = None  # the same, in percent of the price
