"""A valuation, and what is found by calculating it again."""

import datetime as dt
from collections.abc import Sequence as Listed
from decimal import Decimal
from typing import Any

import strawberry
from strawberry.scalars import JSON

from graphql_api.describing import about, resolver
from graphql_api.request import Info, Reading
from graphql_api.scalars import Count, Sequence
from graphql_api.types.papers import (
    Change,
    Finding,
    Input,
    InputChange,
    JudgementUsed,
    Notice,
    SourceRows,
    TraceStep,
)
from ledger.services import findings, papers, versions
from ledger.services.context import Context


@strawberry.type(description="A change to the base value.")
class Adjustment:
    kind: str = about("Such as prudence_cap.")
    amount: Decimal = about("Signed roubles.")
    justification: str = about("Why, with the figures.")
    clause: str = about("The clause of the bank's document.")


@strawberry.type(description="How a version differs from the one that it supersedes.")
class Revision:
    changes: list[Change] = about("In the result.")
    inputs: list[InputChange] = about("In the inputs, which account for that.")


def _revisions(context: Context, ids: Listed[str], _: object) -> Listed[object]:
    return versions.revisions(context, ids)


@strawberry.type(description="One version of one position's value on one date.")
class Valuation:
    id: strawberry.ID = about("The entry in this ledger.")
    digest: str = about("SHA-256 of the record's canonical JSON.")
    version: int = about("From 1, for each portfolio, instrument, date and methodology name.")
    supersedes: strawberry.ID | None = about("The version before.")
    superseded_by: strawberry.ID | None = about("The version after.")
    voided: bool = about("Whether a correction has removed the position.")
    recorded_at: str = about("In UTC, as RFC 3339.")
    recorded_by: str = about("The actor.")
    portfolio: str = about("The portfolio that holds the position.")
    instrument: str = about("As the position names it.")
    isin: str | None = about("The security's ISIN.")
    name: str | None = about("The security's name.")
    kind: str | None = about(
        "bond, share, receipt, fund, forward, future, fx_swap, rate_swap, option or loan."
    )
    date: dt.date = about("The valuation date.")
    quantity: Decimal = about("Negative for a short position.")
    methodology: str = about("Such as interprogress@1.")
    status: str = about("valued or not_valued.")
    reason: Notice | None = about("Why it is not valued, and what would fix that.")
    level: int | None = about("1, 2 or 3 in the fair value hierarchy.")
    active_market: bool = about("Whether the price is that of an active market.")
    method: str | None = about("Such as exchange_price, analogue or income.")
    currency: str | None = about("The currency of the price.")
    fx_rate: Decimal | None = about("Roubles for one unit of the currency.")
    base_price: Decimal | None = about("Clean, before adjustments. Percent of face for a bond.")
    price: Decimal | None = about(
        "Clean, after adjustments. Percent of face for a bond; a contract's is one unit's value."
    )
    face: Decimal | None = about("Of one bond, in the currency.")
    accrued: Decimal | None = about("Of one bond, in the currency.")
    accrued_basis: str | None = about("exchange, coupon, rate, estimated or none.")
    base_value: Decimal | None = about("Roubles, before adjustments.")
    fair_value: Decimal | None = about("Roubles: exactly the base value plus the adjustments.")
    side: str | None = about("asset or liability, by the sign of the fair value. Null at zero.")
    adjustments: list[Adjustment] = about("In the order applied.")
    judgements: list[JudgementUsed] = about("Who decided what it relied on, when and why.")
    warnings: list[Notice] = about("What a reader should know of this value.")

    @resolver("Every test and step applied, in order.", list[TraceStep])
    async def trace(self, info: Info) -> object:
        return (await Reading(info).load(papers.working_papers, self.id)).trace

    @resolver("The blocks that the record cites.", list[Input])
    async def inputs(self, info: Info) -> object:
        return (await Reading(info).load(papers.working_papers, self.id)).inputs

    @resolver("The rows that gave the position.", list[SourceRows])
    async def position_sources(self, info: Info) -> object:
        return (await Reading(info).load(papers.working_papers, self.id)).position_sources

    @resolver("The last entry that the run could see.", Sequence)
    async def as_of(self, info: Info) -> object:
        return (await Reading(info).load(papers.working_papers, self.id)).as_of

    @resolver("Exactly what the digest covers.", JSON)
    async def record(self, info: Info) -> object:
        return (await Reading(info).load(papers.working_papers, self.id)).record

    @resolver("Every version of this position and date, oldest first.")
    async def versions(self, info: Info) -> list["Valuation"]:
        found: list[Any] = await Reading(info).load(versions.versions, self.id)
        return found

    @resolver("What this version changed. Null for the first.", Revision | None)
    async def revision(self, info: Info) -> object:
        return await Reading(info).load(_revisions, self.id)

    @resolver("What the latest monitoring found, if it saw this version.", list[Finding])
    async def findings(self, info: Info) -> object:
        return await Reading(info).load(findings.of_valuations, self.id)


@strawberry.type(description="A record calculated again from its own inputs.")
class Replay:
    matches: bool = about("Whether the digest came out the same.")
    differences: list[str] = about("Each place where the two part, in words.")


@strawberry.type(description="A place where a replay parts from its record.")
class ReplayDifference:
    id: strawberry.ID = about("The record.")
    field: str = about("Its field; or evidence, where something that it cites is damaged.")
    recorded: JSON | None = about("What the record has.")
    replayed: JSON | None = about("What came out now.")


@strawberry.type(description="Many records, replayed.")
class ReplayReport:
    matches: bool = about("Whether all came out the same.")
    replayed: Count = about("How many were replayed.")
    matched: Count = about("How many came out the same.")
    disposed: Count = about("How many are past their retention and gone.")
    differences: list[ReplayDifference] = about("Where the others part.")


@strawberry.type(description="A valuation that would come out otherwise today.")
class Restatement:
    id: strawberry.ID | None = about("Null for a position that was not held then.")
    portfolio: str = about("The portfolio that holds the position.")
    instrument: str = about("As the position names it.")
    date: dt.date = about("The valuation date.")
    methodology: str = about("The one that it is restated under.")
    recorded_value: Decimal | None = about("Roubles, as recorded.")
    restated_value: Decimal | None = about("Roubles, with what is known now.")
    difference: Decimal = about("Restated less recorded. A side that is absent counts as 0.")
    changes: list[Change] = about("In the result.")
    inputs: list[InputChange] = about("In the inputs, which account for that.")


@strawberry.type(description="Valuing again with later knowledge. Nothing is recorded.")
class RestateReport:
    restated: Count = about("How many positions were valued again.")
    unchanged: Count = about("How many came out with the same digest.")
    differences: list[Restatement] = about("The others.")
