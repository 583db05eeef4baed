"""What has changed since a report was filed: its figures, and the valuations behind them."""

import datetime as dt
from collections.abc import Iterator, Sequence
from decimal import Decimal

from calc.blocks import Block
from calc.canonical import Document
from calc.numbers import ZERO
from ledger.reports.layout import Alert, Cell, Report, Sheet, Words
from ledger.services.disclosures.cover import open_items
from ledger.services.disclosures.span import Span, roubles
from ledger.services.record_changes import input_changes
from ledger.store import log, periods, valuations
from ledger.store.contents import BLOCKS

_Place = tuple[str, str, str]  # a table, a row and a column


def report(
    span: Span, filing: log.Entry, then: Report, now: Report, where: valuations.Filter
) -> Report:
    words, as_of = span.words, filing.payload["as_of"]
    filed, current = _figures(words, then), _figures(words, now)
    moved = [
        (*place, a, b, b - a)
        for place in dict.fromkeys([*filed, *current])
        if (a := filed.get(place, Decimal("0.00"))) != (b := current.get(place, Decimal("0.00")))
    ]
    changed, alike = list[Sequence[Cell]](), list[Sequence[Cell]]()
    for differs, row in _valuations(span, where, as_of):
        (changed if differs else alike).append(row)
    counted = (("figures_changed", len(moved)), ("valuations_changed", len(changed)))
    about = words(
        "filed",
        id=filing.seq,
        title=then.title,
        by=filing.actor,
        day=words.day(filing.day),
        as_of=as_of,
    )
    summary: list[Sequence[Cell]] = [
        (words("filing"), about, None),
        (words("digest"), filing.payload["digest"], None),
    ]
    summary += [(Alert if count else tuple)((words(name), None, count)) for name, count in counted]
    summary.append((words("inputs_only"), None, len(alike)))
    summary += list(now.sheets[0].rows)
    amounts = words.columns(as_filed="money", as_now="money", change="money")
    held = words.columns(date="date", portfolio="text", instrument="text", status="text")
    ids = words.columns(
        level_filed="count", level_now="count", what_changed="long", since="id", valuation="id"
    )
    sheets = [
        Sheet(
            name=words("summary"),
            title=words("restatements"),
            columns=now.sheets[0].columns,
            rows=summary,
            notes=[words("restatements_note")],
        ),
        Sheet(
            name=words("figures"),
            title=words("figures_changed"),
            columns=words.columns(table="text", row="long", figure="text") + amounts,
            rows=moved,
        ),
        Sheet(
            name=words("restated"),
            title=words("restated_title"),
            columns=held + amounts + ids,
            rows=changed + alike,
        ),
        open_items(span),
    ]
    return Report(title=words("restatements"), date=now.date, words=words, sheets=sheets)


def _figures(words: Words, made: Report) -> dict[_Place, Decimal]:
    found: dict[_Place, Decimal] = {}
    for sheet in (each for each in made.sheets if each.is_summary):
        for row in sheet.rows:
            cells = [(c, v) for c, v in zip(sheet.columns, row, strict=True) if v is not None]
            named = (v for c, v in cells if not c.is_figure and c.kind != "ref")
            label = " · ".join(words.day(v) if isinstance(v, dt.date) else str(v) for v in named)
            found |= {(sheet.name, label, c.title): v for c, v in cells if isinstance(v, Decimal)}
    return found


def _valuations(
    span: Span, where: valuations.Filter, as_of: int
) -> Iterator[tuple[bool, Sequence[Cell]]]:
    """Each row, after whether its amount or level changed."""
    chains: dict[tuple[dt.date, str, str], list[log.Entry | None]] = {}
    for side, numbers in enumerate(periods.ended_or_begun(span.connection, where, as_of)):
        for entry, used in span.records(numbers):
            record = entry.payload["record"]
            day, position = dt.date.fromisoformat(record["date"]), record["position"]
            own = span.methodology(position["portfolio"], day)
            if own and own.name == used.name:
                key = day, position["portfolio"], position["instrument"]
                chains.setdefault(key, [None, None])[side] = entry
    for key, (was, now) in sorted(chains.items()):
        results: list[Document] = [
            each.payload["record"]["result"] if each else {} for each in (was, now)
        ]
        a, b = (roubles([r["fair_value"]]) if "fair_value" in r else None for r in results)
        levels = [each.get("level") for each in results]
        differs = not (was and now) or a != b or levels[0] != levels[1]
        status = "superseded" if was and now else "voided" if was else "added"
        yield (
            differs,
            (
                *(*key, span.words(status if differs else "same_figures")),
                *(a, b, roubles([b or ZERO, -(a or ZERO)]), *levels),
                _cause(span, was, now) if was and now else None,
                *(each.seq if each else None for each in (was, now)),
            ),
        )


def _cause(span: Span, was: log.Entry, now: log.Entry) -> str:
    old, new = was.payload["record"], now.payload["record"]
    differing = {*old["inputs"]} ^ {*new["inputs"]}
    blocks = {d: Block.parse(body) for d, body in BLOCKS.get(span.connection, differing).items()}
    sides = ([blocks[d] for d in each["inputs"] if d in blocks] for each in (old, new))
    about = ((c.kind, c.subject.removeprefix("issuer:"), c.period) for c in input_changes(*sides))
    named = [" ".join(filter(None, each)) for each in about]
    own = [span.words(name) for name in ("position", "methodology") if old[name] != new[name]]
    return "; ".join([*own, *named])
