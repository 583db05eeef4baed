"""What a failed check of monitoring does to later valuations."""

from datetime import timedelta
from typing import Annotated, ClassVar, Literal

from attrs import evolve, frozen

from calc.facts.calendar import months_later
from calc.facts.recorded import Failure
from calc.messages import Figures, message
from calc.numbers import ZERO
from calc.rules.case import Case
from calc.rules.haircuts import CUT, cut
from calc.rules.outcomes import Adjusted, Finding, NotApplicable, Price
from calc.rules.parameters import NameIn, NotEmpty
from calc.rules.procedure import Procedure


@frozen(kw_only=True)
class _Following:
    monitors: Annotated[
        tuple[Annotated[str, NameIn("monitors")], ...], NotEmpty(), "The checks that count."
    ]
    holds: Annotated[
        Literal["next_month", "until_next"],
        "Whether a month's last monitoring holds for the next month; or the latest holds from the "
        "day after it, at most to the end of the next month.",
    ]

    def failures(self, case: Case) -> list[Failure]:
        """A position that has since been turned round is another position."""
        if not case.is_held:
            return []
        month = case.on.replace(day=1)
        until = month if self.holds == "next_month" else case.on
        last = until - timedelta(1)
        found = case.inputs.failures(case.held, months_later(month, -1), last)
        return [
            each for each in found if each.check in self.monitors and each.short == case.is_short
        ]


def follows_monitoring(procedure: Procedure) -> bool:
    """Whether a valuation may depend on what was found before it."""
    rules = [part.rule for part in procedure.adjustments.values()]
    return any(
        isinstance(r, _Following) for r in (*rules, *(c.rule for c in procedure.checks.values()))
    )


@frozen(kw_only=True)
class MonitoredExcess(_Following):
    """The largest excess over a bound that monitoring found. For a security it is the same
    percentage of the price, and for a contract the same money on a unit.
    """

    figures: ClassVar[str] = f"{CUT} excess monitored_on check"

    def adjust(self, case: Case, price: Price) -> Adjusted:
        if not (beyond := [each for each in self.failures(case) if each.excess]):
            raise NotApplicable
        worst = max(beyond, key=lambda each: each.excess or ZERO)
        excess = worst.excess or ZERO
        figures: Figures = {"excess": excess, "monitored_on": worst.date, "check": worst.check}
        if case.contract is None:
            return cut(case, price, worst.excess_percent or ZERO, figures=figures)
        amount = price.amount + (excess if case.is_short else -excess)
        return Adjusted(amount=amount, figures={**figures, "price_before": price.amount})


@frozen(kw_only=True)
class Downgrade(_Following):
    """A value that monitoring found inadequate is one level lower than it then was.

    It carries `INADEQUATE`, and `JUDGEMENT_REQUIRED` until a judgement confirms it, or sets a
    price, a method or an adjustment.
    """

    figures: ClassVar[str] = "monitored_on checks"

    def check(self, case: Case, price: Price) -> Finding:
        failures = [each for each in self.failures(case) if each.level]
        if not failures:
            return Finding(met=True)
        checks = ", ".join(each.check for each in failures)
        figures: Figures = {"monitored_on": failures[0].date, "checks": checks}
        warnings = [message("INADEQUATE", **figures)]
        if not any(each.kind in ("price", "adjustment") for each in case.relied_on):
            warnings.append(message("JUDGEMENT_REQUIRED"))
        finding = Finding(met=False, figures=figures, warnings=warnings)
        return evolve(finding, level=min((failures[0].level or 1) + 1, 3))
