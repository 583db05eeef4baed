"""The tables of IFRS 13, paragraph 93."""

from collections.abc import Sequence

from calc.numbers import ZERO
from ledger.reports.layout import Bar, Report, Sheet, Words
from ledger.services.disclosures import changes
from ledger.services.disclosures.balances import Balance, balances, dates_of
from ledger.services.disclosures.cover import cover, open_items
from ledger.services.disclosures.figures import Figures, Part, class_of, records_sheet
from ledger.services.disclosures.movements import roll_forward
from ledger.services.disclosures.papers import Paper
from ledger.services.disclosures.span import Span
from ledger.services.disclosures.tracks import tracks
from ledger.services.disclosures.unobservable import inputs_and_sensitivity

_LEVELS = ("level_1", "level_2", "level_3")


def report(span: Span) -> Report:
    words = span.words
    opening, closing = both = balances(span)
    followed = tracks(span, opening, closing)
    transfers, sums, reasons = changes.transfers(span, followed)
    modelled = [p for p in closing.valued if p.level == 3 and p.side != "at_cost"]
    levels, movements = _levels(words, both), roll_forward(span, followed)
    techniques, inputs = _techniques(words, closing.valued), inputs_and_sensitivity(span, modelled)
    tables = [levels, (transfers, sums), movements, techniques, *inputs]
    sheets = [
        *(levels[1], sums, reasons, movements[1]),
        *(techniques[1], changes.of_technique(span, opening, closing)),
        *(sheet for _, sheet in inputs),
    ]
    for each in both:
        _mixed_categories(span, each)
    facts = [*dates_of(words, both), ("policy", words(f"policy_{span.asked.transfers}"))]
    sheets += [open_items(span), records_sheet(words, [table for table, _ in tables])]
    sheets.insert(0, cover(span, "ifrs13", facts))
    return Report(title=words("ifrs13"), date=closing.day, words=words, sheets=sheets)


def _levels(words: Words, both: Sequence[Balance]) -> tuple[Figures, Sheet]:
    by = words.columns(date="date", side="text", kind="text", category="text")
    table = Figures(words, 1, "levels", by, grouped=2)
    for each in both:
        for paper in each.valued:
            row = each.day, words(paper.side), *class_of(words, paper)
            table.add(row, f"level_{paper.level}", Part(paper.value, paper))
    bars = [
        Bar(f"{words(side)}, {words.day(each.day)}: {words(level)}", ZERO, amount, level)
        for side in ("assets", "liabilities")
        for each in both
        for level in _LEVELS
        if (amount := table.total(level, each.day, words(side)))
    ]
    return table, table.sheet(_LEVELS, across="total", notes=[words("levels_note")], bars=bars)


def _techniques(words: Words, papers: Sequence[Paper]) -> tuple[Figures, Sheet]:
    by = words.columns(side="text", kind="text", category="text", technique="long")
    table = Figures(words, 4, "techniques", by)
    for paper in papers:
        if paper.level != 1:
            row = (
                words(paper.side),
                *class_of(words, paper),
                changes.technique(words, paper.methodology, paper.step),
            )
            table.add(row, f"level_{paper.level}", Part(paper.value, paper))
    return table, table.sheet(_LEVELS[1:], across="total")


def _mixed_categories(span: Span, balance: Balance) -> None:
    """A position is valued once, and has a category only where its lots share one."""
    book = span.knowledge.book
    for (portfolio, security), (paper, *_) in balance.papers.items():
        if portfolio in book.deals:
            held = book.history(portfolio, balance.day).lots[security].categories
            if len(held) > 1:
                span.gaps.append(paper.gap("mixed", ", ".join(map(span.words, held))))
