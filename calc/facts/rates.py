"""Exchange rates, interest rates, indices, spot prices and the parameters of the G-curve."""

import datetime as dt
from decimal import Decimal

from attrs import frozen

from calc.facts.instruments import ROUBLE

DOLLAR = "USD"
SPOT_MARKETS, SWAP_MARKETS = ("TOD", "TOM"), ("swap", "indicative")


@frozen(kw_only=True)
class FxRate:
    """Roubles for one unit, from `date` until the next rate. A metal's unit is a gram."""

    date: dt.date
    rate: Decimal


@frozen(kw_only=True)
class DollarRate:
    """A currency against the dollar, whichever way round the pair is quoted."""

    date: dt.date
    rate: Decimal
    in_dollars: bool  # dollars for one unit, rather than units for one dollar


@frozen(kw_only=True)
class FxMarket:
    """A day's range in roubles for one unit: of a rate, or of a swap's points over its tenor."""

    date: dt.date
    market: str
    low: Decimal
    high: Decimal
    tenor_days: int | None = None


@frozen(kw_only=True)
class SpotPrice:
    """Of one unit of a commodity."""

    date: dt.date
    price: Decimal
    currency: str


@frozen(kw_only=True, cache_hash=True)
class Rate:
    date: dt.date
    series: str
    rate: Decimal
    currency: str = ROUBLE
    tenor_days: int | None = None


@frozen(kw_only=True)
class IndexLevel:
    date: dt.date
    close: Decimal
    index_yield: Decimal | None = None
    duration_days: Decimal | None = None
    currency: str = ROUBLE


@frozen(kw_only=True)
class GCurveParameters:
    """The exchange's zero-coupon curve. The b and g are in basis points, and t1 in years."""

    date: dt.date
    b1: Decimal
    b2: Decimal
    b3: Decimal
    t1: Decimal
    g1: Decimal
    g2: Decimal
    g3: Decimal
    g4: Decimal
    g5: Decimal
    g6: Decimal
    g7: Decimal
    g8: Decimal
    g9: Decimal
