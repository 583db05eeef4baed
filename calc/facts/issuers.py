"""What happens to an issuer, and what it reports."""

import datetime as dt
from collections.abc import Iterable
from decimal import Decimal

from attrs import frozen

CLEARED = "cleared"
CORPORATE_ACTION = "corporate_action"  # moves a share's price, and says nothing of credit
EVENTS = (
    "default",
    "overdue",
    "restructuring",
    "bankruptcy",
    "licence_revoked",
    "deterioration",
    "default_list",
    CORPORATE_ACTION,
    CLEARED,
)


@frozen(kw_only=True)
class Event:
    date: dt.date
    event: str
    detail: str | None = None


@frozen(kw_only=True)
class Financials:
    """Reported figures, in roubles. For a bank, `net_assets` are its own funds."""

    date: dt.date
    net_assets: Decimal | None = None
    shares: Decimal | None = None
    preferred_dividend: Decimal | None = None
    nav_per_unit: Decimal | None = None


def uncleared(events: Iterable[Event], on: dt.date) -> list[Event]:
    """The credit events in force. One dated the same day as a clearance outlasts it."""
    past = [event for event in events if event.date <= on and event.event != CORPORATE_ACTION]
    cleared = max((event.date for event in past if event.event == CLEARED), default=dt.date.min)
    return [event for event in past if event.event != CLEARED and event.date >= cleared]
