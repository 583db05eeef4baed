"""What the ledger learned after an entry, as far as the connection may see."""

import datetime as dt
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import orjson
from sqlalchemy import Connection, case, func, or_, select

from calc.facts.rows import Row
from calc.records import MONITORING
from ledger.errors import damaged
from ledger.store import facts, judgements, log, tables
from ledger.store.contents import unpack
from ledger.store.records import RECORD

_F, _J, _R = tables.table(tables.Fact).c, tables.table(tables.Judgement).c, RECORD.c


class Filing(NamedTuple):
    """What one import said of one subject in one period."""

    subject: str
    seq: int
    learned: int
    packed: bytes

    @property
    def rows(self) -> list[Row]:
        try:
            return [row for _, _, row in orjson.loads(unpack(self.packed))]
        except orjson.JSONDecodeError:
            raise damaged("an imported fact") from None


class Filings:
    """Those that were retracted too."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._seen = _F.learned_seq <= log.head(connection)
        self.retracted = {seq: by for seq, by in facts.imports(connection).items() if by}

    def changed(self, since: int) -> dict[tuple[str, str], int]:
        """By kind and period, the last entry that filed or retracted something."""
        late = [seq for seq, by in self.retracted.items() if by > since]
        query = select(_F.kind, _F.period, _F.seq, _F.learned_seq).distinct()
        query = query.where(self._seen, or_(_F.learned_seq > since, _F.seq.in_(late)))
        found: dict[tuple[str, str], int] = {}
        for kind, period, seq, learned in self._connection.execute(query):
            entries = learned, self.retracted.get(seq, 0), found.get((kind, period), 0)
            found[kind, period] = max(entries)
        return found

    def of(self, kind: str, period: str) -> list[Filing]:
        """In the order of precedence."""
        query = select(_F.subject, _F.seq, _F.learned_seq, _F.body)
        query = query.where(_F.kind == kind, _F.period == period, self._seen)
        return sorted(map(Filing._make, self._connection.execute(query)), key=itemgetter(1, 2))

    def earliest(self, kind: str, since: int) -> Iterator[tuple[str, int]]:
        """Subjects, each with an entry that may have changed what is said of its first period."""
        query = select(_F.subject, _F.period, _F.seq, _F.learned_seq)
        query = query.where(_F.kind == kind, self._seen)
        settled = (_F.learned_seq <= since) & _F.seq.not_in([*self.retracted])
        firsts = query.with_only_columns(_F.subject, func.min(_F.period)).where(settled)
        first = dict(self._connection.execute(firsts.group_by(_F.subject)).all())
        later = self._connection.execute(query.where(~settled).order_by(_F.learned_seq))
        for learned, rows in groupby(later, itemgetter(3)):
            for subject, period, seq, _ in rows:
                if period <= first.get(subject, period):
                    yield subject, self.retracted.get(seq, learned)
                    if seq not in self.retracted:
                        first[subject] = period


def judged(connection: Connection, since: int) -> list[judgements.Stored]:
    """The approved judgements that may have been approved or withdrawn after an entry."""
    query = select(_J.seq).where(or_(_J.decided_seq > since, _J.withdrawn_seq > since))
    found = judgements.by_number(connection, connection.scalars(query))
    return [each for each in found.values() if each.status == judgements.APPROVED]


def monitored(connection: Connection, before: dt.date) -> list[tuple[dt.date, str, int]]:
    """Each date and methodology, with the last entry that recorded or voided its monitoring."""
    head = log.head(connection)
    last = func.max(case((_R.voided_seq <= head, _R.voided_seq), else_=_R.seq))
    query = select(_R.date, _R.methodology, last).group_by(_R.date, _R.methodology)
    query = query.where(_R.kind == MONITORING, _R.date < before, _R.seq <= head)
    return [(day, name, seq) for day, name, seq in connection.execute(query)]
