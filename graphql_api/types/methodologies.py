"""Methodologies: their parts, their differences, their pins, and two side by side."""

import datetime as dt
from decimal import Decimal

import strawberry
from strawberry.scalars import JSON

from graphql_api.describing import about
from graphql_api.scalars import Count
from graphql_api.types.papers import Notice, TraceStep
from graphql_api.types.totals import LevelTotal


@strawberry.type(description="One version of a bank's methodology.")
class Methodology:
    id: strawberry.ID = about("Such as interprogress@1.")
    name: str = about("Without the version.")
    version: int = about("From 1.")
    digest: str = about("SHA-256 of its canonical document.")
    bank: str = about("Whose document it implements.")
    title: str = about("The document's title.")
    published: dt.date = about("The document's date.")
    retention_years: int = about("How long its records are to be kept.")
    retention_from: str = about("From when: `calculation`, or `last_use` of any of their inputs.")
    extends: str | None = about("The version that its file changes.")
    built_in: bool = about("Whether it ships with Fairledger.")


@strawberry.type(description="A test, step, adjustment or check of a methodology.")
class MethodologyPart:
    section: str = about("Of the methodology's file, such as tests or steps.")
    name: str = about("Its name there.")
    rule: str = about("The rule that it applies.")
    clause: str = about("The clause of the bank's document.")
    title: str = about("Its heading.")
    ruling: str | None = about("Our reading, where the document leaves a gap.")
    settings: JSON = about("Its conditions, level and parameters, as the file gives them.")


@strawberry.type(description="A methodology, laid out for reading.")
class MethodologyOutline:
    methodology: Methodology = about("Which it is.")
    order: JSON = about("For each kind of instrument, the steps in the order tried.")
    always: JSON = about("The adjustments and checks that follow every step.")
    conventions: JSON = about("For contracts and loans.")
    calendar: JSON = about("When it values, monitors and is reviewed.")
    accounting: JSON = about("Its accounting policy.")
    parts: list[MethodologyPart] = about("In the order of use.")
    toml: str = about("Its file.")


@strawberry.type(description="A setting that differs between two methodologies.")
class MethodologyDifference:
    path: str = about("Its place in the file, with dots between the keys.")
    change: str = about("added, removed or changed.")
    before: JSON | None = about("Null where it was absent.")
    after: JSON | None = about("Null where it is absent.")
    wording: bool = about("Whether only a text differs, which moves no value.")


@strawberry.type(description="What differs between two methodologies.")
class MethodologyDiff:
    before: strawberry.ID = about("Such as house@1.")
    after: strawberry.ID = about("Such as house@2.")
    differences: list[MethodologyDifference] = about("In the order of their paths.")


@strawberry.type(description="A portfolio's binding to a version of a methodology.")
class Pin:
    id: strawberry.ID = about("The entry that made it.")
    portfolio: str = about("The portfolio that it binds.")
    methodology: str = about("Such as interprogress@1.")
    first: dt.date = about("The first date that it holds for.")
    last: dt.date | None = about("The eve of the next pin.")
    replaced: bool = about("Whether a later pin has the same first date.")
    has_positions: bool = about("Whether the ledger has positions of that portfolio.")
    recorded_at: str = about("In UTC, as RFC 3339.")
    recorded_by: str = about("The actor.")


@strawberry.type(description="A position under one of two methodologies.")
class ComparedSide:
    methodology: str = about("Such as interprogress@1.")
    status: str = about("valued or not_valued.")
    reason: Notice | None = about("Why it is not valued.")
    level: int | None = about("1, 2 or 3.")
    method: str | None = about("Such as exchange_price.")
    price: Decimal | None = about("Clean, after adjustments.")
    fair_value: Decimal | None = about("Roubles.")
    parts_at: TraceStep | None = about("This side's step at which the two first part.")


@strawberry.type(description="A position under two methodologies.")
class ComparedPosition:
    portfolio: str = about("The portfolio that holds it.")
    instrument: str = about("As the position names it.")
    quantity: Decimal = about("Negative for a short position.")
    a: ComparedSide = about("Under the first.")
    b: ComparedSide = about("Under the second.")
    differs: bool = about("Whether the value, level or method differs.")
    difference: Decimal | None = about("b less a, where both are valued.")


@strawberry.type(description="All the positions under one of two methodologies.")
class ComparedTotals:
    methodology: str = about("Such as interprogress@1.")
    levels: list[LevelTotal] = about("Each level that has a position.")
    not_valued: Count = about("How many it leaves without a value.")
    fair_value: Decimal = about("Roubles.")


@strawberry.type(description="One date under two methodologies. Nothing is recorded.")
class MethodologyComparison:
    date: dt.date = about("The valuation date.")
    a: ComparedTotals = about("Under the first.")
    b: ComparedTotals = about("Under the second.")
    difference: Decimal = about("b's total less a's.")
    difference_where_both_valued: Decimal = about("The same, of positions that both value.")
    positions: list[ComparedPosition] = about("Every position held.")
