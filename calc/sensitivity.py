"""The unobservable inputs of a recorded valuation, and its value with each of them shifted."""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from attrs import evolve, frozen

from calc.blocks import Evidence
from calc.canonical import Document
from calc.facts.instruments import Security
from calc.facts.positions import Position
from calc.facts.rows import from_rows
from calc.inputs import Inputs
from calc.messages import Missing
from calc.methodologies.methodology import Methodology
from calc.numbers import HUNDRED, in_model_context
from calc.rules.case import Case
from calc.rules.choosing import adjustments_after, base_price
from calc.rules.outcomes import ContractModel, Factor, Price, Refused, YieldModel

_FIGURES = {"yield": "yield", "rate": "rate", "volatility": "volatility", "price": "spot"}
_ALSO = ("one_year_pd", "lgd", "discount")  # listed, and not shifted on their own


@frozen(kw_only=True)
class Sizes:
    rate: Decimal = Decimal(1)  # points
    volatility: Decimal = Decimal(5)  # points
    price: Decimal = Decimal(10)  # percent


class Unobservable(NamedTuple):
    name: str
    unit: str
    figure: Decimal | None  # none where the record has no single one, as for a curve
    shift: Decimal | None = None
    values: tuple[Decimal, ...] = ()  # shifted down and up. Empty if the model breaks there


class _Shiftable(NamedTuple):
    shown: Unobservable
    moved: Callable[[Decimal], Price]


@in_model_context
def unobservable_inputs(
    record: Document, methodology: Methodology, evidence: Evidence, sizes: Sizes
) -> list[Unobservable]:
    """Each shifted price goes through the methodology's adjustments again. The step stays."""
    (position,) = from_rows([record["position"]], Position)
    inputs = Inputs(evidence, methodology.digest)
    security = inputs.security(position.instrument) or Security(id=position.instrument)
    case = Case(security, date.fromisoformat(record["date"]), inputs, methodology, position)
    step, base = base_price(case)
    found = []
    for shown, moved in _shiftable(case, base, sizes):
        size = shown.shift or Decimal(0)
        try:
            prices = [case.adjusted(adjustments_after(case, step), moved(s)) for s in (-size, size)]
        except (Missing, Refused, ArithmeticError):
            prices = []
        values = tuple(case.worth(price.amount, base.currency) for price in prices)
        found.append(shown._replace(values=values))
    stated = {name: str(figure) for name, figure in base.figures.items() if figure is not None}
    for each in record["adjustments"]:
        figures = each["figures"]
        stated |= {name: figures[name] for name in ("one_year_pd", "lgd") if name in figures}
        if "expected_loss" in figures and "pd" in figures:
            found.append(Unobservable("pd", "%", Decimal(figures["pd"])))
    return found + [Unobservable(n, "%", Decimal(stated[n])) for n in _ALSO if n in stated]


def _shiftable(case: Case, base: Price, sizes: Sizes) -> Iterator[_Shiftable]:
    def figure(name: str) -> Decimal | None:
        return value if isinstance(value := base.figures.get(name), Decimal) else None

    model = base.model
    if isinstance(model, YieldModel):
        shown = Unobservable("yield", "%", figure("yield"), sizes.rate)
        yield _Shiftable(shown, partial(_at_yield, base, model))
    elif model and (factors := [each for each in model.factors if not each.observable]):
        for factor in factors:
            size = {"price": sizes.price, "volatility": sizes.volatility}.get(
                factor.kind, sizes.rate
            )
            name, unit = _FIGURES[factor.kind], base.currency if factor.kind == "price" else "%"
            alone = sum(each.kind == factor.kind for each in model.factors) == 1
            shown = Unobservable(name, unit, figure(name) if alone else None, size)
            yield _Shiftable(shown, partial(_at_factor, base, model, factor))
    else:
        name = "per_share" if figure("per_share") is not None else "price"
        unit = "%" if case.security.kind == "bond" else base.currency
        shown = Unobservable(name, unit, figure("per_share") or base.amount, sizes.price)
        yield _Shiftable(shown, lambda s: evolve(base, amount=base.amount * (1 + s / HUNDRED)))


def _at_yield(base: Price, model: YieldModel, shift: Decimal) -> Price:
    return evolve(base, amount=model.price_at(shift), model=evolve(model, shift=shift))


def _at_factor(base: Price, model: ContractModel, factor: Factor, shift: Decimal) -> Price:
    value = model.value_at(shifts := {factor.key: shift})
    return evolve(base, amount=value, model=evolve(model, value=value, shifts=shifts))
