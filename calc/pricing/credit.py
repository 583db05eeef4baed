"""Credit arithmetic."""

from decimal import Decimal
from functools import lru_cache

from calc.numbers import HUNDRED, ZERO, in_model_context


@lru_cache(maxsize=16_384)
@in_model_context
def default_probability(one_year: Decimal, years: Decimal) -> Decimal:
    """PD(t) = 1 − (1 − PD₁)ᵗ, in percent."""
    if not years:
        return ZERO
    return (1 - ((1 - one_year / HUNDRED).ln() * years).exp()) * HUNDRED
