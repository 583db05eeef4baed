"""Which dates can come out otherwise for what was learned after they were valued.

This reads no valuation. It may name a date in vain, but passes none that was reached.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import chain
from typing import NamedTuple

from sqlalchemy import Connection

from calc.facts.kinds import CALENDAR, DEAL, DIVIDEND, FACT_KINDS, LISTING, SCHEDULE, Kind
from calc.facts.rows import Row
from calc.knowledge.names import Names
from calc.methodologies.methodology import Methodology
from calc.rules.consequences import follows_monitoring
from ledger.services.reusing import Touched
from ledger.store import news

_KNOWN_AHEAD = (SCHEDULE, DIVIDEND, CALENDAR)  # their dates are those of things to come
_ALWAYS, _NEVER = "", str(dt.date.max)


class _News(NamedTuple):
    kind: str
    subject: str
    seq: int
    first: str  # of the dates on which it can bear. It may be a month, a year, or nothing
    last: str = _NEVER


class Learned:
    def __init__(self, connection: Connection, names: Names, valued: Mapping[dt.date, int]) -> None:
        """`valued` has, for each date, the last entry that all its valuations knew of."""
        self._valued = {str(day): as_of for day, as_of in valued.items()}
        self._since = min(valued.values())
        self._is_late = cache(self._follows_a_run)
        found = chain(self._facts(connection, names), self._judgements(connection))
        self._news = [each for each in found if self._is_late(each.first, each.seq)]
        self._monitored = news.monitored(connection, max(valued))

    def touched(self, day: dt.date, as_of: int) -> Touched:
        """What may have changed for a date since an entry."""
        on, found = str(day), defaultdict[str, set[str]](set)
        for kind, subject, seq, first, last in self._news:
            if seq > as_of and first <= on <= last:
                found[kind].add(subject)
        return dict(found)

    def monitored(self, day: dt.date, methodology: Methodology, as_of: int) -> bool:
        """Whether monitoring that may govern a date was recorded after an entry."""
        return follows_monitoring(methodology) and any(
            seq > as_of and checked < day and name == methodology.name
            for checked, name, seq in self._monitored
        )

    def _follows_a_run(self, first: str, seq: int) -> bool:
        return any(first <= day and as_of < seq for day, as_of in self._valued.items())

    def _judgements(self, connection: Connection) -> Iterator[_News]:
        for each in news.judged(connection, self._since):
            about, last = each.security or "", str(each.judgement.last or _NEVER)
            yield _News("judgement", about, each.decided_seq, str(each.judgement.first), last)
            for withdrawal in each.withdrawals:
                yield _News("judgement", about, withdrawal.seq, withdrawal.payload["from"], last)

    def _facts(self, connection: Connection, names: Names) -> Iterator[_News]:
        filings = news.Filings(connection)
        changed = filings.changed(self._since)
        if any(name == LISTING.name for name, _ in changed):
            # A security's earliest listing serves for the dates before it.
            for subject, seq in filings.earliest(LISTING.name, self._since):
                yield _News(LISTING.name, subject, seq, _ALWAYS)
        for (name, period), seq in changed.items():
            if not self._is_late(period, seq):
                continue
            kind, by_subject = FACT_KINDS[name], defaultdict(list)
            for filing in filings.of(name, period):
                by_subject[names.subject(kind, filing.subject)].append(filing)
            for own in by_subject.values():
                if any(filings.retracted.get(f.seq, f.learned) > self._since for f in own):
                    yield from _changes(kind, period, own, filings.retracted)


def _changes(
    kind: Kind, period: str, own: Sequence[news.Filing], retracted: Mapping[int, int]
) -> Iterator[_News]:
    """Of one subject. A file may repeat earlier days, and what was said last is no news."""
    dated = "date" in kind.key and kind not in _KNOWN_AHEAD
    field = "deal" if kind is DEAL else "date" if dated else ""
    said: dict[str, tuple[str, list[Row]] | None] = {}
    dealt: dict[str, str] = {}
    for filing in own:
        parts = defaultdict(list)
        for row in filing.rows:
            parts[row.get(field, "")].append(row)
        lasting = filing.seq == filing.learned and filing.seq not in retracted
        for part, rows in parts.items():
            first = part or period
            if kind is DEAL:  # a correction may move it to a later date
                days = (row.get("date", _ALWAYS) for row in rows)
                first = dealt[part] = min(dealt.get(part, _NEVER), *days)
            if not lasting or said.get(part) != (filing.subject, rows):
                yield _News(
                    kind.name, filing.subject, retracted.get(filing.seq, filing.learned), first
                )
            said[part] = (filing.subject, rows) if lasting else None
