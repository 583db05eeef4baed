"""Imported facts, with both their times: the date they are about, and when they were learned."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from operator import itemgetter
from typing import Any

import orjson
from sqlalchemy import Connection, and_, case, func, insert, or_, select, update

from calc.canonical import canonical_text_json, digest_of
from calc.facts.kinds import Kind
from calc.knowledge.statements import Facts, Nearest, Statement
from ledger.errors import damaged
from ledger.store import tables
from ledger.store.contents import BLOCKS, pack, unpack
from ledger.store.database import horizon

_FACT = tables.table(tables.Fact)
_IMPORT = tables.table(tables.Import)


def store_blocks(connection: Connection, facts: Facts) -> list[str]:
    """Keep an import's statements as evidence: a block for each kind and period."""
    bodies = [
        canonical_text_json(
            {
                "statements": kind.name,
                "period": period,
                "subjects": [[subject, _rows(subjects[subject])] for subject in sorted(subjects)],
            }
        )
        for (kind, period), subjects in facts.filed.items()
    ]
    blocks = {digest_of(body): body for body in bodies}
    BLOCKS.put(connection, blocks)
    return sorted(blocks)


def add_import(connection: Connection, seq: int) -> None:
    connection.execute(insert(_IMPORT), {"seq": seq})


def project(connection: Connection, seq: int, facts: Facts, learned: int) -> None:
    """File statements in the place of import `seq`, to be seen from entry `learned` on."""
    for (kind, period), subjects in facts.filed.items():
        filed = {"kind": kind.name, "period": period, "seq": seq, "learned_seq": learned}
        rows = [
            filed | {"subject": subject, "body": pack(canonical_text_json(_rows(statements)))}
            for subject, statements in subjects.items()
        ]
        connection.execute(insert(_FACT), rows)


def _rows(statements: Iterable[Statement]) -> list[Any]:
    return [(file, number, row) for (_, file, number), row in statements]


def imports(connection: Connection) -> dict[int, int | None]:
    """Each import's sequence number, and that of its retraction."""
    last = horizon(connection)
    rows = connection.execute(select(_IMPORT).where(_IMPORT.c.seq <= last).order_by(_IMPORT.c.seq))
    return {seq: ended if ended and ended <= last else None for seq, ended in rows}


def periods_filed(connection: Connection) -> dict[int, set[tuple[str, str]]]:
    """For each import, the kinds and periods of which it says something."""
    found = defaultdict(set)
    query = select(_FACT.c.seq, _FACT.c.kind, _FACT.c.period).distinct()
    for seq, kind, period in connection.execute(query):
        found[seq].add((kind, period))
    return found


def mark_retracted(connection: Connection, seq: int, retraction: int) -> None:
    connection.execute(update(_IMPORT).where(_IMPORT.c.seq == seq).values(retracted_seq=retraction))


class StoredFacts:
    """The statements in force as of a sequence number.

    A period of a kind is fetched whole on first use, so queries do not grow with the positions.
    """

    def __init__(self, connection: Connection, as_of: int) -> None:
        self._connection = connection
        standing = select(_IMPORT.c.seq).where(
            _IMPORT.c.seq <= as_of,
            or_(_IMPORT.c.retracted_seq.is_(None), _IMPORT.c.retracted_seq > as_of),
        )
        # With + 0 the planner takes this for a filter, and does not probe the index once an import.
        self._in_force = and_((_FACT.c.seq + 0).in_(standing), _FACT.c.learned_seq <= as_of)
        self._periods: dict[Kind, list[str]] = {}
        self._fetched: dict[tuple[Kind, str], dict[str, list[tuple[int, bytes]]]] = {}

    def periods(self, kind: Kind) -> Sequence[str]:
        if kind not in self._periods:
            query = select(_FACT.c.period).where(_FACT.c.kind == kind.name, self._in_force)
            self._periods[kind] = sorted(self._connection.scalars(query.distinct()))
        return self._periods[kind]

    def subjects(self, kind: Kind, period: str) -> Iterable[str]:
        return self._period(kind, period)

    def about(self, kind: Kind, period: str, subject: str) -> Sequence[Statement]:
        held = self._period(kind, period).get(subject)
        return _statements(held) if held else ()

    def mark(self, kind: Kind, period: str, subject: str) -> object:
        return sorted(self._period(kind, period).get(subject, ()))

    def nearest(self, kind: Kind, on: date) -> Nearest:
        of_kind = and_(_FACT.c.kind == kind.name, self._in_force)
        latest = func.max(case((_FACT.c.period <= str(on), _FACT.c.period)))
        day = func.coalesce(latest, func.min(_FACT.c.period)).label("day")
        days = select(_FACT.c.subject, day).where(of_kind).group_by(_FACT.c.subject).subquery()
        query = (
            select(_FACT.c.subject, _FACT.c.period, _FACT.c.seq, _FACT.c.body)
            .join(days, and_(_FACT.c.subject == days.c.subject, _FACT.c.period == days.c.day))
            .where(of_kind)
        )
        found = defaultdict(list)
        for subject, period, seq, body in self._connection.execute(query):
            found[subject, period].append((seq, body))
        return {subject: (period, _statements(held)) for (subject, period), held in found.items()}

    def _period(self, kind: Kind, period: str) -> dict[str, list[tuple[int, bytes]]]:
        if (kind, period) not in self._fetched:
            query = select(_FACT.c.subject, _FACT.c.seq, _FACT.c.body).where(
                _FACT.c.kind == kind.name, _FACT.c.period == period, self._in_force
            )
            subjects = self._fetched[kind, period] = {}
            for subject, seq, body in self._connection.execute(query):
                subjects.setdefault(subject, []).append((seq, body))
        return self._fetched[kind, period]


def _statements(held: Iterable[tuple[int, bytes]]) -> list[Statement]:
    try:
        stated: list[Statement] = [
            ((seq, file, number), row)
            for seq, body in held
            for file, number, row in orjson.loads(unpack(body))
        ]
    except orjson.JSONDecodeError:
        raise damaged("an imported fact") from None
    return sorted(stated, key=itemgetter(0))
