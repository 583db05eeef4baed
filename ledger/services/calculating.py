"""What the ledger knows on a date, and the records that its positions come to."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import closing
from datetime import date
from itertools import chain
from typing import NamedTuple

from sqlalchemy import Connection

from calc.blocks import Source
from calc.canonical import Document
from calc.facts.positions import Position
from calc.facts.rows import from_rows
from calc.knowledge.answers import Calculations, Knowledge
from calc.knowledge.merging import Known
from calc.methodologies.methodology import Methodology
from calc.methodologies.places import nearest
from calc.records import Calculated
from calc.valuation import Valuer
from ledger.errors import LedgerError
from ledger.services.context import Context
from ledger.store import judgements, log
from ledger.store.facts import StoredFacts
from ledger.store.recorded import StoredRecords
from ledger.workers import valuing_desk
from ledger.workers.crew import Crew

_PAYS_FOR_A_WORKER = 1000  # instruments
_NEEDS_THEIR_MEMORY = 30_000  # records to seal; beside those, to start workers again costs little


class Result(NamedTuple):
    calculated: Calculated
    sources: Sequence[Source] = ()  # the rows that its position came from
    envelope: Document | None = None  # what else its envelope says


class MonthsWork:
    """Calculations about earlier months, kept from one date of a run to the next."""

    def __init__(self) -> None:
        self._done: Calculations = {}
        self._month, self._as_of = date.min, 0

    def for_day(self, connection: Connection, on: date, as_of: int) -> Calculations:
        month = on.replace(day=1)
        if month != self._month or log.first_after(
            connection, self._as_of, ("import", "retraction")
        ):
            self._done = {}
        self._month, self._as_of = month, as_of
        return self._done


def knowledge_on(
    connection: Connection, on: date, month: MonthsWork | None = None, *, pinned: bool = False
) -> Knowledge:
    """As of the head of the log, as the connection's transaction sees it."""
    as_of = log.head(connection)
    approved = {
        seq: each.judgement for seq, each in judgements.in_force(connection, on, on).items()
    }
    settled = month.for_day(connection, on, as_of) if month else None
    recorded = StoredRecords(connection, as_of, pinned=pinned)
    return Knowledge(StoredFacts(connection, as_of), on, approved, settled, recorded)


def held_in(knowledge: Knowledge, portfolios: Collection[str] | None) -> list[Known]:
    holdings = knowledge.holdings()
    return [each for n in holdings if portfolios is None or n in portfolios for each in holdings[n]]


def calculate(
    context: Context,
    knowledge: Knowledge,
    methodology: Methodology,
    held: Sequence[Known],
    *,
    strict: bool = False,
    crew: Crew | None = None,
) -> list[Result]:
    """In the order given, whoever calculates them."""
    by_instrument = defaultdict(list)
    for place, (row, _) in enumerate(held):
        by_instrument[row["instrument"]].append((place, row))
    groups = [*by_instrument.values()]
    if crew and (lanes := crew.lanes(len(groups), paying=_PAYS_FOR_A_WORKER, busy_writer=True)):
        coming = valuing_desk.value(crew, lanes, knowledge, methodology, groups, strict=strict)
    else:
        valuer = Valuer(knowledge.on, methodology, knowledge, strict=strict)
        coming = ((n, valuer.value(*from_rows([row], Position))) for n, row in chain(*groups))
    with closing(coming):
        label = f"Valuing {knowledge.on} under {methodology.id}"
        done = dict(next(coming) for _ in context.progress(held, label))
        done.update(coming)  # nothing, but the workers' last words
    if crew and len(held) > _NEEDS_THEIR_MEMORY:
        crew.dismiss()
    return [Result(done[place], sources) for place, (_, sources) in enumerate(held)]


def check_portfolio(portfolio: str | None, known: Collection[str]) -> None:
    if portfolio is not None and portfolio not in known:
        advice = nearest(portfolio, known) if known else "No positions are imported."
        raise LedgerError("NOT_FOUND", f"There is no portfolio {portfolio!r}. {advice}")
