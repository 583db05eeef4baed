"""Valuing a past date again with what is known now. Nothing is recorded."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from attrs import frozen
from sqlalchemy import Connection

from calc.blocks import Block
from calc.canonical import Document
from calc.facts.positions import Position
from calc.facts.rows import from_rows
from calc.methodologies.methodology import Methodology
from calc.numbers import MONEY, money
from calc.records import Calculated
from calc.valuation import value_position
from ledger.errors import LedgerError
from ledger.services import methodologies, queries
from ledger.services.calculating import knowledge_on
from ledger.services.context import Context, check_dates
from ledger.services.record_changes import Change, InputChange, input_changes, record_changes
from ledger.store import log, valuations
from ledger.store.contents import BLOCKS

Holding = tuple[str, str]  # portfolio and instrument


@frozen(kw_only=True)
class Restatement:
    """A valuation that would come out otherwise today. A side that is absent is null."""

    id: str | None  # none for a position that was not held then
    portfolio: str
    instrument: str
    date: dt.date
    methodology: str
    recorded_value: Decimal | None
    restated_value: Decimal | None
    difference: Decimal
    changes: Sequence[Change]
    inputs: Sequence[InputChange]


@frozen(kw_only=True)
class RestateReport:
    restated: int
    unchanged: int
    differences: Sequence[Restatement]
    methodology: str | None  # the one asked for
    of_other_methodologies: int  # of those restated: recorded under another, and valued under it


def restate(
    context: Context,
    identifier: str | int | None = None,
    *,
    on: dt.date | None = None,
    to: dt.date | None = None,
    portfolio: str | None = None,
    methodology: str | None = None,
) -> RestateReport:
    """Restate one valuation, a date or a span, each under its own methodology or under another.

    `methodology` keeps to its own valuations on a date that has some, and else takes the others.
    """
    context.require("read")
    if (identifier is None) == (on is None):
        raise LedgerError("BAD_ARGUMENT", "Give the id of one valuation, or a date.")
    if on is None and (to is not None or portfolio is not None):
        raise LedgerError("BAD_ARGUMENT", "A last date or a portfolio goes with a date, not an id.")
    with context.database.reading() as connection:
        other = methodologies.find(connection, methodology) if methodology else None
        if on is None:
            days: Iterable[list[int]] = [queries.existing(connection, [str(identifier)])]
        else:
            days = _recorded(connection, on, to or on, portfolio, other)
        done = [
            _restate_day(context, connection, numbers, other, portfolio, whole=on is not None)
            for numbers in days
        ]
    return RestateReport(
        restated=sum(day.restated for day in done),
        unchanged=sum(day.unchanged for day in done),
        differences=[each for day in done for each in day.differences],
        methodology=other.id if other else None,
        of_other_methodologies=sum(day.of_other_methodologies for day in done),
    )


def _restate_day(
    context: Context,
    connection: Connection,
    numbers: Sequence[int],
    other: Methodology | None,
    portfolio: str | None,
    *,
    whole: bool,
) -> RestateReport:
    """Some valuations of one date. With `whole`, also the positions imported since."""
    entries = log.read(connection, numbers)
    used = queries.methodologies_of(connection, entries.values())
    day = dt.date.fromisoformat(entries[numbers[0]].payload["record"]["date"])
    knowledge = knowledge_on(connection, day)
    holdings = knowledge.holdings()
    held = {
        (position.portfolio, position.instrument): position
        for holding in holdings.values()
        for position in from_rows([known.row for known in holding], Position)
        if portfolio in (None, position.portfolio)
    }

    cases: list[tuple[log.Entry | None, Holding, Methodology]] = [
        (entry, _holding(entry.payload["record"]), other or used[seq])
        for seq, entry in entries.items()
    ]
    if whole:
        seen = min(entry.payload["envelope"]["as_of"] for entry in entries.values())
        since = {
            name for name, rows in holdings.items() if any(k.sources[0][0] > seen for k in rows)
        }
        cases += _newly_held(cases, [holding for holding in held if holding[0] in since])
    pairs = []
    for entry, holding, chosen in context.progress(cases, f"Restating {day}"):
        strict = bool(entry and entry.payload["envelope"]["strict"])
        now = None
        if holding in held:
            now = value_position(held[holding], day, chosen, knowledge, strict=strict)
        if not (entry and now and entry.payload["digest"] == now.digest):
            pairs.append((entry, now, chosen))
    cited = (d for entry, _, _ in pairs if entry for d in entry.payload["record"]["inputs"])
    blocks = {d: Block.parse(body) for d, body in BLOCKS.get(connection, cited).items()}
    return RestateReport(
        restated=len(cases),
        unchanged=len(cases) - len(pairs),
        differences=[_restatement(entry, now, chosen, blocks) for entry, now, chosen in pairs],
        methodology=other.id if other else None,
        of_other_methodologies=sum(m.name != other.name for m in used.values()) if other else 0,
    )


def _recorded(
    connection: Connection,
    first: dt.date,
    last: dt.date,
    portfolio: str | None,
    other: Methodology | None,
) -> Iterator[list[int]]:
    """Each date's valuations. Where some are of the methodology asked for, only those."""
    check_dates(first, last)
    head, span = log.head(connection), queries.Filter(first=first, last=last, portfolio=portfolio)
    valued = valuations.dates_valued(connection, span, head)
    if not valued:
        days = f"for {first}" if first == last else f"from {first} to {last}"
        whose = "" if portfolio is None else f" of the portfolio {portfolio!r}"
        message = f"No valuation{whose} is recorded {days}. `value` records them."
        raise LedgerError("NOT_FOUND", message)
    own = {each.date: other.name for each in valued if other and each.methodology == other.name}
    for day in sorted({each.date for each in valued}):
        where = queries.Filter(date=day, portfolio=portfolio, methodology=own.get(day))
        yield valuations.current(connection, where, head)


def _holding(record: Document) -> Holding:
    return record["position"]["portfolio"], record["position"]["instrument"]


def _newly_held(
    cases: Sequence[tuple[log.Entry | None, Holding, Methodology]], imported: Sequence[Holding]
) -> list[tuple[None, Holding, Methodology]]:
    """Of the positions imported since the date was valued, those with no valuation."""
    valued = {(holding, chosen.name) for _, holding, chosen in cases}
    used = {chosen.name: chosen for _, _, chosen in cases}
    return [(None, h, used[name]) for name in used for h in imported if (h, name) not in valued]


def _restatement(
    entry: log.Entry | None,
    now: Calculated | None,
    methodology: Methodology,
    blocks: Mapping[str, Block],
) -> Restatement:
    before = entry.payload["record"] if entry else {}
    after = now.record if now else {}
    recorded, restated = (side.get("result", {}).get("fair_value") for side in (before, after))
    portfolio, instrument = _holding(before or after)
    then = [blocks[digest] for digest in before.get("inputs", ()) if digest in blocks]
    return Restatement(
        id=str(entry.seq) if entry else None,
        portfolio=portfolio,
        instrument=instrument,
        date=dt.date.fromisoformat((before or after)["date"]),
        methodology=methodology.id,
        recorded_value=recorded and Decimal(money(recorded)),
        restated_value=restated and Decimal(money(restated)),
        difference=Decimal(money(MONEY.subtract(Decimal(restated or 0), Decimal(recorded or 0)))),
        changes=record_changes(before, after),
        inputs=input_changes(then, now.inputs) if entry and now else (),
    )
