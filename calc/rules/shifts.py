"""Adjustments that shift a model's input against the position, and value it again."""

from decimal import Decimal
from typing import Annotated, ClassVar

from attrs import evolve, frozen

from calc.messages import Missing
from calc.numbers import HUNDRED, ZERO
from calc.rules.case import Case
from calc.rules.conditions import issuer_type
from calc.rules.outcomes import Adjusted, Price, YieldModel
from calc.rules.parameters import Amount, Grade, IssuerType
from calc.rules.ratings import reaches


@frozen(kw_only=True)
class ShiftBand:
    """Issuers of some types, or rated at least so high on either scale."""

    basis_points: Annotated[Amount, "The band's shift."]
    issuer_types: Annotated[tuple[IssuerType, ...], "The types."] = ()
    international: Annotated[Grade | None, "The lowest international rating in it."] = None
    national: Annotated[Grade | None, "The lowest national rating in it."] = None

    def grounds(self, case: Case) -> str | None:
        """The issuer's type, or the rating, by which it takes a bond."""
        if (kind := issuer_type(case.security)) in self.issuer_types:
            return kind
        ratings = sorted(case.inputs.ratings(case.security), key=lambda rating: rating.notch)
        return next(
            (r.rating for r in ratings if reaches(r, self.international, self.national)), None
        )


@frozen(kw_only=True)
class YieldShift:
    """Raises a modelled bond's yield for a long position, and lowers it for a short one.

    Shifts add up, and none takes the yield below zero. A price with no yield behind it takes none.
    """

    figures: ClassVar[str] = "basis_points grounds shift price_before"
    basis_points: Annotated[Amount, "The shift, where no band takes the bond."]
    bands: Annotated[tuple[ShiftBand, ...], "The first that takes the bond gives its shift."] = ()

    def adjust(self, case: Case, price: Price) -> Adjusted:
        model = price.model
        if not isinstance(model, YieldModel):
            return Adjusted(amount=price.amount)
        taking = ((band.basis_points, why) for band in self.bands if (why := band.grounds(case)))
        size, grounds = next(taking, (self.basis_points, "other_bonds"))
        step = size / HUNDRED
        if case.is_short:
            step = -min(step, max(model.lowest_yield + model.shift, ZERO))
        after = evolve(model, shift=model.shift + step)
        return Adjusted(
            amount=price.amount + _price(after) - _price(model),
            model=after,
            figures={
                "basis_points": size,
                "grounds": grounds,
                "shift": step * HUNDRED,
                "price_before": price.amount,
            },
        )


def _price(model: YieldModel) -> Decimal:
    try:
        return model.price_at(model.shift)
    except Missing:  # the accrued coupon is all that the flows are worth
        return ZERO
