"""The regime: one verdict on the market for all the bank's bonds, and the score that tests it."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, ClassVar

from attrs import frozen

from calc.facts.judgements import ACTIVE, INACTIVE, INADEQUATE, Decision
from calc.facts.rows import Row
from calc.inputs import Inputs, Work
from calc.messages import Figure, Missing, message
from calc.numbers import ZERO, normal, rounded, total_of
from calc.rules.averages import AbroadSources
from calc.rules.case import Case
from calc.rules.measures import MEASURES, UNBOUNDED, Series
from calc.rules.outcomes import OPERATORS, Finding, Price, at_most, compared, under
from calc.rules.parameters import Amount, Span
from calc.rules.windows import last_working_days

_WORST = 3
_BETTER = dict(zip(MEASURES, ("<", ">=", ">=", ">=", "<", ">"), strict=True))


def _regime(case: Case) -> tuple[str, Decision | None]:
    for decision in case.inputs.decisions("", case.procedure.name, ""):
        return decision.value, decision
    return ACTIVE, None


@frozen
class InactiveRegime:
    """Met when the latest approved judgement declares the market inactive. It starts active."""

    figures: ClassVar[str] = "regime"
    regimes: ClassVar[tuple[str, ...]] = (INACTIVE, INADEQUATE)

    def test(self, case: Case) -> Finding:
        regime, decision = _regime(case)
        if decision:
            case.rely_on(decision)
        return Finding(met=regime in self.regimes, figures={"regime": regime})


@frozen
class InadequateRegime(InactiveRegime):
    """Met when that judgement also declares the inactive market's usual price inadequate."""

    regimes: ClassVar[tuple[str, ...]] = (INADEQUATE,)


@frozen(kw_only=True)
class Scale:
    """The points for one measure. A bond that earns neither 1 nor 2, or has no data, scores 3."""

    one: Annotated[Amount, "The bound for 1 point."]
    two: Annotated[Amount, "The bound for 2 points."]
    weight: Annotated[Amount, "The measure's weight in the bond's score."]


@frozen(kw_only=True)
class BondScore:
    """One bond's score on each day of the review, and its measures on the last."""

    scores: str  # between spaces, as are the others; in brackets on a day with no data at all
    weights: str  # the face held, in roubles; - where the face or the exchange rate is unknown
    measures: str  # - where there is no data


@frozen(kw_only=True)
class RegimeScore:
    """Scores the market for all the bank's bonds, and proposes a switch of regime. It never makes
    one.

    Each bond scores 1, 2 or 3 on six measures. The portfolio's score is their mean, weighted by
    the face held in roubles. Days on the wrong side of the bound, in a row, give
    `REGIME_SWITCH_PROPOSED`.
    """

    figures: ClassVar[str] = "regime portfolio_score score first unweighed " + " ".join(
        f"{measure} {measure}_points" for measure in MEASURES
    )
    trading_days: Annotated[Span, "The trading days over which each measure is taken."]
    review_days: Annotated[Span, "The working days, up to the date, that are scored."]
    switch_days: Annotated[Span, "How many of them, in a row, call for a switch."]
    max_active_score: Annotated[Amount, "The highest score, at two decimals, of an active market."]
    price_deviation: Annotated[
        Scale, "The sample deviation of daily price changes, in percent. It must be under a bound."
    ]
    volume_to_issue: Annotated[Scale, "Mean daily volume in percent of the issue: a bound or more."]
    volume_to_holding: Annotated[Scale, "The same, in percent of the bank's holding."]
    volume_trend: Annotated[Scale, "Mean volume over that of the window before: a bound or more."]
    closing_spread: Annotated[Scale, "The mean of (ask − bid) ÷ bid. It must be under a bound."]
    main_board_share: Annotated[
        Scale, "The main boards' percent of the volume, with negotiated deals: over a bound."
    ]
    sources: AbroadSources = ()

    def __attrs_post_init__(self) -> None:
        if total_of(getattr(self, measure).weight for measure in MEASURES) != 1:
            raise ValueError("the weights of the six measures must add up to 1")
        if self.switch_days > self.review_days:
            raise ValueError("switch_days cannot be more than review_days")

    def check(self, case: Case, price: Price) -> Finding:
        days = last_working_days(case.inputs, case.on, self.review_days)
        name = f"regime/{case.procedure.name_of(self)}"
        work = self._work(case, days)
        scores, unweighed = case.inputs.pool(name, case.on, work).derived(portfolio_scores)
        regime, _ = _regime(case)
        run = longest = 0
        for score in scores:
            against = score is not None and (score <= self.max_active_score) != (regime == ACTIVE)
            run = run + 1 if against else 0
            longest = max(longest, run)
        steady = under("days_against_regime", longest, self.switch_days)
        warnings = []
        if not steady.met:
            other = INACTIVE if regime == ACTIVE else ACTIVE
            warnings.append(message("REGIME_SWITCH_PROPOSED", regime=other, days=longest))
        today = scores[-1] if scores else None
        figures: dict[str, Figure] = {"regime": regime, "first": days[0], "portfolio_score": today}
        comparisons = [at_most("portfolio_score", today, self.max_active_score), steady]
        if unweighed:
            figures["unweighed"] = unweighed
            comparisons.append(at_most("unweighed", unweighed, 0))

        if own := case.inputs.calculation(name, case.security.id, case.on, work, BondScore):
            values = [None if text == "-" else Decimal(text) for text in own.measures.split()]
            figures["score"] = score = Decimal(own.scores.split()[-1].strip("()"))
            comparisons.append(at_most("bond_score", score, self.max_active_score))
            for measure, value in zip(MEASURES, values, strict=True):
                points, scale = self._points(measure, value), getattr(self, measure)
                figures[f"{measure}_points"] = points
                if value != UNBOUNDED:
                    figures[measure], bound = value, scale.one if points == 1 else scale.two
                    comparisons.append(compared(measure, value, _BETTER[measure], bound))
            if lacking := [m for m, value in zip(MEASURES, values, strict=True) if value is None]:
                warnings.append(message("MEASURE_MISSING", measures=", ".join(lacking)))
        return Finding(met=steady.met, comparisons=comparisons, figures=figures, warnings=warnings)

    def _points(self, measure: str, value: Decimal | None) -> int:
        if value is None:
            return _WORST
        scale, better = getattr(self, measure), OPERATORS[_BETTER[measure]]
        return 1 if better(value, scale.one) else 2 if better(value, scale.two) else _WORST

    def _work(self, subject: Case, days: Sequence[date]) -> Work:
        on, procedure = subject.on, subject.procedure

        def work(name: str, inputs: Inputs) -> BondScore | None:
            security = inputs.security(name)
            if security is None or security.kind != "bond":
                return None
            holdings = inputs.holdings(security, days[0], on)
            case = Case(security, on, inputs, procedure)
            if not holdings or case.bond.has_matured:
                return None
            try:
                face: Decimal | None = case.bond.face * case.fx_rate(security.currency or "")
            except Missing:
                face = None  # it cannot be weighed, and cannot be valued either
            held = [
                abs(next((h.quantity for h in reversed(holdings) if h.date <= day), ZERO))
                for day in days
            ]
            series = Series(case, days, self.trading_days, self.sources)
            measured = [series.measures(*each) for each in zip(days, held, strict=True)]
            return BondScore(
                scores=" ".join([self._score(values) for values in measured]),
                weights=_joined(face and rounded(quantity * face, 2) for quantity in held),
                measures=_joined(measured[-1]),
            )

        return work

    def _score(self, values: Sequence[Decimal | None]) -> str:
        score = ZERO
        for measure, value in zip(MEASURES, values, strict=True):
            score += getattr(self, measure).weight * self._points(measure, value)
        return f"({normal(score)})" if all(each is None for each in values) else normal(score)


def _joined(numbers: Iterable[Decimal | None]) -> str:
    return " ".join([_spelled(number) for number in numbers])


def _spelled(number: Decimal | None) -> str:
    return "-" if number is None else normal(number) if number.is_finite() else str(number)


def portfolio_scores(bonds: list[Row]) -> tuple[list[Decimal | None], int]:
    """The score for each day of the review, and the number of bonds that cannot be weighed.

    A day has none where no bond was held, or nothing at all is known of those that were.
    """
    weighed = [bond for bond in bonds if "-" not in bond["weights"]]
    scores = zip(*(bond["scores"].split() for bond in weighed), strict=True)
    weights = zip(*(map(Decimal, bond["weights"].split()) for bond in weighed), strict=True)
    means = []
    for day in map(zip, scores, weights):
        held = [(points, face) for points, face in day if face]
        weighted = total_of(Decimal(points.strip("()")) * face for points, face in held)
        known = any(not points.startswith("(") for points, _ in held)
        means.append(rounded(weighted / total_of(face for _, face in held), 2) if known else None)
    return means, len(bonds) - len(weighed)
