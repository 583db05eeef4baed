"""What `value` prints for people: one date in full, or a span at a line a day."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from calc.numbers import total_of
from ledger.cli.summaries import some
from ledger.cli.terminal import figure, table, wrapped

if TYPE_CHECKING:
    from datetime import date

    from ledger.services.runs import Run


def one_date(done: Run) -> Iterator[str]:
    yield _heading(done)
    yield from _pins(done)
    if stood := len(done.valuations) - done.calculated:
        yield f"  Not calculated again, since nothing that they read has changed: {stood:,}."
    yield from _outcome(done)


class Span:
    """It keeps no day's valuations, so a long span takes no more memory than a short one."""

    def __init__(self) -> None:
        self._days = self._recorded = 0
        self._gaps: dict[str, dict[str, date]] = defaultdict(dict)  # the last day of each, by code

    def line(self, done: Run) -> str:
        self._days += 1
        self._recorded += done.recorded
        for brief in done.valuations.briefs:
            if brief.reason:
                self._gaps[brief.reason][brief.instrument] = done.date
        worth = figure(total_of(each.fair_value for each in done.totals))
        parts = [_heading(done), *[f"{worth} RUB"] * bool(done.totals)]
        return " · ".join(parts + [f"not valued: {done.not_valued:,}"] * bool(done.not_valued))

    def closing(self, last: Run) -> Iterator[str]:
        yield ""
        yield f"Days: {self._days:,}. Recorded: {self._recorded:,}. On the last day, {last.date}:"
        yield from _pins(last)
        yield from _outcome(last)
        earlier = {
            code: named
            for code, days in sorted(self._gaps.items())
            if (
                named := [
                    f"{name} (last on {day})" for name, day in days.items() if day < last.date
                ]
            )
        }
        if earlier:
            yield ""
            yield "Not valued on earlier days. `list --status not_valued` has each:"
        for code, named in earlier.items():
            yield f"  {code} ({len(named):,}): {some(named)}"


def _heading(done: Run) -> str:
    held = len(done.valuations)
    voided = f", {done.voided:,} voided" if done.voided else ""
    return (
        f"{done.date} · {', '.join(done.methodologies) or 'no pins'} · positions: {held:,} "
        f"({done.recorded:,} recorded, {held - done.recorded:,} unchanged{voided})"
    )


def _pins(done: Run) -> list[str]:
    return [f"  {portfolio} is pinned to {pinned}" for portfolio, pinned in done.pins.items()]


def _outcome(done: Run) -> Iterator[str]:
    if not done.valuations:
        yield "No position is held on that date. Import positions dated on or before it."
    if done.warnings:
        yield ""
        yield from table([("Warning", "Positions"), *done.warnings.most_common()], "<>")
    if totals := done.totals:
        rows = [(f"Level {each.level}", each.positions, each.fair_value) for each in totals]
        rows.append(("Total", sum(row[1] for row in rows), total_of(row[2] for row in rows)))
        yield ""
        yield from table([("", "Positions", "Fair value, RUB"), *rows], "<>>")
    reasons, briefs = defaultdict(list), done.valuations.briefs
    for place, brief in enumerate(briefs):
        if brief.reason:
            reasons[brief.reason].append(place)
    if reasons:
        yield ""
        yield f"Not valued: {sum(map(len, reasons.values())):,}"
    for code, places in sorted(reasons.items(), key=lambda item: -len(item[1])):
        yield f"  {code} ({len(places):,}): {some([briefs[n].instrument for n in places])}"
        if reason := (first := done.valuations[places[0]]).reason:
            yield from wrapped(f"{first.instrument}: {reason.message}")
