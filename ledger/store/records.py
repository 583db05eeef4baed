"""The index of records other than valuations: monitoring, calibrations and journals."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping, Sequence

from attrs import frozen
from sqlalchemy import Connection, and_, func, insert, select

from calc.canonical import Document
from calc.monitoring import FAILED
from calc.records import MONITORING
from ledger.store import tables
from ledger.store.chains import Link, Standing, end, is_current, links, standings_in, subject_of
from ledger.store.database import batches
from ledger.store.indexing import VALUATION, spellings
from ledger.store.valuations import Filter, filtered

RECORD = tables.table(tables.Record)
_R = RECORD.c


@frozen
class Index:
    """One kind's chains. A journal's also share the first day of their span."""

    kind: str
    first: dt.date | None = None

    def chains(
        self, connection: Connection, on: dt.date, name: str, portfolios: Collection[str] | None
    ) -> dict[tuple[str, str], Link]:
        own = _R.kind == self.kind, _R.first == (self.first or on)
        return links(connection, RECORD, on, name, portfolios, *own)

    def project(self, connection: Connection, sealed: Mapping[int, Document]) -> None:
        project(connection, sealed)

    def mark_voided(self, connection: Connection, voids: Mapping[int, int]) -> None:
        end(connection, RECORD, "voided_seq", voids)


def project(connection: Connection, sealed: Mapping[int, Document]) -> None:
    if rows := [row_of(seq, payload) for seq, payload in sealed.items()]:
        connection.execute(insert(RECORD), rows)
    superseded = {p["supersedes"]: seq for seq, p in sealed.items() if p["supersedes"]}
    end(connection, RECORD, "superseded_seq", superseded)


def row_of(seq: int, payload: Document) -> Document:
    record = payload["record"]
    portfolio, instrument = subject_of(record)
    return {
        "seq": seq,
        "kind": record["kind"],
        "date": dt.date.fromisoformat(record["date"]),
        "first": dt.date.fromisoformat(record.get("from", record["date"])),
        "methodology": record["methodology"]["name"],
        "methodology_version": record["methodology"]["version"],
        "portfolio": portfolio,
        "instrument": instrument,
        "security": spellings(record)[0] if instrument else "",
        "version": payload["version"],
        "digest": bytes.fromhex(payload["digest"]),
        "failed": any(each["outcome"] == FAILED for each in record.get("findings", ())),
    }


def standings(connection: Connection, numbers: Iterable[int]) -> dict[int, Standing]:
    return standings_in(connection, RECORD, numbers)


def of_any_kind(connection: Connection, first: dt.date, last: dt.date) -> list[int]:
    """Every version of some dates' records, valuations too, in the order they were recorded."""
    queries = (select(t.c.seq).where(t.c.date.between(first, last)) for t in (VALUATION, RECORD))
    return sorted(seq for query in queries for seq in connection.scalars(query))


def by_day_and_security(connection: Connection, numbers: Sequence[int]) -> list[int]:
    """So that records of any kind which cite the same blocks come together."""
    places = {
        seq: (str(on), methodology, security)
        for c in (VALUATION.c, _R)
        for batch in batches(numbers)
        for seq, on, methodology, security in connection.execute(
            select(c.seq, c.date, c.methodology, c.security).where(c.seq.in_(batch))
        )
    }
    return sorted(numbers, key=lambda seq: places.get(seq, ()))


def monitoring(connection: Connection, where: Filter, as_of: int, *, failed: bool) -> list[int]:
    """The latest versions, in the order they were recorded."""
    query = select(_R.seq).where(_R.kind == MONITORING, *filtered(RECORD, where, as_of))
    return list(connection.scalars((query.where(_R.failed) if failed else query).order_by(_R.seq)))


def monitoring_beside(
    connection: Connection, valuations: Iterable[int], as_of: int
) -> dict[int, int]:
    """For each valuation, the latest monitoring of its position, date and methodology."""
    own, found = VALUATION.c, dict[int, int]()
    same = and_(*(own[n] == _R[n] for n in ("date", "methodology", "portfolio", "instrument")))
    query = select(own.seq, _R.seq).join_from(VALUATION, RECORD, and_(same, _R.first == own.date))
    query = query.where(_R.kind == MONITORING, *is_current(RECORD, as_of))
    for batch in batches(sorted(set(valuations))):
        found.update(connection.execute(query.where(own.seq.in_(batch))).all())
    return found


def dates_monitored(connection: Connection, methodology: str) -> set[dt.date]:
    query = select(_R.date).where(_R.kind == MONITORING, _R.methodology == methodology)
    return set(connection.scalars(query.distinct()))


def last_monitoring_before(connection: Connection, methodology: str, on: dt.date) -> int:
    """The latest entry that could have changed what a valuation of that date reads of it."""
    since = (on.replace(day=1) - dt.timedelta(1)).replace(day=1)
    latest = func.max(func.coalesce(_R.voided_seq, _R.seq))
    query = select(latest).where(_R.date >= since, _R.date < on, _R.methodology == methodology)
    return connection.scalar(query.where(_R.kind == MONITORING)) or 0


def last_failed(
    connection: Connection, methodology: str, first: dt.date, last: dt.date, as_of: int
) -> dict[tuple[str, str], list[int]]:
    """By portfolio and security: its last monitoring in a span, where that failed."""
    span = _R.date >= first, _R.date <= last, _R.methodology == methodology, _R.kind == MONITORING
    within = *span, *is_current(RECORD, as_of), _R.instrument != ""
    failing = select(_R.security).where(*within, _R.failed)
    query = select(_R.portfolio, _R.security, _R.date, _R.seq, _R.failed)
    rows = connection.execute(query.where(*within, _R.security.in_(failing)).order_by(_R.seq)).all()
    latest = {(row[0], row[1]): row.date for row in sorted(rows, key=lambda row: row.date)}
    found: dict[tuple[str, str], list[int]] = {}
    for portfolio, security, day, seq, failed in rows:
        if failed and day == latest[portfolio, security]:
            found.setdefault((portfolio, security), []).append(seq)
    return found
