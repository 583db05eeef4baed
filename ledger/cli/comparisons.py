"""Two methodologies side by side, for people."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from typing import TYPE_CHECKING

from calc.numbers import ZERO
from ledger.cli.paper_words import Words, clause
from ledger.cli.terminal import table

if TYPE_CHECKING:
    from ledger.services.methodologies.comparing import ComparedPosition, Comparison, Side, Totals

_OUTCOMES = {"priced": "used", "skipped": "passed over", "refused": "stops"}


def side_by_side(done: Comparison, words: Words) -> Iterator[str]:
    yield f"{done.date} · A is {done.a.methodology} · B is {done.b.methodology}"
    yield ""
    if not done.positions:
        yield "No position is held on that date. Import positions dated on or before it."
        return
    # The largest difference comes last, beside the totals.
    positions = sorted(done.positions, key=lambda each: (each.differs, _at_stake(each)))
    header = "Portfolio,Instrument,Value A,Level,Value B,Level,B − A,They part at"
    rows = [
        (
            each.portfolio,
            each.instrument,
            *_side(each.a),
            *_side(each.b),
            each.difference,
            _parting(each, words),
        )
        for each in positions
    ]
    yield from table([header.split(","), *rows], "<<>>>>><")
    yield ""
    totals = [(f"Level {n}", *_level(done.a, n), *_level(done.b, n)) for n in (1, 2, 3)]
    totals.append(("Not valued", done.a.not_valued, "", done.b.not_valued, ""))
    held = len(done.positions)
    totals.append(("Total", held, done.a.fair_value, held, done.b.fair_value))
    yield from table([("", "Positions", "A, RUB", "Positions", "B, RUB"), *totals], "<>>>>")
    yield ""
    yield (
        f"{sum(each.differs for each in positions):,} of {held:,} differ. B − A is "
        f"{done.difference:+,f} RUB; over those that both value, "
        f"{done.difference_where_both_valued:+,f}. Nothing was recorded."
    )


def _at_stake(position: ComparedPosition) -> Decimal:
    return abs((position.b.fair_value or ZERO) - (position.a.fair_value or ZERO))


def _side(side: Side) -> tuple[object, object]:
    return side.reason.code if side.reason else side.fair_value, side.level


def _level(totals: Totals, level: int) -> tuple[object, object]:
    found = [(each.positions, each.fair_value) for each in totals.levels if each.level == level]
    return found[0] if found else (0, "")


def _parting(position: ComparedPosition, words: Words) -> str:
    steps = {"A": position.a.parts_at, "B": position.b.parts_at}
    return "; ".join(
        f"{side}: {step.title} ({clause(step.clause, words)}) "
        f"{_OUTCOMES.get(step.outcome, step.outcome)}"
        for side, step in steps.items()
        if step
    )
