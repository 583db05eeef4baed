"""The index of valuations: chains of versions, and searching them."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from attrs import frozen
from sqlalchemy import ColumnElement, Connection, bindparam, func, insert, or_, select, update

from calc.canonical import Document
from calc.facts.kinds import fold
from calc.numbers import normal
from ledger.store import judgements, tables
from ledger.store.database import batches

_VALUATION = tables.table(tables.Valuation)
_NAME = tables.table(tables.SecurityName)
_V = _VALUATION.c
CALLS_FOR_JUDGEMENT = ("JUDGEMENT_REQUIRED", "JUDGEMENT_NEEDED", "REGIME_SWITCH_PROPOSED")


class Link(NamedTuple):
    """The latest version in a chain."""

    seq: int
    version: int
    digest: str
    voided_seq: int | None


class Standing(NamedTuple):
    """The entries that ended a version, if any have."""

    superseded_seq: int | None
    voided_seq: int | None

    def as_of(self, seq: int) -> "Standing":
        return Standing(*(end if end and end <= seq else None for end in self))


CURRENT = Standing(None, None)


class Indexed(NamedTuple):
    """What the index knows of a valuation."""

    seq: int
    date: dt.date
    methodology: str
    portfolio: str
    instrument: str
    security: str
    fair_value: str | None
    awaits: str | None


@frozen(kw_only=True)
class Filter:
    """Which valuations to find. `methodology` is a name, or `name@version`."""

    date: dt.date | None = None
    portfolio: str | None = None
    instrument: str | None = None
    methodology: str | None = None
    level: int | None = None
    status: str | None = None
    fair_value: Decimal | None = None


def chains(
    connection: Connection, on: dt.date, methodology: str, portfolios: Collection[str] | None
) -> dict[tuple[str, str], Link]:
    """By portfolio and instrument."""
    query = select(_V.portfolio, _V.instrument, _V.seq, _V.version, _V.digest, _V.voided_seq).where(
        _V.date == on, _V.methodology == methodology, _V.superseded_seq.is_(None)
    )
    if portfolios is not None:
        query = query.where(_V.portfolio.in_(portfolios))
    return {
        (held_in, instrument): Link(seq, version, digest.hex(), voided)
        for held_in, instrument, seq, version, digest, voided in connection.execute(query)
    }


def project(connection: Connection, sealed: Mapping[int, Document]) -> None:
    """Index valuation entries, given by sequence number."""
    rows, names = [], set()
    for seq, payload in sealed.items():
        record = payload["record"]
        position, result, known_as = record["position"], record["result"], spellings(record)
        names |= {(name, known_as[0]) for name in known_as}
        rows.append(
            {
                "seq": seq,
                "date": dt.date.fromisoformat(record["date"]),
                "methodology": record["methodology"]["name"],
                "methodology_version": record["methodology"]["version"],
                "portfolio": position["portfolio"],
                "instrument": position["instrument"],
                "security": known_as[0],
                "version": payload["version"],
                "digest": bytes.fromhex(payload["digest"]),
                "status": result["status"],
                "level": result.get("level"),
                "fair_value": result.get("fair_value"),
                "awaits": _awaits(record),
            }
        )
    if not rows:
        return
    connection.execute(insert(_VALUATION), rows)
    names -= {(name, security) for name, security in connection.execute(select(_NAME))}
    if names:
        connection.execute(insert(_NAME), [{"name": n, "security": s} for n, s in sorted(names)])
    superseded = {p["supersedes"]: seq for seq, p in sealed.items() if p["supersedes"]}
    _end(connection, "superseded_seq", superseded)


def spellings(record: Document) -> list[str]:
    """The names of a record's security. It is indexed under the first."""
    security = record["security"]
    names = [security.get("isin"), security.get("code"), record["position"]["instrument"]]
    return [fold(name) for name in names if name]


def securities_named(connection: Connection, name: str | None) -> list[str]:
    folded = fold(name or "")
    return [folded, *connection.scalars(select(_NAME.c.security).where(_NAME.c.name == folded))]


def _awaits(record: Document) -> str | None:
    notices = (record["result"].get("reason", {}), *record["warnings"])
    codes = {notice.get("code") for notice in notices}
    return " ".join(code for code in CALLS_FOR_JUDGEMENT if code in codes) or None


def mark_voided(connection: Connection, voids: Mapping[int, int]) -> None:
    """`voids` gives, for each valuation, the entry that voids it."""
    _end(connection, "voided_seq", voids)


def _end(connection: Connection, column: str, ends: Mapping[int, int]) -> None:
    if ends:
        change = update(_VALUATION).where(_V.seq == bindparam("old"))
        pairs = [{"old": old, "new": new} for old, new in ends.items()]
        connection.execute(change.values({column: bindparam("new")}), pairs)


def standings(connection: Connection, numbers: Iterable[int]) -> dict[int, Standing]:
    found: dict[int, Standing] = {}
    for batch in batches(sorted(set(numbers))):
        query = select(_V.seq, _V.superseded_seq, _V.voided_seq).where(_V.seq.in_(batch))
        found |= {seq: Standing(*ends) for seq, *ends in connection.execute(query)}
    return found


def current(
    connection: Connection, where: Filter, as_of: int, after: int = 0, limit: int | None = None
) -> list[int]:
    """The latest versions as of a sequence number, in the order they were recorded."""
    query = select(_V.seq).where(_V.seq > after, *_conditions(where, as_of))
    return list(connection.scalars(query.order_by(_V.seq).limit(limit)))


def count(connection: Connection, where: Filter, as_of: int) -> int:
    return connection.scalar(select(func.count(_V.seq)).where(*_conditions(where, as_of))) or 0


def awaiting(connection: Connection, where: Filter, as_of: int) -> list[Indexed]:
    """The latest versions that call for a judgement."""
    return _indexed(connection, _V.awaits.is_not(None), *_conditions(where, as_of))


def of_securities(
    connection: Connection, securities: Collection[str], since: dt.date, as_of: int
) -> list[Indexed]:
    """The latest versions from a date on."""
    latest = _conditions(Filter(), as_of)
    return [
        row
        for batch in batches(sorted(securities))
        for row in _indexed(connection, _V.security.in_(batch), _V.date >= since, *latest)
    ]


def maybe_outdated(connection: Connection, where: Filter, as_of: int) -> list[Indexed]:
    """The latest versions that are older than a decision about their security and date."""
    return _indexed(connection, judgements.changed_since(_V), *_conditions(where, as_of))


class Valued(NamedTuple):
    """A date under one version of a methodology."""

    date: dt.date
    methodology: str
    methodology_version: int
    seq: int  # its latest valuation


def dates_valued(connection: Connection, where: Filter, as_of: int) -> list[Valued]:
    run = _V.date, _V.methodology, _V.methodology_version
    query = select(*run, func.max(_V.seq)).where(*_conditions(where, as_of))
    return [Valued(*row) for row in connection.execute(query.group_by(*run).order_by(*run))]


def _indexed(connection: Connection, *conditions: ColumnElement[bool]) -> list[Indexed]:
    query = select(*(_V[name] for name in Indexed._fields)).where(*conditions).order_by(_V.seq)
    return [Indexed(*row) for row in connection.execute(query)]


def every_version(connection: Connection, on: dt.date) -> list[int]:
    return list(connection.scalars(select(_V.seq).where(_V.date == on).order_by(_V.seq)))


def _conditions(where: Filter, as_of: int) -> Sequence[ColumnElement[bool]]:
    conditions = [_V.seq <= as_of]
    conditions += [or_(end.is_(None), end > as_of) for end in (_V.superseded_seq, _V.voided_seq)]
    name, _, version = (where.methodology or "").lower().partition("@")
    wanted: dict[str, Any] = {
        "date": where.date,
        "portfolio": where.portfolio,
        "level": where.level,
        "status": where.status,
        "methodology": None if where.methodology is None else name,
        "methodology_version": int(version) if version else None,
        "fair_value": None if where.fair_value is None else normal(where.fair_value),
    }
    conditions += [_V[column] == value for column, value in wanted.items() if value is not None]
    if where.instrument is not None:
        securities = select(_NAME.c.security).where(_NAME.c.name == fold(where.instrument))
        conditions.append(_V.security.in_(securities))
    return conditions
