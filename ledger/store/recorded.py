"""What earlier records came to, for the calculations that read them."""

import datetime as dt
from collections import defaultdict
from typing import NoReturn

from sqlalchemy import ColumnElement, Connection, and_, case, func, select

from calc.facts.rows import to_row
from calc.knowledge.merging import Known
from calc.knowledge.recorded import ByPosition
from calc.monitoring import failures
from ledger.errors import LedgerError
from ledger.store import disposed, log, pins, records
from ledger.store.chains import is_current
from ledger.store.indexing import VALUATION

_V = VALUATION.c
_FIELDS = ("quantity", "level", "currency", "price", "fair_value", "before_monitoring", "impaired")


class StoredRecords:
    """As of a sequence number. One query answers for every position.

    With `pinned`, a date's valuations are those under its portfolio's pin of that date.
    """

    def __init__(self, connection: Connection, as_of: int, *, pinned: bool = False) -> None:
        self._pinned = pinned
        self._connection = connection
        self._as_of = as_of

    def rows(self, kind: str, methodology: str, first: dt.date, last: dt.date) -> ByPosition:
        if kind == "failure":
            return self._failures(methodology, first, last)
        within = [_V.date >= first, _V.date <= last, _V.methodology == self._name(methodology)]
        within += is_current(VALUATION, self._as_of)
        query = select(_V.portfolio, _V.security, _V.seq, _V.date, _V.digest, *_V[_FIELDS])
        if kind != "valued":
            position = _V.portfolio, _V.security
            day = func.min(_V.date) if kind == "valued/first" else func.max(_V.date)
            days = select(*position, day.label("day")).group_by(*position)
            picked = days.where(*within, _V.fair_value.is_not(None)).subquery()
            same = (own == other for own, other in zip((*position, _V.date), picked.c, strict=True))
            query = query.join(picked, and_(*same))
        found = defaultdict(list)
        rows = self._connection.execute(query.where(*within)).all()
        for portfolio, security, seq, on, digest, *figures in sorted(rows, key=lambda r: r[3:5]):
            row = {
                n: str(each) for n, each in zip(_FIELDS, figures, strict=True) if each is not None
            }
            row |= {"date": str(on), "digest": digest.hex()}
            found[portfolio, security].append(Known(row, ((seq, 0, 0),)))
        return found

    def disposed(self, methodology: str, first: dt.date, last: dt.date) -> list[dt.date]:
        gone = disposed.days(self._connection, first, last)
        return sorted({day for day, name in gone if self._pinned or name == methodology})

    def refuse(self, day: dt.date) -> NoReturn:
        message = (
            f"This rests on records of {day}, which were disposed of. Without them it would come "
            "out wrong, so nothing was recorded. What is already recorded still replays."
        )
        raise LedgerError("DISPOSED", message)

    def _name(self, methodology: str) -> ColumnElement[str] | str:
        """Before a portfolio's first pin, that pin serves."""
        listed = pins.every(self._connection) if self._pinned else []
        names = {pin: pin.methodology.partition("@")[0] for pin in listed}
        cases = [
            (and_(_V.portfolio == pin.portfolio, _V.date >= pin.first), names[pin])
            for pin in reversed(listed)
        ]
        cases += [(_V.portfolio == pin.portfolio, names[pin]) for pin in listed]
        return case(*cases, else_=methodology) if cases else methodology

    def _failures(self, methodology: str, first: dt.date, last: dt.date) -> ByPosition:
        failed = records.last_failed(self._connection, methodology, first, last, self._as_of)
        entries = log.read(self._connection, [seq for each in failed.values() for seq in each])
        return {
            position: [
                Known(to_row(failure), ((seq, 0, 0),))
                for seq in sorted(numbers, key=lambda seq: entries[seq].payload["digest"])
                for failure in failures(entries[seq].payload["record"])
            ]
            for position, numbers in failed.items()
        }
