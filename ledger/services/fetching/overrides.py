"""The bank's own figures that a download has replaced.

An answer is imported whole. One for a day of the whole market, or of every currency, brings rows
that nobody asked for.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from operator import itemgetter

from sqlalchemy import Connection

from calc.facts import kinds
from calc.facts.kinds import Kind
from calc.facts.rows import Row
from calc.knowledge.statements import Statement
from ledger.errors import Problem
from ledger.readers.tables import Fact
from ledger.services.fetching.held import Held

Place = tuple[Kind, str, str]  # a period and a subject

_DAILY = (kinds.TRADING, kinds.FX, kinds.RATE, kinds.INDEX, kinds.GCURVE)
_NAMED = 5


def places(facts: Iterable[Fact]) -> set[Place]:
    return {(f.kind, f.period, f.kind.subject(f.name)) for f in facts if f.kind in _DAILY}


def warnings(
    connection: Connection, seq: int, stated: Collection[Place], on: date
) -> list[Problem]:
    """One for each own file whose figures the import `seq` has changed."""
    held = Held(connection, on, on, refresh=False)
    own = held.own_kinds()
    lost: dict[tuple[int, str], set[str]] = defaultdict(set)
    for kind, period, name in stated:
        if kind.name not in own:
            continue
        names = held.spellings(name) if kind.about == "security" else {name}
        statements = [each for n in names for each in held.statements.about(kind, period, n)]
        for source, row in _changed(kind, statements, seq):
            if (file := held.own_file(source)) is not None:
                what = name or row.get("series") or "the G-curve"
                lost[source[0], file].add(f"{what} on {row['date']}")
    return [_warning(*file, sorted(rows)) for file, rows in sorted(lost.items())]


def _changed(kind: Kind, statements: Iterable[Statement], seq: int) -> Iterator[Statement]:
    """Those that were in force until the import `seq` said otherwise."""
    standing: dict[tuple[str, ...], Statement] = {}
    for source, row in sorted(statements, key=itemgetter(0)):
        key = kind.key_of(row)
        if source[0] < seq:
            standing[key] = source, row
        elif source[0] == seq and key in standing and _differs(standing[key][1], row):
            yield standing[key]


def _differs(old: Row, new: Row) -> bool:
    return any(new.get(field) != value for field, value in old.items())


def _warning(seq: int, file: str, rows: Sequence[str]) -> Problem:
    more = f" and {len(rows) - _NAMED:,} more" if len(rows) > _NAMED else ""
    return Problem(
        cause=(
            f"The service's figures have replaced yours from {file} (import {seq}): "
            f"{', '.join(rows[:_NAMED])}{more}."
        ),
        remedy="Import that file again to keep yours, and then value.",
    )
