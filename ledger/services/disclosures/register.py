"""Every valuation of a span, with its judgements and its digest. Its rows are read as written."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from attrs import evolve

from calc.methodologies.methodology import Methodology
from calc.numbers import ZERO
from ledger.reports.layout import Bar, Cell, Kind, Report, Sheet, Words
from ledger.services.disclosures import staleness
from ledger.services.disclosures.changes import judgements, technique
from ledger.services.disclosures.cover import cover, open_items
from ledger.services.disclosures.coverage import held_on, unmatched
from ledger.services.disclosures.span import Span, roubles
from ledger.store import log, valuations

_COLUMNS: Mapping[str, Kind] = {
    "valuation": "id",
    "date": "date",
    "portfolio": "text",
    "instrument": "text",
    "isin": "text",
    "name": "text",
    "quantity": "number",
    "methodology": "text",
    "status": "text",
    "level": "count",
    "technique": "text",
    "currency": "id",
    "price": "number",
    "base_value": "money",
    "adjustments_total": "money",
    "fair_value": "money",
    "warnings": "text",
    "reason": "long",
    "judgements": "long",
    "version": "count",
    "recorded_by": "text",
    "digest": "digest",
}
_CHARTED = 31


def report(span: Span) -> Report:
    words, asked = span.words, span.asked
    totals, bars, days = list[Sequence[Cell]](), [], []
    for day, lines in span.days(asked.first, "Adding up the days"):
        if lines:
            run = {line.portfolio for line in lines}
            held = {key: each for key, each in held_on(span, day).items() if key[0] in run}
            span.gaps += unmatched(span, day, held, lines)
            sums = [
                roubles([n.fair_value or "0" for n in lines if n.level == k]) for k in (1, 2, 3)
            ]
            missing = sum(line.level is None for line in lines)
            span.unlisted.update(not_valued=missing, awaiting=sum(bool(n.awaits) for n in lines))
            totals.append((day, len(lines), missing, *sums, roubles(sums)))
            days.append(day)
            bars.append(Bar(words.day(day), ZERO, roubles(sums), "whole"))
            span.used |= {m.id for m in _methodologies(span, day, {n.methodology for n in lines})}
    staleness.check(span, asked.first)
    columns = words.columns(date="date", positions="count", not_valued="count")
    by_date = Sheet(
        name=words("by_date"),
        title=words("by_date_title"),
        columns=columns
        + words.columns(level_1="money", level_2="money", level_3="money", total="money"),
        rows=totals,
        bars=bars[-_CHARTED:],
        is_summary=True,
    )
    listed = Sheet(
        name=words("register"),
        title=words("valuations"),
        columns=words.columns(**_COLUMNS),
        rows=_rows(span, days),
    )
    sheets = [cover(span, "valuations"), by_date, listed, open_items(span)]
    return Report(
        title=words("valuations"), date=asked.last, words=words, sheets=sheets, plain=listed
    )


def _methodologies(span: Span, day: dt.date, names: set[str]) -> Iterator[Methodology]:
    where = evolve(span.asked.where(day), last=day)
    for run in valuations.dates_valued(span.connection, where, log.head(span.connection)):
        if run.methodology in names:
            yield span.find(f"{run.methodology}@{run.methodology_version}")


def _rows(span: Span, days: Sequence[dt.date]) -> Iterator[Sequence[Cell]]:
    """What is missing has a row too, since a CSV file holds nothing else."""
    words = span.words
    for day in span.context.progress(
        sorted({*days, *(g.date for g in span.gaps)}), "Writing the register"
    ):
        for gap in (each for each in span.gaps if each.date == day):
            status = words("not_run" if gap.kind == "no_run" else gap.kind)
            given = {"date": day, "portfolio": gap.portfolio, "instrument": gap.instrument}
            given |= {"status": status, "reason": gap.detail}
            yield [given.get(name) for name in _COLUMNS]
        lines = sorted(span.lines(day), key=lambda line: (line.portfolio, line.security, line.seq))
        for entry, methodology in span.records(line.seq for line in lines):
            yield _row(words, day, entry, methodology)


def _row(words: Words, day: dt.date, entry: log.Entry, methodology: Methodology) -> Sequence[Cell]:
    payload, record = entry.payload, entry.payload["record"]
    position, security, result = record["position"], record["security"], record["result"]
    reason, figures = result.get("reason"), list[Cell]([None] * 7)
    if not reason:
        base, value = roubles([result["base_value"]]), roubles([result["fair_value"]])
        figures = [
            result["level"],
            technique(words, methodology, result["step"]),
            result["currency"],
        ]
        figures += [Decimal(result["price"]), base, value - base, value]
    return (
        *(entry.seq, day, position["portfolio"], position["instrument"]),
        *(security.get("isin"), security.get("name"), Decimal(position["quantity"])),
        *(methodology.id, words(result["status"]), *figures),
        " ".join(each["code"] for each in record["warnings"]) or None,
        reason and methodology.message(reason, words.language),
        *(judgements(words, entry) or None, payload["version"], entry.actor, payload["digest"]),
    )
