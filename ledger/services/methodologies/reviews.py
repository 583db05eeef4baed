"""The periodic review of a methodology: recording one, and telling when the next is due."""

import datetime as dt

from attrs import frozen
from sqlalchemy import Connection

from calc.methodologies.methodology import Methodology
from ledger.errors import LedgerError
from ledger.services import methodologies
from ledger.services.context import Context, check_dates, stated_reason
from ledger.store import log


@frozen(kw_only=True)
class Review:
    id: str
    methodology: str
    date: dt.date
    note: str
    next_due: dt.date | None
    recorded_at: str
    recorded_by: str


@frozen(kw_only=True)
class ReviewDue:
    methodology: str
    due: dt.date
    last_reviewed: dt.date | None


def today() -> dt.date:
    """In the machine's own time zone."""
    return dt.datetime.now().astimezone().date()


def review(context: Context, methodology: str, note: str, on: dt.date | None = None) -> Review:
    context.require("manage methodologies")
    note, on, actor = stated_reason(note, "review"), on or today(), context.actor.name
    check_dates(on)
    if on > today():
        raise LedgerError("BAD_ARGUMENT", f"A review of {on} has not happened yet.")
    with context.database.writing() as connection:
        chosen = methodologies.find(connection, methodology)
        methodologies.record_on_first_use(connection, actor, chosen)
        payload = {"name": chosen.name, "version": chosen.version, "date": str(on), "note": note}
        (entry,) = log.append(connection, "review", actor, [payload])
    return Review(
        id=str(entry.seq),
        methodology=chosen.id,
        date=on,
        note=note,
        next_due=chosen.calendar.review_after(on),
        recorded_at=entry.time,
        recorded_by=entry.actor,
    )


def due(connection: Connection, methodology: Methodology, first_used: dt.date) -> ReviewDue | None:
    """A review of any version counts. Until there is one, time runs from the first date valued."""
    reviews = log.of_kind(connection, "review")
    days = [each.payload["date"] for each in reviews if each.payload["name"] == methodology.name]
    last = dt.date.fromisoformat(max(days)) if days else None
    day = methodology.calendar.review_after(last or first_used)
    if day is None or day > today():
        return None
    return ReviewDue(methodology=methodology.id, due=day, last_reviewed=last)
