"""Liquidity coefficients, from the bid-ask spreads of the whole market."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, Decimal
from typing import Annotated, ClassVar

from attrs import field, frozen

from calc.facts.instruments import KINDS, MOEX
from calc.facts.trading import Trading
from calc.inputs import Inputs, Work
from calc.messages import Figures, Missing
from calc.numbers import HUNDRED, ZERO, rounded, total_of
from calc.rules.case import Case
from calc.rules.liquidity import LiquidityTiers, months_before
from calc.rules.observations import last_session, main_boards
from calc.rules.outcomes import Outcome
from calc.rules.parameters import (
    Amount,
    Between,
    Currency,
    Months,
    NameIn,
    NotEmpty,
    OneOf,
    Span,
    exactly_one,
)
from calc.rules.windows import last_trading_days

Adjustment = Annotated[str, NameIn("adjustments")]


@frozen(kw_only=True)
class Sampled:
    security: str
    group: int  # 1 meets the first tier
    spread: Decimal  # percent
    incomplete: bool = False  # whether its grade rests on a history with gaps


def median(numbers: Sequence[Decimal]) -> Decimal:
    ordered = sorted(numbers)
    return (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


@frozen(kw_only=True)
class SpreadMedians:
    """Groups the market by a `liquidity_tiers` adjustment. A group's coefficient is its median
    bid-ask spread less the best group's, rounded up.

    A security's spread is its mean ask less bid, in percent of its mean close, on the days with
    both. One with no market price on the date is left out.
    """

    figures: ClassVar[str] = "securities incomplete"
    adjustment: Annotated[Adjustment, "The adjustment whose tiers are calibrated."]
    kinds: Annotated[tuple[Annotated[str, OneOf(KINDS)], ...], NotEmpty(), "What is sampled."]
    currency: Annotated[Currency, "Its currency."]
    min_price: Annotated[Amount, "One whose market price is lower is left out."] = ZERO
    trading_days: Annotated[Span | None, "The trading days over which a spread is taken."] = None
    months: Annotated[Months | None, "Instead: the calendar months."] = None
    step: Annotated[Amount, "A coefficient is rounded up to a multiple of this."]
    last_times: Annotated[
        Amount | None, "The worst group takes so many times the coefficient before it."
    ] = None
    same_tiers: Annotated[tuple[Adjustment, ...], "Others whose tiers take the same figures."] = ()
    same_percent: Annotated[
        Mapping[Adjustment, Annotated[int, Between(1)]],
        "Haircuts, with the tier that each follows.",
    ] = field(factory=dict)

    def __attrs_post_init__(self) -> None:
        exactly_one(self, "trading_days", "months")
        if not self.step:
            raise ValueError("step must be above zero")

    def coefficients(self, medians: Sequence[Decimal | None]) -> list[Decimal | None]:
        """For each group but the best. One with no median has none."""
        best, found = medians[0], list[Decimal | None]()
        for each in medians[1:]:
            steps = None if each is None or best is None else max(each - best, ZERO) / self.step
            found.append(None if steps is None else steps.to_integral(ROUND_CEILING) * self.step)
        if self.last_times is not None and len(found) > 1:
            found[-1] = found[-2] and min(found[-2] * self.last_times, HUNDRED)
        return found

    def calibrate(self, case: Case, name: str) -> Outcome:
        """Its `analogues` are the groups, the best first."""
        tiers, work, kind = self._tiers(case).tiers, self._work(case), f"calibration/{name}"
        listed = case.inputs.pool(kind, case.on, work).facts(Sampled)
        cited = (case.inputs.calculation(kind, s.security, case.on, work, Sampled) for s in listed)
        sample = list(filter(None, cited))
        groups = [[s.spread for s in sample if s.group == n] for n in range(1, len(tiers) + 2)]
        if not groups[0]:
            raise Missing("NO_SPREADS", date=case.on)
        medians = [median(group) if group else None for group in groups]
        current = [None, *(tier.percent for tier in tiers)]
        rows: list[Figures] = [
            {
                "group": number,
                "securities": len(group),
                "median": middle,
                "over_best": None if middle is None or number == 1 else middle - median(groups[0]),
                "current": was,
                "proposed": proposed,
                "spreads": " ".join(map(str, sorted(group))) or None,
            }
            for number, (group, middle, was, proposed) in enumerate(
                zip(groups, medians, current, [None, *self.coefficients(medians)], strict=True), 1
            )
        ]
        figures = {"securities": len(sample), "incomplete": sum(s.incomplete for s in sample)}
        return Outcome(figures=figures, analogues=rows)

    def _tiers(self, case: Case) -> LiquidityTiers:
        rule = case.procedure.adjustments[self.adjustment].rule
        assert isinstance(rule, LiquidityTiers)  # a methodology is checked for that
        return rule

    def _work(self, subject: Case) -> Work:
        on, procedure, tiers = subject.on, subject.procedure, self._tiers(subject)

        def work(name: str, inputs: Inputs) -> Sampled | None:
            security = inputs.security(name)
            if (
                not security
                or security.kind not in self.kinds
                or security.currency != self.currency
            ):
                return None
            case = Case(security, on, inputs, procedure)
            try:
                spread = self._spread(case)
                grade = None if spread is None else tiers.grade(case, security, on)
            except Missing:
                return None
            if spread is None or grade is None or not grade.comparisons:
                return None
            gaps = any(each.code == "INCOMPLETE_HISTORY" for each in grade.warnings)
            return Sampled(security=name, group=grade.missed + 1, spread=spread, incomplete=gaps)

        return work

    def _spread(self, case: Case) -> Decimal | None:
        days = last_trading_days(case.inputs, case.security, case.on, self.trading_days or 2)
        first = months_before(case.on, self.months) if self.months else None
        rows = [r for r in main_boards(case, first or days[0], MOEX) if r.date != first]
        session = last_session(days, rows)
        prices = [row.market_price for row in rows if row.date >= session and row.market_price]
        if not prices or prices[0] < self.min_price:
            return None
        busiest: dict[object, Trading] = {}
        for row in sorted(rows, key=lambda row: (row.volume or ZERO, row.board or "")):
            if row.bid and row.ask and row.ask >= row.bid:
                busiest[row.date] = row
        books = [(row.bid or ZERO, row.ask or ZERO, row.close) for row in busiest.values()]
        if not books:
            return None
        level = total_of(close or (bid + ask) / 2 for bid, ask, close in books)
        return rounded(total_of(ask - bid for bid, ask, _ in books) / level * HUNDRED, 4)
