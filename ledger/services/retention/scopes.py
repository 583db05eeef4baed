"""Which records a hold, a disposal or a report of retention is about."""

import datetime as dt
from collections.abc import Callable
from typing import NamedTuple, Self

from attrs import evolve, frozen
from sqlalchemy import Connection

from calc.canonical import Document
from ledger.errors import LedgerError
from ledger.services import methodologies
from ledger.services.context import check_dates
from ledger.store import indexing, valuations
from ledger.store.chains import subject_of


class Chain(NamedTuple):
    """What the versions of a record share. One about the whole bank names no position."""

    kind: str
    first: str
    last: str
    methodology: str
    portfolio: str
    instrument: str

    @classmethod
    def of(cls, record: Document) -> Self:
        span = str(record.get("from", record["date"])), str(record["date"])
        return cls(record["kind"], *span, record["methodology"]["name"], *subject_of(record))


@frozen(kw_only=True)
class Scope:
    """What is left out does not narrow it. Dates are those that records are about."""

    first: dt.date | None = None
    last: dt.date | None = None
    methodology: str | None = None  # a name: the versions of a record stay or go together
    portfolio: str | None = None
    instrument: str | None = None

    def checked(self, connection: Connection) -> Self:
        """A mistyped name would make a hold that keeps nothing."""
        for day in filter(None, (self.first, self.last)):
            check_dates(self.first or day, self.last)
        for field in ("portfolio", "instrument"):
            name = getattr(self, field)
            if name is not None and not valuations.ever(
                connection, valuations.Filter(**{field: name})
            ):
                message = f"No valuation has the {field} {name!r}. `fairledger list` shows them."
                raise LedgerError("NOT_FOUND", message)
        if self.methodology is None:
            return self
        return evolve(self, methodology=methodologies.identify(connection, self.methodology)[0])

    def test(self, connection: Connection, *, widely: bool) -> Callable[[Document], bool]:
        """Whether a record is in it.

        Read `widely`, as a hold is, it also takes a journal that only touches its dates, and a
        record about the whole bank.
        """
        first, last = str(self.first or dt.date.min), str(self.last or dt.date.max)
        names = set(valuations.securities_named(connection, self.instrument))

        def covers(record: Document) -> bool:
            chain = Chain.of(record)
            if not first <= chain.last or not (chain.first if widely else chain.last) <= last:
                return False
            if self.methodology not in (None, chain.methodology):
                return False
            if widely and not chain.instrument:
                return True
            return self.portfolio in (None, chain.portfolio) and (
                self.instrument is None
                or bool(chain.instrument and names.intersection(indexing.spellings(record)))
            )

        return covers

    def as_payload(self) -> Document:
        span = {"from": self.first and str(self.first), "to": self.last and str(self.last)}
        return span | {n: getattr(self, n) for n in ("methodology", "portfolio", "instrument")}

    @classmethod
    def of_payload(cls, payload: Document) -> Self:
        first, last = (payload[n] and dt.date.fromisoformat(payload[n]) for n in ("from", "to"))
        named = {n: payload[n] for n in ("methodology", "portfolio", "instrument")}
        return cls(first=first, last=last, **named)
