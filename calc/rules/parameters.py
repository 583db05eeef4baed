"""The types of a rule's parameters.

A parameter is `Annotated` with its description and its limits. The JSON Schema, the checks of a
methodology and the rule reference are all made from those.
"""

from decimal import Decimal
from typing import Annotated, Literal

from attrs import frozen

from calc.facts.contracts import CONTRACT_TYPES
from calc.facts.instruments import ISSUER_TYPES, KINDS, MAIN_MARKETS
from calc.facts.loans import LOAN
from calc.facts.positions import CATEGORIES
from calc.facts.ratings import AGENCIES, LADDER
from calc.facts.trading import QUOTE_SOURCES

INSTRUMENT_KINDS = (*KINDS, *CONTRACT_TYPES, LOAN)


@frozen
class Between:
    low: int
    high: int | None = None


@frozen
class OneOf:
    choices: tuple[str, ...]


@frozen
class Like:
    pattern: str
    meaning: str


@frozen
class NameIn:
    """The name of something that the methodology defines in one of its sections."""

    section: str


@frozen
class NotEmpty:
    pass


Days = Annotated[int, Between(0, 36_500)]
Span = Annotated[int, Between(1, 3_650)]
Months = Annotated[int, Between(1, 600)]
Count = Annotated[int, Between(0)]
Level = Annotated[int, Between(1, 3)]
Quality = Annotated[int, Between(1, 5)]
Amount = Annotated[Decimal, Between(0)]
Percent = Annotated[Decimal, Between(0, 100)]
Score = Annotated[Decimal, Between(0, 10)]
Currency = Annotated[str, Like("^[A-Z]{3}$", "a currency code, such as RUB")]
Identifier = Annotated[str, Like("^[a-z][a-z0-9_]*$", "small Latin letters, digits and _")]

Agency = Annotated[str, OneOf(tuple(AGENCIES))]
Category = Annotated[str, OneOf(CATEGORIES)]
Grade = Annotated[str, OneOf(LADDER)]
IssuerType = Annotated[str, OneOf(ISSUER_TYPES)]
Market = Annotated[str, OneOf(MAIN_MARKETS)]
QuoteSource = Annotated[str, OneOf(QUOTE_SOURCES)]
Preference = Literal["source", "date"]

TestName = Annotated[str, NameIn("tests")]
StepName = Annotated[str, NameIn("steps")]
MessageCode = Annotated[str, NameIn("messages")]

Sources = Annotated[
    tuple[QuoteSource, ...], NotEmpty(), "Sources of quotes, the preferred one first."
]
Exclude = Annotated[tuple[TestName, ...], "Tests that bar a security from serving as an analogue."]
Notches = Annotated[Count, "How many notches apart the ratings may be."]
NationalRatings = Annotated[bool, "Whether national ratings match too, or only international."]
Lookback = Annotated[Days, "How far back the last price on an active market is sought."]
MaxAge = Annotated[Days, "How many days old the price may be."]
StaleAfter = Annotated[Days | None, "A price older than this carries `STALE_PRICE`."]
CurveAge = Annotated[Days, "How many days old the curve may be."]


def one_at_most(rule: object, *names: str) -> None:
    """For parameters that are other ways to say one thing."""
    given = [name for name in names if getattr(rule, name) is not None]
    if len(given) > 1:
        raise ValueError(f"{' and '.join(given)} exclude each other")


def exactly_one(rule: object, *names: str) -> None:
    one_at_most(rule, *names)
    if all(getattr(rule, name) is None for name in names):
        raise ValueError(f"{' or '.join(names)} is needed")
