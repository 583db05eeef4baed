"""Professional judgements: what people decide where a methodology leaves it to them."""

import datetime as dt
from decimal import Decimal

from attrs import frozen

# What a judgement may set. The one other kind, "confirm", sets nothing.
SETTING_KINDS = (
    "price",
    "rate",
    "analogue",
    "coupon",
    "method",
    "adjustment",
    "regime",
    "impaired",
)
# The last is an inactive market on which the usual price was found inadequate.
ACTIVE, INACTIVE, INADEQUATE = REGIMES = ("active", "inactive", "inadequate")


@frozen(kw_only=True)
class Decision:
    """What was decided, and why. This is the part of a judgement that a record's digest covers."""

    kind: str
    reason: str
    value: str  # a number, an analogue, a regime or a step, as the kind has it
    spread: Decimal | None = None  # points added to an analogue's yield
    level: int | None = None  # of a price
    confirmed_on: dt.date | None = None  # the date of the proposal that is confirmed
    confirmed_price: Decimal | None = None  # and its price
    confirmed_analogues: str | None = None

    @property
    def number(self) -> Decimal:
        return Decimal(self.value)


@frozen(kw_only=True)
class Judgement:
    """A decision, with what it is about and when. What is left out is not limited."""

    decision: Decision
    first: dt.date
    last: dt.date | None = None
    instrument: str | None = None  # none only for the market regime
    portfolio: str | None = None
    methodology: str | None = None  # a name, so that it outlasts a change of version

    def covers(self, on: dt.date, methodology: str, portfolio: str | None) -> bool:
        return (
            self.first <= on <= (self.last or dt.date.max)
            and self.methodology in (None, methodology)
            and self.portfolio in (None, portfolio)
        )
