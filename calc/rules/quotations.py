"""Tests of a market over the counter, from vendors' quotes."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, ClassVar

from attrs import evolve, frozen

from calc.facts.calendar import months_later
from calc.facts.trading import Quote
from calc.messages import Figures, message
from calc.numbers import HUNDRED, ZERO, rounded
from calc.rules.case import Case
from calc.rules.observations import QuoteSearch, latest_quotes, latest_score
from calc.rules.outcomes import Comparison, Finding, at_least, at_most, under
from calc.rules.parameters import Amount, Count, Days, Months, Score, Sources, Span, exactly_one


@frozen(kw_only=True)
class RecentQuote(QuoteSearch):
    """Met when a source quoted lately, and its latest quote is as good as is asked.

    What is asked of a quote, and is unknown, counts as missed.
    """

    figures: ClassVar[str] = "source price_date"
    min_contributors: Annotated[Count | None, "Dealers behind the quote."] = None
    max_spread: Annotated[Amount | None, "Its ask over its bid, in percent of the bid."] = None

    def __attrs_post_init__(self) -> None:
        exactly_one(self, "max_age_days", "trading_days")

    def test(self, case: Case) -> Finding:
        first = self.first_day(case)
        quotes = latest_quotes(case, self.sources, first, "source")
        oldest = (case.on - first).days
        if not quotes:
            return Finding.all_of(at_most("quote_age", None, oldest))
        # A second source stands in only for one that is silent, unless it is depth that is asked.
        asks_depth = self.min_contributors is not None or self.max_spread is not None
        findings = [self._of(case, quote, oldest) for quote in quotes[: None if asks_depth else 1]]
        finding = next((each for each in findings if each.met), findings[0])
        if finding.met:
            return finding
        return evolve(finding, warnings=[message("WEAK_QUOTE", **finding.figures)])

    def last_met(self, case: Case, since: date) -> date | None:
        span = case.on - self.first_day(case)
        quotes = case.inputs.quotes(case.security, case.on, since - span)
        # The verdict changes only when a quote arrives or grows too old.
        ends = {end for q in quotes for end in (q.date - timedelta(1), *self._ends(q, case.on))}
        for day in sorted(ends, reverse=True):
            if day >= since and self.test(case.about(case.security, day)).met:
                return day
        return None

    def _ends(self, quote: Quote, on: date) -> list[date]:
        """The days on which a quote may be counting for the last time."""
        if self.trading_days is None:
            return [min(quote.date + timedelta(self.max_age_days or 0), on)]
        ages = range(self.trading_days - 1, self.trading_days * 2 + 15)
        return [min(quote.date + timedelta(age), on) for age in ages]

    def _of(self, case: Case, quote: Quote, oldest: int) -> Finding:
        comparisons = [at_most("quote_age", (case.on - quote.date).days, oldest)]
        if quote.source in self.min_score:
            comparisons.append(at_least("score", quote.score, self.min_score[quote.source]))
        if self.min_contributors is not None:
            comparisons.append(at_least("contributors", quote.contributors, self.min_contributors))
        if self.max_spread is not None:
            spread = _change(quote.bid, quote.ask) if quote.bid and quote.ask else None
            comparisons.append(at_most("spread", spread, self.max_spread))
        figures: Figures = {"source": quote.source, "price_date": quote.date}
        return Finding.all_of(*comparisons, figures=figures)


def _change(before: Decimal, after: Decimal) -> Decimal:
    return rounded(abs(after / before - 1) * HUNDRED, 8)


@frozen(kw_only=True)
class QuoteScore:
    """Met when the latest score that a vendor gave lies in a range. No score misses it."""

    figures: ClassVar[str] = "source score_date"
    sources: Sources
    max_age_days: Annotated[Days, "How many days old the score may be."]
    min_score: Annotated[Score | None, "The score is this or more."] = None
    below: Annotated[Score | None, "The score is less than this."] = None

    def __attrs_post_init__(self) -> None:
        exactly_one(self, "min_score", "below")

    def test(self, case: Case) -> Finding:
        quote = latest_score(case, self.sources, self.max_age_days)
        score = quote.score if quote else None
        comparisons: list[Comparison] = []
        if self.min_score is not None:
            comparisons.append(at_least("score", score, self.min_score))
        if self.below is not None:
            comparisons.append(under("score", score, self.below))
        figures: Figures = {"source": quote.source, "score_date": quote.date} if quote else {}
        return Finding.all_of(*comparisons, figures=figures)


@frozen(kw_only=True)
class SteadyQuotes:
    """Met when no source's price moved too far within any short span of the recent past."""

    figures: ClassVar[str] = "first"
    sources: Sources
    lookback_months: Annotated[Months, "The past that is looked at."]
    span_days: Annotated[Span, "Two quotes this many days apart, or fewer, are compared."]
    max_move: Annotated[Amount, "In percent of the earlier price."]

    def test(self, case: Case) -> Finding:
        first, span = months_later(case.on, -self.lookback_months), timedelta(self.span_days)
        largest = ZERO
        later: dict[str, list[tuple[date, Decimal]]] = {source: [] for source in self.sources}
        for quote in case.inputs.quotes(case.security, case.on, first):
            if quote.price and quote.source in later:
                near = [each for each in later[quote.source] if each[0] <= quote.date + span]
                later[quote.source] = near = [*near, (quote.date, quote.price)]
                prices = [price for _, price in near]
                moves = (_change(quote.price, extreme(prices)) for extreme in (min, max))
                largest = max(largest, *moves)
        return Finding.all_of(at_most("move", largest, self.max_move), figures={"first": first})
