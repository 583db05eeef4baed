"""The unobservable inputs at Level 3 (93(d)), and the sensitivity to them (93(h))."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial

from calc.numbers import MONEY, ZERO, normal, rounded, total_of
from calc.replay import NotCited
from calc.sensitivity import Unobservable, unobservable_inputs
from ledger.proof.repeating import Evidence
from ledger.reports.layout import Cell, Sheet, Term
from ledger.services.disclosures.changes import technique
from ledger.services.disclosures.figures import Figures, Part, Row, class_of
from ledger.services.disclosures.papers import Paper
from ledger.services.disclosures.span import Span, roubles
from ledger.store.contents import BLOCKS
from ledger.store.database import batches


def inputs_and_sensitivity(span: Span, papers: Sequence[Paper]) -> list[tuple[Figures, Sheet]]:
    words = span.words
    by = words.columns(side="text", kind="text", category="text")
    named = words.columns(technique="text", input="text", unit="id")
    inputs = Figures(words, 5, "inputs", by + named)
    moves = Figures(words, 6, "sensitivity", by + words.columns(input="text", shift="text"))
    seen: dict[Row, list[tuple[Decimal, Decimal]]] = defaultdict(list)
    for paper, found in _found(span, papers):
        own = words(paper.side), *class_of(words, paper)
        for each in found:
            name, detail = words(f"input_{each.name}"), None
            row = *own, technique(words, paper.methodology, paper.step), name, each.unit
            if each.figure is not None:
                seen[row].append((each.figure, abs(paper.value)))
                detail = normal(each.figure)
            inputs.add(row, "fair_value", Part(paper.value, paper, detail=detail))
            if each.shift is not None and each.values:
                unit = "percent" if each.name in ("price", "per_share", "spot") else "points"
                text = words(f"by_{unit}", size=normal(each.shift))
                shifted = *own, name, Term(f"{normal(each.shift)} {unit}", text)
                changes = [MONEY.subtract(value, paper.value) for value in each.values]
                moves.add(shifted, "favourable", Part(roubles([max(ZERO, *changes)]), paper))
                moves.add(shifted, "unfavourable", Part(roubles([min(ZERO, *changes)]), paper))
        if not found or any(each.shift is not None and not each.values for each in found):
            span.gaps.append(paper.gap("not_shifted"))
    rows = [
        (ref, *row, inputs.total("fair_value", *row), *_range(seen[row]))
        for ref, row, _ in inputs.rows()
    ]
    columns = words.columns(fair_value="money", low="number", high="number", average="number")
    return [
        (inputs, inputs.laid_out(columns, rows, [words("inputs_note")])),
        (moves, moves.sheet(("favourable", "unfavourable"), notes=[words("sensitivity_note")])),
    ]


def _found(span: Span, papers: Sequence[Paper]) -> Iterator[tuple[Paper, list[Unobservable]]]:
    """From each record's own blocks, as in a replay."""
    evidence = Evidence(partial(BLOCKS.get, span.connection))
    for batch in span.context.progress(list(batches(papers, 200)), "Shifting the inputs"):
        entries = [entry for entry, _ in span.records(paper.seq for paper in batch)]
        evidence.fetch_for([entry.payload for entry in entries])
        for paper, entry in zip(batch, entries, strict=True):
            record, pools = entry.payload["record"], entry.payload["envelope"]["pools"]
            cited = evidence.replayer.evidence(record, pools)
            try:
                yield (
                    paper,
                    unobservable_inputs(record, paper.methodology, cited, span.asked.shifts),
                )
            except NotCited:
                yield paper, []


def _range(seen: Sequence[tuple[Decimal, Decimal]]) -> tuple[Cell, Cell, Cell]:
    if not seen:
        return None, None, None
    weight, weighted = (
        total_of(w for _, w in seen),
        total_of(MONEY.multiply(*pair) for pair in seen),
    )
    average = rounded(MONEY.divide(weighted, weight), 4) if weight else None
    return rounded(min(seen)[0], 4), rounded(max(seen)[0], 4), average
