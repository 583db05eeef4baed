"""Finding valuations."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence

from attrs import frozen
from sqlalchemy import Connection

from calc.methodologies.methodology import Language, Methodology
from ledger.errors import LedgerError
from ledger.services.context import Context, check_dates, sequence_number
from ledger.services.entry_kinds import not_found
from ledger.services.methodologies import identify
from ledger.services.valuation_views import Valuation, valuation_view
from ledger.store import browsing, disposed, log, methodologies, records, valuations
from ledger.store.browsing import Order as Order
from ledger.store.chains import CURRENT, Standing
from ledger.store.database import batches
from ledger.store.valuations import Filter as Filter

STATUSES = ("valued", "not_valued")


@frozen
class Page:
    valuations: Sequence[Valuation]
    has_more: bool
    as_of: int


@frozen
class Ended:
    """The versions that a filter matches, and that no longer stand."""

    superseded: int
    voided: int
    last: int  # the one recorded last

    @classmethod
    def among(cls, standings: Mapping[int, Standing]) -> "Ended | None":
        ended = {seq: each for seq, each in standings.items() if each != CURRENT}
        superseded = sum(each.superseded_seq is not None for each in ended.values())
        return cls(superseded, len(ended) - superseded, max(ended)) if ended else None


def list_valuations(
    context: Context,
    where: Filter,
    *,
    as_of: int | None = None,
    after: int = 0,
    limit: int | None = None,
    order: Order = "recorded",
    language: Language = "en",
) -> Page:
    """The latest versions as of a sequence number.

    `after` is an id in the order of recording, and in any other order a number to pass over.
    """
    context.require("read")
    one_more = None if limit is None else limit + 1
    with context.as_of(as_of).database.reading() as connection:
        as_of = checked(connection, where)
        if order == "recorded":
            found = valuations.current(connection, where, as_of, after, one_more)
        else:
            found = browsing.in_order(connection, where, as_of, order, after, one_more)
        shown = views(connection, found[:limit], language)
    return Page(shown, has_more=len(found) > len(shown), as_of=as_of)


def ended(context: Context, where: Filter, *, as_of: int | None = None) -> Ended | None:
    context.require("read")
    with context.as_of(as_of).database.reading() as connection:
        span = where.date or dt.date.min, where.date or dt.date.max
        numbers = valuations.versions_between(connection, where, *span)
        return Ended.among(valuations.standings(connection, numbers))


def latest_entry(context: Context) -> int:
    context.require("read")
    with context.database.reading() as connection:
        return log.head(connection)


def count_valuations(context: Context, where: Filter) -> int:
    context.require("read")
    with context.database.reading() as connection:
        return valuations.count(connection, where, checked(connection, where))


def get_valuation(
    context: Context, identifier: str | int, language: Language = "en"
) -> Valuation | None:
    """None if the id names no valuation. One that was disposed of is refused, with the date."""
    context.require("read")
    seq = sequence_number(identifier) or 0
    with context.database.reading() as connection:
        if valuations.standings(connection, [seq]):
            return views(connection, [seq], language)[0]
        refuse_if_disposed(connection, seq)
    return None


def existing(
    connection: Connection, identifiers: Iterable[str | int], *, any_record: bool = False
) -> list[int]:
    """The valuations, or any records, that some ids name. One that names none is refused."""
    numbers = {str(each): sequence_number(each) or 0 for each in identifiers}
    held = valuations.standings(connection, numbers.values())
    if any_record:
        held |= records.standings(connection, set(numbers.values()) - held.keys())
    for identifier, seq in numbers.items():
        if seq not in held:
            refuse_if_disposed(connection, seq)
            raise not_found(connection, identifier, "valuation", "list")
    return list(dict.fromkeys(numbers.values()))


def refuse_if_disposed(connection: Connection, seq: int) -> None:
    for entry in log.read(connection, disposed.among(connection, [seq]).values()).values():
        message = (
            f"Entry {seq} was disposed of on {entry.day}, after its period of retention, under "
            f"disposal {entry.payload['proposal']}. Only its hash remains."
        )
        raise LedgerError("DISPOSED", message)


def views(
    connection: Connection, numbers: Sequence[int], language: Language = "en"
) -> list[Valuation]:
    shown = []
    for batch in batches(numbers):
        entries = log.read(connection, batch)
        used = methodologies_of(connection, entries.values())
        shown += views_of(connection, [entries[seq] for seq in batch], used, language)
    return shown


def views_of(
    connection: Connection,
    entries: Sequence[log.Entry],
    used: Mapping[int, Methodology],
    language: Language,
) -> list[Valuation]:
    """For a caller that has already read the entries and their methodologies."""
    standings = valuations.standings(connection, [entry.seq for entry in entries])
    return [valuation_view(each, standings[each.seq], used[each.seq], language) for each in entries]


def methodologies_of(
    connection: Connection, entries: Iterable[log.Entry]
) -> dict[int, Methodology]:
    digests = {entry.seq: entry.payload["record"]["methodology"]["digest"] for entry in entries}
    loaded = {digest: methodologies.load(connection, digest) for digest in set(digests.values())}
    return {seq: loaded[digest] for seq, digest in digests.items()}


def checked(connection: Connection, where: Filter) -> int:
    """A filter that can match nothing is a slip, and is not to pass for an empty answer."""
    if where.methodology is not None:
        identify(connection, where.methodology)
    check_filter(where)
    return log.head(connection)


def check_filter(where: Filter) -> None:
    if where.status not in (None, *STATUSES):
        raise LedgerError("BAD_ARGUMENT", f"A status is {' or '.join(STATUSES)}.")
    if where.level not in (None, 1, 2, 3):
        raise LedgerError("BAD_ARGUMENT", "A level is 1, 2 or 3.")
    if where.first and where.last:
        check_dates(where.first, where.last)
