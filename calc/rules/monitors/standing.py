"""Checks of how a holding stands: its signs of impairment, its market and its classification."""

from collections.abc import Mapping
from typing import Annotated, ClassVar

from attrs import evolve, frozen

from calc.facts.deals import Classification
from calc.facts.instruments import KINDS
from calc.facts.recorded import Monitored
from calc.messages import Missing
from calc.numbers import HUNDRED, rounded
from calc.rules.case import Case
from calc.rules.conditions import IssuerEvents
from calc.rules.monitors.bounds import configured, price_of
from calc.rules.monitors.shares import at_last_months_end
from calc.rules.outcomes import Finding, at_most, compared, under
from calc.rules.parameters import Amount, Days, OneOf, Quality, TestName

_OPPOSITE = {">": "<=", "<": ">=", ">=": "<", "<=": ">"}


@frozen
class NoSign:
    """Fails when a test is met. It is skipped when the test cannot tell."""

    figures: ClassVar[str] = ""
    test: Annotated[TestName, "The test."]

    def monitor(self, case: Case, valued: Monitored) -> Finding:
        sign = case.finding(self.test)
        if sign.undecided:
            raise Missing(sign.undecided.code, **sign.undecided.figures)
        of_issuer = isinstance(case.procedure.tests[self.test].rule, IssuerEvents)
        if of_issuer and not sign.met and not case.security.issuer:
            raise Missing("ISSUER_UNKNOWN")
        bounds = [
            compared(each.name, each.value, _OPPOSITE[each.operator], each.threshold)
            for each in sign.comparisons
        ]
        return evolve(sign, met=not sign.met, comparisons=bounds)


@frozen
class ActiveMarket:
    """Fails when the valuation did not rest on an active market."""

    figures: ClassVar[str] = ""

    def monitor(self, case: Case, valued: Monitored) -> Finding:
        if valued.no_market:
            return Finding(met=False)
        price_of(valued)
        return Finding.all_of(at_most("level", valued.level, 1))


@frozen
class MaterialChange:
    """Fails when the price has moved materially, up or down, since the end of the month before."""

    figures: ClassVar[str] = "price price_then first"
    percent: Annotated[
        Mapping[Annotated[str, OneOf(KINDS)], Amount], "The least material move, for each kind."
    ]

    def monitor(self, case: Case, valued: Monitored) -> Finding:
        price, bound = price_of(valued), self.percent.get(case.security.kind or "")
        first, then, currency = at_last_months_end(case)
        if currency != valued.currency:
            raise Missing("OTHER_CURRENCY", currency=valued.currency)
        move = rounded(abs(price / then - 1) * HUNDRED, 6)
        return Finding.all_of(
            under("change_in_month", move, configured(bound, "percent")),
            figures={"price": price, "price_then": then, "first": first},
        )


def _classified(case: Case, column: str) -> Classification:
    for row in reversed(case.inputs.classifications(case.security)):
        if getattr(row, column) is not None:
            return row
    raise Missing("NOT_CLASSIFIED", column=column)


@frozen
class IntentRenewed:
    """Fails when the decision to sell or to hold has run out, and must be made again."""

    figures: ClassVar[str] = "intent decided_on"
    days: Annotated[Days, "How long a decision holds."]
    until_offer: Annotated[
        bool, "A decision to sell a bond ends sooner, at its next offer or its maturity."
    ] = False

    def monitor(self, case: Case, valued: Monitored) -> Finding:
        decided, days = _classified(case, "intent"), self.days
        shortened = self.until_offer and decided.intent == "sell" and case.security.kind == "bond"
        if shortened and (redemption := case.bond.seen_on(decided.date).schedule.redemption):
            days = min(days, (redemption.date - decided.date).days)
        return Finding.all_of(
            at_most("days_since_decision", (case.on - decided.date).days, days),
            figures={"intent": decided.intent, "decided_on": decided.date},
        )


@frozen
class IncomeCertain:
    """Fails when the security's category of quality leaves its income uncertain."""

    figures: ClassVar[str] = "decided_on"
    max_quality: Annotated[Quality, "The worst category whose income is certain."]

    def monitor(self, case: Case, valued: Monitored) -> Finding:
        decided = _classified(case, "quality")
        seen = at_most("quality", decided.quality, self.max_quality)
        return Finding.all_of(seen, figures={"decided_on": decided.date})
