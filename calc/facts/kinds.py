"""The kinds of fact: what each is about, how it is filed, and what makes its key."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

from attrs import frozen

from calc.facts.calendar import CalendarDay
from calc.facts.contracts import BasketPart, Collateral, Contract, Volatility
from calc.facts.deals import Account, Classification, Deal, Portfolio
from calc.facts.instruments import Cashflow, Dividend, Issuer, Listing, Terms
from calc.facts.issuers import Event, Financials
from calc.facts.loans import Assessment, Loan
from calc.facts.positions import Position
from calc.facts.rates import (
    DollarRate,
    FxMarket,
    FxRate,
    GCurveParameters,
    IndexLevel,
    Rate,
    SpotPrice,
)
from calc.facts.ratings import OwnRating, Rating
from calc.facts.rows import Row
from calc.facts.trading import Quote, Trading

_IGNORED_IN_NAMES = re.compile(r"""[\s"'`«»“”„‘’]""")
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")

KEEPS = "keeps"
"""In a statement of a schedule: the fields on which its source is silent, between spaces."""

# How much of an ISO date names the period that a fact is filed under.
TIMELESS, BY_YEAR, BY_MONTH, BY_DAY = 0, 4, 7, 10


@lru_cache(maxsize=65_536)
def fold(name: str) -> str:
    """A name without regard to case, quotes, spacing, or how its letters are encoded."""
    return _IGNORED_IN_NAMES.sub("", unicodedata.normalize("NFKC", name)).upper()


def looks_like_isin(name: str) -> bool:
    # A federal bond's code, such as SU26238RMFS4, has the shape of an ISIN and is not one.
    return bool(_ISIN.fullmatch(name)) and not name.startswith("SU")


@frozen(cache_hash=True)
class Kind:
    name: str
    type: type
    about: Literal["security", "issuer", "either", "portfolio", "name", "nothing"]
    filed: int
    key: tuple[str, ...]

    def subject(self, name: str) -> str:
        return name if self.about == "portfolio" else fold(name)

    def period(self, date: str) -> str:
        return date[: self.filed]

    def key_of(self, row: Row) -> tuple[str, ...]:
        return tuple([row.get(field, "") for field in self.key])


POSITION = Kind("position", Position, "portfolio", BY_DAY, ("instrument",))
LISTING = Kind("listing", Listing, "name", BY_DAY, ("board",))
TERMS = Kind("terms", Terms, "security", TIMELESS, ("as_of",))
ISSUER = Kind("issuer", Issuer, "issuer", TIMELESS, ())
CONTRACT = Kind("contract", Contract, "security", TIMELESS, ())
SCHEDULE = Kind("schedule", Cashflow, "security", TIMELESS, ("as_of", "date"))
TRADING = Kind("trading", Trading, "security", BY_MONTH, ("date", "venue", "board", "snapshot"))
QUOTE = Kind("quote", Quote, "security", BY_MONTH, ("date", "source"))
RATING = Kind("rating", Rating, "either", TIMELESS, ("date", "agency"))
EVENT = Kind("event", Event, "either", TIMELESS, ("date", "event"))
FINANCIALS = Kind("financials", Financials, "either", TIMELESS, ("date",))
FX = Kind("fx", FxRate, "name", BY_YEAR, ("date",))
RATE = Kind("rate", Rate, "nothing", BY_YEAR, ("date", "series", "currency", "tenor_days"))
INDEX = Kind("index", IndexLevel, "name", BY_YEAR, ("date",))
GCURVE = Kind("gcurve", GCurveParameters, "nothing", BY_YEAR, ("date",))
CALENDAR = Kind("calendar", CalendarDay, "nothing", TIMELESS, ("date",))
DOLLAR_RATE = Kind("dollar_rate", DollarRate, "name", BY_YEAR, ("date",))
SPOT = Kind("spot", SpotPrice, "name", BY_YEAR, ("date",))
DIVIDEND = Kind("dividend", Dividend, "security", TIMELESS, ("date",))
BASKET = Kind("basket", BasketPart, "name", TIMELESS, ("underlying",))
_POINT = ("date", "kind", "currency", "expiry", "tenor_days", "strike")
VOLATILITY = Kind("volatility", Volatility, "security", BY_MONTH, _POINT)
COLLATERAL = Kind("collateral", Collateral, "issuer", BY_YEAR, ("date", "portfolio", "currency"))
OWN_RATING = Kind("own_rating", OwnRating, "nothing", TIMELESS, ("date", "agency"))
LOAN = Kind("loan", Loan, "security", TIMELESS, ())
ASSESSMENT = Kind("assessment", Assessment, "security", TIMELESS, ("date",))
DEAL = Kind("deal", Deal, "portfolio", TIMELESS, ("deal",))
PORTFOLIO = Kind("portfolio", Portfolio, "portfolio", TIMELESS, ())
ACCOUNT = Kind("account", Account, "nothing", TIMELESS, ("account", "category"))
CLASSIFICATION = Kind("classification", Classification, "security", TIMELESS, ("date",))
FX_MARKET = Kind("fx_market", FxMarket, "name", BY_YEAR, ("date", "market", "tenor_days"))

FACT_KINDS = {kind.name: kind for kind in tuple(globals().values()) if isinstance(kind, Kind)}
