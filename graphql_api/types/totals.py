"""Totals, and an instrument's history."""

import datetime as dt
from decimal import Decimal

import strawberry

from graphql_api.describing import about
from graphql_api.scalars import Count


@strawberry.type(description="The positions at one level.")
class LevelTotal:
    level: int = about("1, 2 or 3.")
    positions: Count = about("How many.")
    fair_value: Decimal = about("Roubles: assets less liabilities.")


@strawberry.type(description="The valued positions at one level, or at all three.")
class Amounts:
    level: int | None = about("1, 2 or 3. Null for all three together.")
    positions: Count = about("How many.")
    assets: Decimal = about("Roubles: the sum of the positive fair values.")
    liabilities: Decimal = about("Roubles: the sum of the negative ones, so 0 or less.")
    fair_value: Decimal = about("Roubles: the sum of all.")


@strawberry.type(description="A day's totals under one methodology.")
class Totals:
    methodology: str = about("Such as interprogress@1.")
    portfolio: str | None = about("Null for all the portfolios together.")
    levels: list[Amounts] = about("Levels 1, 2 and 3.")
    total: Amounts = about("Their sum.")
    not_valued: Count = about("Positions that have no value, and are in no total.")
    portfolios: list["Totals"] = about("The same for each portfolio, by name.")


@strawberry.type(description="A valuation date.")
class Day:
    date: dt.date = about("The date.")
    previous: dt.date | None = about("The nearest earlier date that was valued.")
    next: dt.date | None = about("The nearest later date that was valued.")
    totals: list[Totals] = about(
        "For each methodology. They do not add up, since a position may be valued under several."
    )


@strawberry.type(description="A position's value on one date.")
class HistoryPoint:
    valuation: strawberry.ID = about("Its latest version.")
    date: dt.date = about("The valuation date.")
    methodology: str = about("Such as interprogress@1.")
    portfolio: str = about("The portfolio that holds it.")
    instrument: str = about("As the position names it.")
    quantity: Decimal = about("Negative for a short position.")
    level: int | None = about("1, 2 or 3. Null when it is not valued.")
    price: Decimal | None = about("Clean, after adjustments. Percent of face for a bond.")
    fair_value: Decimal | None = about("Roubles.")
