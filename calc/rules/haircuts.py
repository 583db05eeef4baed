"""Adjustments that take a percentage off a long position's price, and add it to a short one's."""

from decimal import Decimal
from typing import Annotated, ClassVar, Literal

from attrs import frozen

from calc.messages import Figures, Missing
from calc.numbers import HUNDRED, ONE, YEAR, ZERO, rounded
from calc.rules.case import Case
from calc.rules.observations import latest_score
from calc.rules.outcomes import Adjusted, Comparison, Price, at_least, at_most
from calc.rules.parameters import Days, NotEmpty, Percent, Score, Sources, TestName

CUT = "percent coefficient price_before"
ByDuration = Annotated[bool, "Scale it by a bond's duration in years, where that is under one."]


def cut(
    case: Case,
    price: Price,
    percent: Decimal,
    *comparisons: Comparison,
    figures: Figures | None = None,
    by_duration: bool = False,
) -> Adjusted:
    seen = {**(figures or {}), "percent": percent, "price_before": price.amount}
    share = percent / HUNDRED
    if by_duration and percent and case.security.kind == "bond":
        seen["duration_factor"] = factor = _duration_up_to_a_year(case, price)
        share *= factor
    coefficient = 1 + share if case.is_short != (price.amount < 0) else 1 - share
    figures = {**seen, "coefficient": coefficient}
    return Adjusted(amount=price.amount * coefficient, comparisons=comparisons, figures=figures)


def _duration_up_to_a_year(case: Case, price: Price) -> Decimal:
    """Where the flows are unknown the term stands in, as no duration is longer."""
    bond = case.bond
    if bond.schedule.redemption is None:
        return ONE
    try:
        years = bond.duration_at(bond.yield_at(price.amount))
    except Missing:
        years = rounded(Decimal(bond.term_days) / YEAR, 10)
    return min(years, ONE)


@frozen
class Haircut:
    """A fixed percentage of the clean price."""

    figures: ClassVar[str] = f"{CUT} duration_factor"
    percent: Annotated[Percent, "The percentage."]
    by_duration: ByDuration = False

    def adjust(self, case: Case, price: Price) -> Adjusted:
        return cut(case, price, self.percent, by_duration=self.by_duration)


@frozen(kw_only=True)
class AgeHaircut:
    """A percentage that grows with the age of an observed price."""

    figures: ClassVar[str] = f"{CUT} age_days price_date"
    percent_per_day: Annotated[Percent, "For each calendar day of age past the grace."]
    grace_days: Annotated[Days, "A price this old, or newer, takes none."] = 0
    max_percent: Annotated[Percent, "The most that is taken."] = HUNDRED

    def adjust(self, case: Case, price: Price) -> Adjusted:
        if price.observed_on is None:
            return Adjusted(amount=price.amount)
        age = (case.on - price.observed_on).days
        percent = min(max(age - self.grace_days, 0) * self.percent_per_day, self.max_percent)
        figures: Figures = {"age_days": age, "price_date": price.observed_on}
        return cut(
            case, price, percent, at_most("price_age", age, self.grace_days), figures=figures
        )


@frozen(kw_only=True)
class MissedThreshold:
    """A percentage for one threshold of a `trading_thresholds` test, where it was missed."""

    figures: ClassVar[str] = f"{CUT} figure value threshold"
    test: Annotated[TestName, "The test."]
    figure: Annotated[
        Literal["trades", "days_traded", "share_of_issue", "turnover"], "Which of its thresholds."
    ]
    percent: Annotated[Percent, "The percentage."]

    def adjust(self, case: Case, price: Price) -> Adjusted:
        for seen in case.finding(self.test).comparisons:
            if seen.name == self.figure and not seen.met:
                figures = {"figure": seen.name, "value": seen.value, "threshold": seen.threshold}
                return cut(case, price, self.percent, seen, figures=figures)
        return Adjusted(amount=price.amount)


@frozen
class ScoreBand:
    """Scores under a bound."""

    below: Annotated[Score, "The bound."]
    percent: Annotated[Percent, "The percentage."]


@frozen(kw_only=True)
class ScoreHaircut:
    """A percentage of a vendor's quote, by the latest score. With no score there is none."""

    figures: ClassVar[str] = f"{CUT} score score_date"
    sources: Sources
    max_age_days: Annotated[Days, "How many days old the score may be."]
    bands: Annotated[tuple[ScoreBand, ...], NotEmpty(), "The lowest band that holds it counts."]

    def adjust(self, case: Case, price: Price) -> Adjusted:
        quote = latest_score(case, self.sources, self.max_age_days)
        if price.market != "otc" or quote is None or quote.score is None:
            return Adjusted(amount=price.amount)
        bands = sorted(self.bands, key=lambda band: band.below)
        band = next((band for band in bands if quote.score < band.below), None)
        seen = at_least("score", quote.score, (band or bands[-1]).below)
        figures: Figures = {"score": quote.score, "score_date": quote.date}
        return cut(case, price, band.percent if band else ZERO, seen, figures=figures)
