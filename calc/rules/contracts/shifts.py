"""Adjustments that shift the inputs of a contract's model against the position."""

from decimal import Decimal
from typing import Annotated, ClassVar

from attrs import evolve, frozen

from calc.messages import Missing
from calc.numbers import HUNDRED, normal
from calc.rules.case import Case
from calc.rules.outcomes import Adjusted, ContractModel, Factor, FactorKind, NotApplicable, Price
from calc.rules.parameters import Amount, Currency
from calc.rules.shifts import ShiftBand


@frozen(kw_only=True)
class InputBand(ShiftBand):
    """Some currencies' rates; indices and their shares; or bonds of some issuers or ratings."""

    currencies: Annotated[tuple[Currency, ...], "The currencies."] = ()
    in_index: Annotated[bool, "It takes an index, and a share that is in one."] = False

    def takes(self, case: Case, factor: Factor) -> bool:
        if factor.kind == "rate":
            return factor.name in self.currencies
        if factor.security is None:
            return self.in_index and factor.kind == "price"
        if self.in_index and factor.security.in_index:
            return True
        return self.grounds(case.about(factor.security, case.on)) is not None


@frozen(kw_only=True)
class InputShift:
    """Shifts each input of one kind up or down, whichever hurts the position, and values it again.

    Shifts add up, and none takes an input below zero. A model with no such input takes none.
    """

    figures: ClassVar[str] = "shifts price_before"
    input: Annotated[
        FactorKind,
        "Each currency's rates, a share's or an index's price, a bond's yield, or the volatility.",
    ]
    basis_points: Annotated[
        Amount, "The shift, where no band takes the input. Of a price, 10 is 0.1%."
    ]
    bands: Annotated[tuple[InputBand, ...], "The first that takes the input gives its shift."] = ()
    only_unobservable: Annotated[bool, "Shift only those inputs that make the value Level 3."] = (
        False
    )

    def adjust(self, case: Case, price: Price) -> Adjusted:
        if not isinstance(before := price.model, ContractModel):
            raise NotApplicable
        of_kind = [factor for factor in before.factors if factor.kind == self.input]
        if not (factors := [f for f in of_kind if not (self.only_unobservable and f.observable)]):
            raise NotApplicable
        model, made = before, []
        for factor in factors:
            bands = (band.basis_points for band in self.bands if band.takes(case, factor))
            size = next(bands, self.basis_points)
            ways = [
                (model, ""),
                (_moved(model, factor, size), "+"),
                (_moved(model, factor, -size), "−"),
            ]
            model, sign = (max if case.is_short else min)(ways, key=lambda way: way[0].value)
            made += [f"{factor.name} {sign}{normal(size)}"] if sign else []
        return Adjusted(
            amount=price.amount + model.value - before.value,
            model=model,
            figures={"shifts": ", ".join(made) or None, "price_before": price.amount},
        )


def _moved(model: ContractModel, factor: Factor, basis_points: Decimal) -> ContractModel:
    shifts = {**model.shifts, factor.key: model.shifts.get(factor.key, 0) + basis_points / HUNDRED}
    try:
        return evolve(model, shifts=shifts, value=model.value_at(shifts))
    except Missing as missing:
        if missing.cause.code == "IMPOSSIBLE_YIELD":  # the price is all but nothing already
            return model
        raise
