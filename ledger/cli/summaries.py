"""What each command prints for people."""

from __future__ import annotations

import shlex
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from calc.numbers import total_of
from ledger.cli.terminal import figure, table, wrapped

if TYPE_CHECKING:
    from ledger.services.demo import DemoReport
    from ledger.services.evidence.replaying import ReplayReport
    from ledger.services.queries import Ended
    from ledger.services.settings import Setting
    from ledger.services.valuation_views import Valuation


def some(names: Sequence[str], most: int = 3) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def valuations(found: Sequence[Valuation]) -> list[str]:
    header = "Id,Date,Portfolio,Instrument,Methodology,Version,Level,Method,Price,Fair value"
    rows = [
        (
            *(each.id, each.date, each.portfolio, each.instrument, each.methodology, each.version),
            *(each.level, each.reason.code if each.reason else each.method),
            *(each.price, each.fair_value),
        )
        for each in found
    ]
    return table([header.split(","), *rows], "><<<<>><>>")


def no_valuations(ended: Ended | None) -> list[str]:
    if ended is None:
        return ["No valuation matches."]
    counts = {"superseded": ended.superseded, "voided": ended.voided}
    fates = " and ".join(f"{count:,} {fate}" for fate, count in counts.items() if count)
    return [
        f"No current valuation matches. Earlier versions do: {fates}.",
        f"`--as-of {ended.last}` lists them as they stood, and `show {ended.last}` gives one.",
    ]


def replay(report: ReplayReport) -> Iterator[str]:
    yield from (f"Record {each.id}, {each}" for each in report.differences)
    differing = report.replayed - report.matched
    yield f"Replayed {report.replayed:,}: {report.matched:,} matched, {differing:,} differed."
    if report.disposed:
        yield f"Disposed of after their retention, and so not replayed: {report.disposed:,}."


def settings(found: Sequence[Setting]) -> list[str]:
    header = "Setting,From,Agency,Value,Import,By"
    rows = [(s.name, s.first, s.agency, s.value, s.import_id, s.recorded_by) for s in found]
    return table([header.split(","), *rows], "<<<<><") if rows else ["Nothing is set."]


def _monitored(report: DemoReport) -> Iterator[str]:
    for valuation in report.adjusted:
        failed = next(each for each in report.failed if each.instrument == valuation.instrument)
        amount = total_of(a.amount for a in valuation.adjustments if a.kind == "additional")
        yield from wrapped(
            f"On {failed.date} {failed.instrument} failed a check of {failed.methodology} "
            f"({failed.clause}; {failed.measure}: {failed.figure}, against {failed.bound}). So on "
            f"{valuation.date} valuation {valuation.id} takes an additional adjustment of "
            f"{figure(amount)} RUB.",
            first="",
        )
    for each in report.impaired:
        yield f"The issuer of {each.instrument} is impaired: see valuation {each.id}."
    yield f"A portfolio that is kept by its deals gave a journal of {report.journal_lines} lines."


def demo(report: DemoReport, location: str) -> Iterator[str]:
    yield f"A synthetic market is in {location}. None of its names or figures is real."
    yield ""
    rows = []
    for done in report.runs:
        levels = {total.level: total.positions for total in done.totals}
        counts = [levels.get(level, 0) for level in (1, 2, 3)]
        worth = total_of(total.fair_value for total in done.totals)
        rows.append((*done.methodologies, *counts, len(done.valuations) - sum(counts), worth))
    header = (report.runs[0].date, "Level 1", "Level 2", "Level 3", "Not valued", "Fair value, RUB")
    yield from table([header, *rows], "<>>>>>")
    yield "Only some methodologies cover derivatives and loans. The others leave them not valued."
    judgement = report.judgement
    current = [valuation for done in report.runs for valuation in done.valuations]
    yield ""
    yield (
        f"Judgement {judgement.id} sets a rate of {judgement.value}% for {judgement.instrument} "
        f"under {judgement.methodology}. It is {judgement.status}."
    )
    changed = list(dict.fromkeys(each.instrument for each in report.corrected))
    yield f"A corrected price then made {len(report.corrected)} new versions: {some(changed)}."
    yield from _monitored(report)
    yield from replay(report.replay)
    example = max(current, key=lambda valuation: len(valuation.adjustments))
    judged = next((valuation for valuation in current if valuation.judgements), example)
    first, second = (done.methodologies[0].partition("@")[0] for done in report.runs[:2])
    command = f"fairledger --db {shlex.quote(location)}"
    yield ""
    yield "Try next:"
    yield f"  {command} compare --date {example.date} --methodology {first} --methodology {second}"
    watched, span = report.adjusted[0], f"--from {report.failed[0].date} --to {example.date}"
    yield f"  {command} monitor --date {watched.date} --methodology {watched.methodology}"
    yield f"  {command} export journal {span} --methodology {watched.methodology} --out journal.csv"
    yield f"  {command} export ifrs13 {span} --methodology {watched.methodology} --out ifrs13.xlsx"
    yield from table(
        [
            (f"{command} list", "# every valuation"),
            (f"{command} show {example.id}", "# why this one is what it is; also --lang ru"),
            (f"{command} show {judged.id}", "# who decided, when and why"),
            (f"{command} judgement list", "# what still awaits a judgement"),
            (f"{command} replay {example.id}", "# calculate it again from its own inputs"),
            (f"{command} user add audit --role auditor", "# a token for the API"),
        ],
        "<<",
        indent="  ",
    )
    yield ""
    yield f"To see it in a browser, run `{command} serve`,"
    visitor, until = report.visitor, str(report.visitor.expires)[:10]
    yield f"and open this link. It signs you in as {visitor.name}, until {until}:"
    yield f"  http://127.0.0.1:8000/#token={visitor.token}"
