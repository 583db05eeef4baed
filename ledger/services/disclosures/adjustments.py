"""The results of applying adjustments (Baltinvest, 13.7). The document prescribes no form."""

from collections.abc import Iterator
from decimal import Decimal

from attrs import evolve

from calc.numbers import ZERO
from ledger.reports.layout import Bar, Cell, Report, Sheet, Term, Total, Words
from ledger.services.disclosures.balances import Balance, balances, dates_of
from ledger.services.disclosures.cover import cover, open_items
from ledger.services.disclosures.figures import Figures, Part, records_sheet
from ledger.services.disclosures.papers import Paper
from ledger.services.disclosures.span import Span, roubles


def report(span: Span) -> Report:
    words = span.words
    _, closing = both = balances(span)
    bridge = Figures(words, 1, "bridge", words.columns(date="date", portfolio="text"))
    kinds = Figures(words, 2, "by_adjustment", words.columns(side="text", adjustment="long"))
    for each in both:
        for paper in each.valued:
            row, base = (each.day, paper.portfolio), roubles([paper.result["base_value"]])
            bridge.add(row, "base_value", Part(base, paper))
            for made in paper.adjustments:
                name, amount = _named(words, paper, made["name"]), roubles([made["amount"]])
                bridge.add(row, "adjustments_total", Part(amount, paper, detail=str(name)))
                measure = "closing" if each is closing else "opening"
                kinds.add((words(paper.side), name), measure, Part(amount, paper))
    names = dict.fromkeys(row[1] for _, row, _ in kinds.rows())
    sums = [(n, sum(kinds.total("closing", words(s), n) for s in _SIDES)) for n in names]
    bars = [Bar(str(name), ZERO, Decimal(amount), "down") for name, amount in sums if amount]
    sheets = [
        bridge.sheet(("base_value", "adjustments_total"), across="fair_value"),
        _with_change(words, kinds.sheet(("opening", "closing"), bars=bars)),
        _positions(words, closing),
        open_items(span),
        records_sheet(words, [bridge, kinds]),
    ]
    sheets.insert(0, cover(span, "adjustments", dates_of(words, both)))
    return Report(title=words("adjustments"), date=closing.day, words=words, sheets=sheets)


_SIDES = ("assets", "liabilities", "at_cost")


def _named(words: Words, paper: Paper, name: str) -> Term:
    part = paper.methodology.adjustments[name]
    return Term(name, words.titled(part.title, part.clause))


def _with_change(words: Words, sheet: Sheet) -> Sheet:
    rows = []
    for row in sheet.rows:
        opening, closing = (Decimal(str(cell)) for cell in row[-2:])
        rows.append((Total if isinstance(row, Total) else tuple)((*row, closing - opening)))
    return evolve(sheet, columns=[*sheet.columns, *words.columns(change="money")], rows=rows)


def _positions(words: Words, closing: Balance) -> Sheet:
    def rows() -> Iterator[tuple[Cell, ...]]:
        amounts = []
        for paper in sorted(closing.valued, key=lambda each: (each.portfolio, each.instrument)):
            for made in paper.adjustments:
                part = paper.methodology.adjustments[made["name"]]
                why = paper.methodology.say(part.text, made["figures"], words.language)
                amounts.append(roubles([made["amount"]]))
                yield (
                    *(paper.portfolio, paper.instrument, paper.level, paper.value),
                    *(_named(words, paper, made["name"]), amounts[-1], why, paper.seq),
                )
        yield Total((words("total"), *[None] * 4, roubles(amounts), None, None))

    columns = words.columns(portfolio="text", instrument="text", level="count", fair_value="money")
    columns += words.columns(adjustment="text", amount="money", reason="long", valuation="id")
    title = words("by_position_title", day=words.day(closing.day))
    return Sheet(name=words("by_position"), title=title, columns=columns, rows=list(rows()))
