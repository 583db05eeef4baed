"""The commands that check valuations, calibrate, and keep to the calendar."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import click

from ledger.cli.options import (
    Day,
    Invocation,
    as_of_option,
    crew_options,
    language_option,
    shared_options,
)
from ledger.cli.paper_words import Words, clause, words_in
from ledger.cli.summaries import some
from ledger.cli.terminal import figure, table, wrapped
from ledger.reports.signs import SIGNS

if TYPE_CHECKING:
    from ledger.services.catching_up import CaughtUp, LevelChange
    from ledger.services.findings import Finding
    from ledger.services.methodologies.calibrating import Calibration
    from ledger.services.monitoring import Monitoring

_OUTCOMES = ("passed", "failed", "skipped")
_LISTED = 50


@click.command()
@click.option("--date", "on", type=Day(), required=True, help="The valuation date.")
@click.option("--methodology", metavar="NAME[@V]", help="Default: the pins.")
@click.option("--portfolio", help="Only this portfolio, and no check of the whole bank.")
@language_option
@shared_options
def monitor(call: Invocation, on: date, **options: Any) -> None:
    """Check a date's valuations for adequacy and impairment."""
    done = call.ledger.monitor(on, **options)
    call.print(done.findings, lambda _: _monitoring(done, words_in(options["language"])))


@click.command()
@click.option("--date", type=Day())
@click.option("--portfolio")
@click.option("--instrument", help="Its code or its ISIN.")
@click.option("--methodology", metavar="NAME[@V]")
@click.option("--outcome", type=click.Choice(_OUTCOMES))
@as_of_option
@language_option
@shared_options
def findings(call: Invocation, **filters: Any) -> None:
    """List what monitoring has recorded."""
    found, words = call.ledger.findings(**filters), words_in(filters["language"])
    call.print(found, lambda _: _findings(found, words) or ["None matches."])


@click.command()
@click.option("--date", type=Day(), help="Default: the last day of trading in the ledger.")
@click.option("--methodology", metavar="NAME[@V]", help="Default: the one that can be calibrated.")
@click.option("--out", metavar="FILE", default=".", help="For the draft. Default: NAME@V.toml.")
@language_option
@shared_options
def calibrate(call: Invocation, **options: Any) -> None:
    """Propose liquidity coefficients, and draft the next version."""
    done = call.ledger.calibrate(**options)
    call.print(done, lambda _: _calibration(done, words_in(options["language"])))


@click.command("catch-up")
@click.option("--methodology", metavar="NAME[@V]", help="Default: the pins.")
@click.option("--from", "first", type=Day(), help="Default: the first date pinned, or valued.")
@click.option("--to", "last", type=Day(), help="Default: yesterday.")
@click.option(
    "--recheck",
    "recheck_days",
    type=click.IntRange(0, 36_500),
    default=7,
    metavar="DAYS",
    help="Value the last days again, for data that came late. Default: 7.",
)
@crew_options
@language_option
@shared_options
def catch_up(call: Invocation, **options: Any) -> None:
    """Value and monitor all that is due, and say what changed."""
    done = call.ledger.catch_up(**options)
    call.print(done, lambda _: _caught_up(done, words_in(options["language"])))


COMMANDS = (monitor, findings, calibrate, catch_up)


def _findings(found: Sequence[Finding], words: Words, most: int | None = None) -> list[str]:
    header = "Id,Date,Portfolio,Instrument,Check,Clause,Outcome,Measure,Figure,,Bound"
    rows = [
        (
            *(each.id, each.date, each.portfolio, each.instrument, each.check),
            *(clause(each.clause, words) + " ※" * each.reconstructed, each.outcome),
            each.reason.code
            if each.reason
            else each.measure or some([w.code for w in each.warnings]),
            *(("", "", "") if each.bound is None else _against_bound(each)),
        )
        for each in found[:most]
    ]
    lines = table([header.split(","), *rows], "><<<<<<<><>") if rows else []
    lines += [f"…and {len(found) - len(rows):,} more. `findings` lists them."] * (
        len(found) > len(rows)
    )
    rebuilt = any(each.reconstructed for each in found[:most])
    return lines + ["※ The formula is lost from the document, and is reconstructed."] * rebuilt


def _against_bound(finding: Finding) -> tuple[object, ...]:
    return finding.figure, SIGNS.get(finding.operator or "", finding.operator), finding.bound


def _monitoring(done: Monitoring, words: Words) -> Iterator[str]:
    used = ", ".join(done.methodologies) or "no pins"
    yield f"{done.date} · {used} · records made: {len(done.new):,}"
    if done.valued and done.valued.recorded:
        yield f"The date was valued first: {done.valued.recorded:,} recorded."
    if not done.findings:
        yield "There is nothing to check: no position is held, or none that has a check."
        return
    counts = Counter((each.check, each.outcome) for each in done.findings)
    clauses = dict(
        sorted({each.check: clause(each.clause, words) for each in done.findings}.items())
    )
    rows = [(name, clauses[name], *(counts[name, each] for each in _OUTCOMES)) for name in clauses]
    yield ""
    yield from table([("Check", "Clause", "Passed", "Failed", "Skipped"), *rows], "<<>>>")
    if failed := [each for each in done.findings if each.outcome == "failed"]:
        yield ""
        yield from _findings(failed, words, _LISTED)
    skipped = defaultdict(list)
    for each in done.findings:
        if each.reason:
            skipped[each.check, each.reason.code].append(each)
    yield from ["", "Skipped:"] * bool(skipped)
    for (check, code), own in sorted(skipped.items()):
        yield f"  {check}, {code} ({len(own):,}): {some([f.instrument or 'the bank' for f in own])}"
        yield from wrapped(own[0].text)


def _calibration(done: Calibration, words: Words) -> Iterator[str]:
    yield f"{done.date} · {done.methodology} · record {done.id}"
    interval = f"{done.confidence:.0%} interval"
    for result in done.results:
        titled = f"{result.title} ({clause(result.clause, words)})"
        yield from ("", titled, *wrapped(result.text))
        rows = [
            (
                *(each.group, each.securities, each.median),
                each.median_low and f"{figure(each.median_low)}–{figure(each.median_high)}",
                *(each.over_best, each.current, each.proposed),
            )
            for each in result.groups
        ]
        header = "Group", "Securities", "Median, %", interval, "Over the best", "Now", "Proposed"
        yield from table([header, *rows] if rows else [], ">" * 7, "    ")
        final = [g.current if g.proposed is None else g.proposed for g in result.groups[1:]]
        if any((worse or 0) <= (better or 0) for better, worse in pairwise([None, *final])):
            yield "    A less liquid group would take no greater a coefficient. Look at the sample."
        if few := [str(g.group) for g in result.groups if g.securities and g.median_low is None]:
            yield f"    Too few securities to trust the median, in group {', '.join(few)}."
    yield ""
    if done.draft_file:
        yield f"The draft is in {done.draft_file}. Review it, then run `methodology add` on it."
    else:
        yield "Nothing could be calibrated, so no draft was written."


def _changes(title: str, changes: Sequence[LevelChange]) -> Iterator[str]:
    rows = [
        (each.valuation, each.date, each.portfolio, each.instrument, each.before, "→", each.after)
        for each in changes[:_LISTED]
    ]
    yield from ["", f"{title}: {len(changes):,}"] * bool(changes)
    yield from table(rows, "><<<><>", "  ")


def _caught_up(done: CaughtUp, words: Words) -> Iterator[str]:
    header = "Date", "Methodology", "Positions", "Recorded", "Not valued", "Voided", "Monitored"
    rows = [
        (
            d.date,
            ", ".join(d.methodologies),
            d.positions,
            d.valued,
            d.not_valued,
            d.voided,
            d.monitored,
        )
        for d in done.days
    ]
    yield from (
        table([header, *rows], "<<>>>>>") if rows else [f"Nothing was due up to {done.last}."]
    )
    yield from _changes("Markets gone inactive", done.gone_inactive)
    inactive = set(done.gone_inactive)
    yield from _changes(
        "Other changes of level", [c for c in done.level_changes if c not in inactive]
    )
    if done.failed_checks:
        yield from ("", f"Failed checks: {len(done.failed_checks):,}")
        yield from _findings(done.failed_checks, words, _LISTED)
    yield from [""] * bool(done.disagreements) + list(map(str, done.disagreements[:_LISTED]))
    if done.judgements:
        awaiting = Counter(each.awaits for each in done.judgements)
        counts = ", ".join(f"{what} {count:,}" for what, count in sorted(awaiting.items()))
        yield from ("", f"Judgements due, by what they await: {counts}. See `judgement list`.")
    for each in done.reviews_due:
        yield ""
        yield f"The review of {each.methodology} has been due since {each.due}. Record it with"
        yield f"  fairledger methodology review {each.methodology} --note TEXT"
