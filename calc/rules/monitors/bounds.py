"""A value against a bound that it may not pass in the bank's favour."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, TypeVar

from attrs import evolve

from calc.facts.rates import IndexLevel
from calc.facts.recorded import Monitored
from calc.messages import Missing
from calc.numbers import HUNDRED, rounded
from calc.rules.case import Case
from calc.rules.outcomes import Comparison, Finding, at_least, at_most
from calc.rules.parameters import Days

T = TypeVar("T")
EXCESS = "price bound_price excess excess_percent"
IndexAge = Annotated[Days, "How many days old a value of an index may be."]


def price_of(valued: Monitored) -> Decimal:
    if valued.price is None:
        raise Missing("NOT_VALUED")
    return valued.price


def configured(threshold: T | None, parameter: str) -> T:
    if threshold is None:
        raise Missing("NOT_CONFIGURED", parameter=parameter)
    return threshold


def within(case: Case, name: str, value: Decimal, low: Decimal, high: Decimal) -> Comparison:
    """For a figure that rises with the price."""
    return at_least(name, value, low) if case.is_short else at_most(name, value, high)


def with_excess(finding: Finding, price: Decimal, bound: Decimal) -> Finding:
    """`bound` is the nearest price that would have passed."""
    excess = abs(price - bound)
    figures = {"bound_price": rounded(bound, 6), "excess": rounded(excess, 6)}
    if price:
        figures["excess_percent"] = rounded(excess / abs(price) * HUNDRED, 8)
    return evolve(finding, figures={**finding.figures, **figures})


def excess_of(finding: Finding) -> Decimal:
    return Decimal(str(finding.figures.get("excess", 0)))


def either(first: Finding, second: Finding) -> Finding:
    """Of two tries, one pass is enough. So where both fail, the nearer bound is the one to meet."""
    better, other = sorted((second, first), key=lambda each: (not each.met, excess_of(each)))
    return evolve(better, comparisons=[*better.comparisons, *other.comparisons[:1]])


def indices_held(case: Case, names: Sequence[str], max_age_days: int) -> dict[str, IndexLevel]:
    levels = {name: case.inputs.index(name, case.on) for name in names}
    since = case.days_ago(max_age_days)
    return {name: level for name, level in levels.items() if level and level.date >= since}
