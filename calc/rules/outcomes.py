"""What a rule returns: its verdict, along with what it saw."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from operator import ge, gt, le, lt
from typing import Literal, NamedTuple, Self

from attrs import field, frozen

from calc.canonical import Document
from calc.facts.instruments import Security
from calc.messages import Figures, Message, Missing, message, spelled, spelled_figures
from calc.numbers import ZERO
from calc.pricing.discounting import Flow

Number = Decimal | int
OPERATORS: dict[str, Callable[[Number, Number], bool]] = {">=": ge, "<=": le, ">": gt, "<": lt}


@frozen
class Comparison:
    """A figure against its threshold. A figure that is not known misses it."""

    name: str
    value: Number | None
    operator: str
    threshold: Number
    met: bool

    def document(self) -> Document:
        return {
            "name": self.name,
            "value": spelled(self.value),
            "operator": self.operator,
            "threshold": spelled(self.threshold),
            "met": self.met,
        }


def compared(name: str, value: Number | None, operator: str, threshold: Number) -> Comparison:
    met = value is not None and OPERATORS[operator](value, threshold)
    return Comparison(name, value, operator, threshold, met)


def at_least(name: str, value: Number | None, threshold: Number) -> Comparison:
    return compared(name, value, ">=", threshold)


def at_most(name: str, value: Number | None, threshold: Number) -> Comparison:
    return compared(name, value, "<=", threshold)


def under(name: str, value: Number | None, threshold: Number) -> Comparison:
    return compared(name, value, "<", threshold)


@frozen(kw_only=True)
class Outcome:
    comparisons: Sequence[Comparison] = ()
    figures: Figures = field(factory=dict)
    analogues: Sequence[Figures] = ()
    warnings: Sequence[Message] = ()

    def document(self) -> Document:
        parts = {
            "comparisons": [comparison.document() for comparison in self.comparisons],
            "figures": spelled_figures(self.figures),
            "analogues": [spelled_figures(analogue) for analogue in self.analogues],
        }
        return {name: part for name, part in parts.items() if part}


@frozen(kw_only=True)
class Finding(Outcome):
    met: bool
    undecided: Message | None = None  # why a test that is not met could not tell
    level: int = 1  # the best that a check leaves the value

    def document(self) -> Document:
        cause = {"cause": self.undecided.document()} if self.undecided else {}
        return super().document() | cause

    @classmethod
    def all_of(cls, *comparisons: Comparison, figures: Figures | None = None) -> Self:
        met = all(comparison.met for comparison in comparisons)
        return cls(met=met, comparisons=comparisons, figures=figures or {})


@frozen
class YieldModel:
    """How a modelled bond's price follows its yield."""

    price_at: Callable[[Decimal], Decimal]  # given a shift, in points
    lowest_yield: Decimal
    shift: Decimal = ZERO  # what adjustments have added so far


FactorKind = Literal["rate", "price", "yield", "volatility"]
Shifts = Mapping[tuple[str, str], Decimal]
"""By a factor's key: points of a rate, a yield or a volatility, or percent of a price."""


class Factor(NamedTuple):
    """An input of a contract's model that may be shifted."""

    kind: FactorKind
    name: str  # of the currency or the underlying
    observable: bool
    security: Security | None = None

    @property
    def key(self) -> tuple[str, str]:
        return self.kind, self.name


@frozen
class ContractModel:
    """How a contract's or a loan's price follows its inputs."""

    value_at: Callable[[Shifts], Decimal]
    factors: Sequence[Factor]
    value: Decimal  # under the shifts that adjustments have made so far
    shifts: Shifts


@frozen(kw_only=True)
class Price(Outcome):
    """A clean price: percent of face for a bond, and money for anything else.

    A contract's is the value of one unit to its buyer, and may be negative.
    """

    amount: Decimal
    currency: str
    method: str
    observed_on: date | None = None
    market: str | None = None  # where it was observed: MOEX, foreign or otc
    traded_as: Security | None = None  # another security, whose price this one follows
    model: YieldModel | ContractModel | None = None
    flows: Sequence[Flow] = ()  # a loan's payments, each at its present value
    level: int = 1  # the best that it can be


@frozen(kw_only=True)
class Adjusted(Outcome):
    """The price after an adjustment. It is the price before, where none is due."""

    amount: Decimal
    model: YieldModel | ContractModel | None = None


class NotApplicable(Exception):
    """A part has nothing to work on, such as a judgement. It is passed over with no trace."""


class Refused(Exception):
    """The methodology says that the position is not to be valued."""

    def __init__(self, reason: Message) -> None:
        super().__init__(reason.code)
        self.reason = reason


def cause_of(error: Missing | Refused | ArithmeticError) -> Message:
    if isinstance(error, ArithmeticError):
        return message("CALCULATION_FAILED")
    return error.cause if isinstance(error, Missing) else error.reason
