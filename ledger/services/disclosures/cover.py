"""A report's first sheet, which counts what is missing, and the sheet that lists it."""

from collections.abc import Sequence

from ledger.reports.layout import Alert, Cell, Sheet
from ledger.services.disclosures.span import Span

_ALWAYS = ("no_run", "not_valued", "awaiting")
_DATES_NAMED = 25


def cover(span: Span, kind: str, facts: Sequence[tuple[str, str]] = ()) -> Sheet:
    words, asked, counts = span.words, span.asked, span.counts
    days = sorted({gap.date for gap in span.gaps if gap.kind == "no_run"})
    named = ", ".join(map(words.day, days[:_DATES_NAMED])) + "…" * (len(days) > _DATES_NAMED)
    stated = [
        ("period", f"{words.day(asked.first)} – {words.day(asked.last)}"),
        ("methodology", ", ".join(sorted(span.used)) or asked.methodology or words("none")),
        ("portfolio", asked.portfolio or words("all")),
        ("currency", words("in_roubles")),
        *facts,
    ]
    rows: list[Sequence[Cell]] = [(words(item), text, None) for item, text in stated]
    for gap in dict.fromkeys([*_ALWAYS, *sorted(counts)]):
        row = words(gap), named if gap == "no_run" else words(f"{gap}_means"), counts[gap]
        rows.append(Alert(row) if counts[gap] else (row[0], None, 0))
        if gap == "outdated":
            rows += [(words("remedy"), command, None) for command in span.remedy]
    return Sheet(
        name=words("summary"),
        title=words(kind),
        columns=words.columns(item="text", detail="long", count="count"),
        rows=rows,
        notes=[words(f"{kind}_note")],
    )


def open_items(span: Span) -> Sheet:
    words = span.words
    columns = words.columns(item="text", date="date", portfolio="text", instrument="text")
    gaps = sorted(span.gaps, key=lambda g: (words(g.kind).rank, g.date, g.portfolio or ""))
    return Sheet(
        name=words("open_items"),
        title=words("open_items_title"),
        columns=columns + words.columns(valuation="id", detail="long"),
        rows=[(words(gap.kind), *gap[1:]) for gap in gaps],
    )
