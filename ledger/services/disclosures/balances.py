"""What was held and valued at each end of a period."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

from calc.facts.calendar import days_between
from ledger.errors import LedgerError
from ledger.reports.layout import Words
from ledger.services.disclosures import staleness
from ledger.services.disclosures.coverage import held_on, unmatched
from ledger.services.disclosures.papers import Paper, papers
from ledger.services.disclosures.span import Gap, Key, Span, last_working
from ledger.services.judgements import queueing
from ledger.store.periods import Line
from ledger.store.valuations import Filter


class Balance(NamedTuple):
    day: dt.date
    dates: Mapping[str, dt.date]  # of each portfolio's run
    held: Set[Key]
    papers: Mapping[Key, Sequence[Paper]]

    @property
    def valued(self) -> list[Paper]:
        return [paper for own in self.papers.values() for paper in own if paper.level]


def balance(span: Span, day: dt.date) -> Balance:
    """From each portfolio's last run since the last working day."""
    working = last_working(span.connection, day)
    dates: dict[str, dt.date] = {}
    lines: list[Line] = []
    for each in reversed(days_between(working, day)):
        lines += (own := [line for line in span.lines(each) if line.portfolio not in dates])
        dates |= {line.portfolio: each for line in own}
    read, by_key = papers(span, (line.seq for line in lines)), defaultdict(list)
    for line in lines:
        by_key[line.portfolio, span.security(line.security)].append(line)
    held = held_on(span, day)
    for portfolio in sorted({portfolio for portfolio, _ in held} - dates.keys()):
        span.no_run(day, portfolio)
    span.gaps += unmatched(span, day, held, lines)
    _open_items(span, lines, read, dates)
    return Balance(
        day, dates, held.keys(), {k: [read[n.seq] for n in own] for k, own in by_key.items()}
    )


def _open_items(
    span: Span, lines: Sequence[Line], read: Mapping[int, Paper], dates: Mapping[str, dt.date]
) -> None:
    awaiting = {line.seq for line in lines if line.awaits}
    for day in sorted({*dates.values()}):
        where = Filter(date=day, methodology=span.asked.methodology, portfolio=span.asked.portfolio)
        for each in queueing.queue(span.context, where):
            if each.valuation and int(each.valuation) in read:
                awaiting.add(int(each.valuation))
            elif each.awaits == queueing.APPROVAL:
                detail = span.words("proposal", id=each.judgement)
                span.gaps.append(
                    Gap("awaiting", day, each.portfolio, each.instrument, None, detail)
                )
    for paper in read.values():
        if reason := paper.result.get("reason"):
            cause = paper.methodology.message(reason, span.asked.language)
            span.gaps.append(paper.gap("not_valued", cause))
        if paper.seq in awaiting:
            span.gaps.append(paper.gap("awaiting"))


def balances(span: Span) -> tuple[Balance, Balance]:
    if (opening := span.asked.opening) >= span.asked.last:
        message = (
            f"The opening balance is at the end of {opening}, so the last date must be later. "
            "For a quarter, give its first and last days."
        )
        raise LedgerError("BAD_ARGUMENT", message)
    both = balance(span, opening), balance(span, span.asked.last)
    staleness.check(span, opening, both[0].dates)
    return both


def dates_of(words: Words, both: Sequence[Balance]) -> list[tuple[str, str]]:
    """For the first sheet: each balance's date, and the runs that stand for it."""
    runs = (", ".join(map(words.day, sorted({*each.dates.values()}))) for each in both)
    return [
        (name, words("valued_on" if run else "not_valued_on", day=words.day(each.day), runs=run))
        for name, each, run in zip(("opening", "closing"), both, runs, strict=True)
    ]
