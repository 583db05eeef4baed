"""Decimal arithmetic that gives the same digits on every machine."""

from collections.abc import Callable, Iterable
from decimal import (
    ROUND_DOWN,
    ROUND_HALF_EVEN,
    ROUND_HALF_UP,
    Context,
    Decimal,
    DivisionByZero,
    InvalidOperation,
    Overflow,
    localcontext,
)
from functools import cache, reduce, wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

ZERO = Decimal(0)
ONE = Decimal(1)
HUNDRED = Decimal(100)
YEAR = 365


def _context(digits: int) -> Context:
    # Every setting is stated: one left out would come from the host program's DefaultContext.
    return Context(
        prec=digits,
        rounding=ROUND_HALF_EVEN,
        Emin=-999_999,
        Emax=999_999,
        capitals=1,
        clamp=0,
        flags=[],
        traps=[InvalidOperation, DivisionByZero, Overflow],
    )


MODELS = _context(34)
MONEY = _context(200)  # wide enough that a product of imported numbers is exact


def in_model_context(function: Callable[P, R]) -> Callable[P, R]:
    """Run a function under the models' context, whatever context its caller has set."""

    @wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> R:
        with localcontext(MODELS):
            return function(*args, **kwargs)

    return wrapper


@cache
def _unit(places: int) -> Decimal:
    return Decimal((0, (1,), -places))


def cut_down(number: Decimal, places: int) -> Decimal:
    """Round towards zero, so that what is under a threshold stays under it."""
    return number.quantize(_unit(places), ROUND_DOWN, MONEY)


def rounded(number: Decimal, places: int) -> Decimal:
    """Round half up, that is, away from zero."""
    return number.quantize(_unit(places), ROUND_HALF_UP, MONEY)


def total_of(numbers: Iterable[Decimal]) -> Decimal:
    """An exact sum."""
    return reduce(MONEY.add, numbers, ZERO)


def normal(number: Decimal) -> str:
    """The one spelling of a number in a record: no exponent, no trailing zeros, no minus zero."""
    if not number.is_finite():
        raise InvalidOperation(f"{number} is not a finite number")
    digits = f"{number:f}"
    if "." in digits:
        digits = digits.rstrip("0").rstrip(".")
    return "0" if digits == "-0" else digits


def money(number: Decimal | str) -> str:
    """Roubles as people read them, with two decimals."""
    amount = rounded(Decimal(number), 2)
    return f"{amount:f}" if amount else "0.00"
