"""Whether a balance's valuations would come out the same with what has been learned since."""

import datetime as dt
from collections.abc import Iterable, Iterator

from calc.canonical import Document
from calc.facts.positions import Position
from calc.facts.rows import from_rows
from calc.numbers import money
from calc.valuation import value_position
from ledger.reports.layout import Words
from ledger.services.calculating import knowledge_on
from ledger.services.disclosures.papers import Paper
from ledger.services.disclosures.span import Gap, Span
from ledger.store import periods


def stale(span: Span, day: dt.date, papers: Iterable[Paper]) -> Iterator[Gap]:
    """Those whose amount or level would change. Nothing is recorded."""
    learned = periods.last_input(span.connection, day)
    if not (doubtful := [paper for paper in papers if paper.as_of < learned]):
        return
    knowledge = knowledge_on(span.connection, day)
    rows = [known.row for own in knowledge.holdings().values() for known in own]
    held = {(each.portfolio, each.instrument): each for each in from_rows(rows, Position)}
    for paper in span.context.progress(doubtful, f"Checking {day} against later inputs"):
        if position := held.get((paper.portfolio, paper.instrument)):
            done = value_position(position, day, paper.methodology, knowledge, strict=paper.strict)
            was, now = (_told(span.words, each) for each in (paper.result, done.record["result"]))
            if was != now:
                yield paper.gap("outdated", span.words("would_be", was=was, now=now))


def _told(words: Words, result: Document) -> str:
    if "level" not in result:
        return words("not_valued")
    return f"{money(result['fair_value'])} ({words('level')} {result['level']})"
