"""Transfers between levels (93(c), (e)) and changes of technique (93(d)), with their reasons."""

from collections.abc import Iterator, Sequence
from itertools import chain, permutations

from calc import rollforward
from calc.methodologies.methodology import Methodology
from ledger.reports.layout import Cell, Column, Sheet, Term, Words
from ledger.reports.signs import SIGNS
from ledger.services.disclosures.balances import Balance
from ledger.services.disclosures.figures import Figures, Part, class_of
from ledger.services.disclosures.papers import Paper
from ledger.services.disclosures.span import Span, roubles
from ledger.services.disclosures.tracks import Tracks
from ledger.services.valuation_views import TraceStep, judgements_used, trace_view
from ledger.store import log


def transfers(span: Span, tracks: Tracks) -> tuple[Figures, Sheet, Sheet]:
    words, policy = span.words, span.asked.transfers
    table = Figures(words, 2, "transfers", words.columns(side="text", kind="text", category="text"))
    rows: list[tuple[Cell, ...]] = []
    causes = []
    for marks in chain.from_iterable(map(rollforward.stretches, tracks.marks.values())):
        levelled = [tracks.papers[mark.record] for mark in marks if mark.has_level and mark.record]
        for before, after in rollforward.transfers(rollforward.under(policy, marks)):
            was, now = (tracks.papers[mark.record or 0] for mark in (before, after))
            causes.append((was, now) if policy == "event" else (levelled[0], levelled[-1]))
            value, way = roubles([after.value]), f"from_{before.state}_to_{after.state}"
            table.add((words(now.side), *class_of(words, now)), way, Part(value, now, was.seq))
            rows.append((after.date, now.portfolio, now.instrument, words(way), value))
    ways = [f"from_{a}_to_{b}" for a, b in sorted(permutations((1, 2, 3), 2), key=max)]
    notes = [words(f"policy_{policy}")]
    listed = _listed(span, "transfer_reasons", rows, causes, words.columns(transfer="text"))
    return table, table.sheet(ways, notes=notes), listed


def technique(words: Words, methodology: Methodology, name: str) -> Term:
    step = methodology.steps[name]
    return Term(f"{methodology.name}/{name}", words.titled(step.title, step.clause))


def judgements(words: Words, entry: log.Entry) -> str:
    """Those that a valuation relied on, with who decided and why."""
    return " ".join(
        words(
            "judged",
            id=each.id,
            kind=words(f"judged_{each.kind}"),
            value=each.value,
            reason=each.reason,
            by=each.proposed_by,
            approver=each.approved_by,
        )
        for each in judgements_used(entry)
    )


def of_technique(span: Span, opening: Balance, closing: Balance) -> Sheet:
    """Of the positions valued at both dates, and at Level 2 or 3 at either."""
    words, rows, causes = span.words, list[tuple[Cell, ...]](), []
    for key in sorted(opening.papers.keys() & closing.papers.keys()):
        was, now = opening.papers[key][0], closing.papers[key][0]
        if was.level and now.level and was.level + now.level > 2:
            before, after = (technique(words, p.methodology, p.step) for p in (was, now))
            if before.code != after.code:
                rows.append((now.date, now.portfolio, now.instrument, before, after, now.value))
                causes.append((was, now))
    return _listed(
        span, "technique_changes", rows, causes, words.columns(before="text", after="text")
    )


def _listed(
    span: Span,
    name: str,
    rows: Sequence[tuple[Cell, ...]],
    causes: Sequence[tuple[Paper, Paper]],
    own: Sequence[Column],
) -> Sheet:
    words = span.words
    records = span.records(paper.seq for pair in causes for paper in pair)
    told = []
    for row, (was, now) in zip(rows, causes, strict=True):
        pair = next(records), next(records)
        before, after = (trace_view(e.payload["record"], used, words.language) for e, used in pair)
        reasons = [*_reasons(words, was, now, before, after), judgements(words, pair[1][0])]
        told.append((*row, " ".join(filter(None, reasons)), was.seq, now.seq))
    columns = [*words.columns(date="date", portfolio="text", instrument="text"), *own]
    return Sheet(
        name=words(name),
        title=words(f"{name}_title"),
        columns=columns
        + words.columns(fair_value="money", reason="long", since="id", valuation="id"),
        rows=sorted(told, key=lambda row: tuple(map(str, row[:3]))),
    )


def _reasons(
    words: Words, was: Paper, now: Paper, before: Sequence[TraceStep], after: Sequence[TraceStep]
) -> Iterator[str]:
    """What came out otherwise in the later trace, and then the step that gave the price."""
    if was.methodology.id != now.methodology.id:
        yield words("new_methodology", before=was.methodology.id, after=now.methodology.id)
    earlier = {(step.section, step.name): step.outcome for step in before}
    for step in after:
        then = earlier.get((step.section, step.name))
        is_new = then is None and step.section != "tests" and step.outcome in ("applied", "missed")
        if step.outcome == "priced":
            yield words(
                "priced_by", title=step.title, clause=words.clause(step.clause), text=step.text
            )
        elif is_new or then not in (None, step.outcome):
            seen = "; ".join(
                f"{c.label} {'—' if c.value is None else c.value} "
                f"({SIGNS.get(c.operator, c.operator)} {c.threshold})"
                for c in step.comparisons
                if c.met == (step.outcome == "met")
            )
            detail = f"{seen}." if seen else step.text if step.outcome != "missed" else ""
            outcome = words(f"outcome_{step.outcome}")
            named = f"{step.title} ({words.clause(step.clause)})"
            yield f"{named}: {outcome}{': ' if seen else '. '}{detail}".strip()
