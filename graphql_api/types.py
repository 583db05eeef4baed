"""The object types. Their fields are read off the services' results, which have the same names."""

import datetime as dt
from collections.abc import Callable
from decimal import Decimal
from typing import Any, TypeVar

import strawberry
from strawberry.scalars import JSON

from graphql_api.request import RequestContext
from graphql_api.scalars import Sequence

F = TypeVar("F")
Info = strawberry.Info[RequestContext, None]


def about(description: str) -> Any:
    return strawberry.field(description=description)


def resolver(description: str, graphql_type: object = None) -> Callable[[F], F]:
    """`graphql_type` is for a resolver that hands back a service's result as it is."""
    decorate: Callable[[F], F] = strawberry.field(
        description=description, graphql_type=graphql_type
    )
    return decorate


@strawberry.type(description="A coded reason or warning.")
class Notice:
    code: str = about("Stable, such as NO_FX_RATE.")
    message: str = about("In the methodology's frozen wording.")


@strawberry.type(description="A change to the base value.")
class Adjustment:
    kind: str = about("Such as prudence_cap.")
    amount: Decimal = about("Signed roubles.")
    justification: str = about("Why, with the figures.")
    clause: str = about("The clause of the bank's document.")


@strawberry.type(description="A file that was attached to a judgement.")
class Attachment:
    name: str = about("The file's name.")
    digest: str = about("SHA-256 of its bytes.")


@strawberry.type(description="An approved judgement that a valuation relied on.")
class JudgementUsed:
    id: strawberry.ID = about("The entry that proposed it.")
    kind: str = about("confirm, price, rate, analogue, coupon, method, adjustment or regime.")
    value: str = about("The number, analogue, regime or step that it sets.")
    reason: str = about("Why, in its author's words.")
    proposed_by: str = about("Its author.")
    proposed_at: str = about("In UTC, as RFC 3339.")
    approved_by: str = about("Another user.")
    approved_at: str = about("In UTC, as RFC 3339.")
    approval_note: str | None = about("What the approver added.")
    attachments: list[Attachment] = about("The files that support it.")


@strawberry.type(description="A figure held against its threshold.")
class Comparison:
    name: str = about("Stable, such as days_traded.")
    label: str = about("The name in words.")
    value: Decimal | None = about("Null when it is unknown, which misses the threshold.")
    operator: str = about(">=, <=, > or <.")
    threshold: Decimal = about("What the value is held against.")
    met: bool = about("Whether the comparison holds.")


@strawberry.type(description="A test, step, adjustment or check that was applied.")
class TraceStep:
    section: str = about("tests, steps, adjustments or checks.")
    name: str = about("Its name in the methodology.")
    title: str = about("Its heading.")
    clause: str = about("The clause of the bank's document.")
    outcome: str = about("met, missed, priced, skipped, refused, applied or not_due.")
    text: str = about("What it found, or why it was skipped.")
    ruling: str | None = about("Our reading, where the document leaves a gap.")
    comparisons: list[Comparison] = about("Each figure against its threshold.")
    figures: JSON = about("What it saw, by name, as strings.")
    analogues: list[JSON] = about("The analogues that it used, with their figures.")


@strawberry.type(description="Rows of an imported file.")
class SourceRows:
    import_id: strawberry.ID = about("The import that brought the file.")
    file: str = about("The file's name.")
    file_digest: str = about("SHA-256 of the file's bytes.")
    section: str | None = about("The table, in an answer of the exchange.")
    rows: list[int] = about("Counted from 1: lines in CSV, else rows of the table.")


@strawberry.type(description="A block of facts, or a cited calculation.")
class Input:
    digest: str = about("SHA-256 of the block.")
    kind: str = about("Such as trading, schedule or fx; or the name of a calculation.")
    subject: str = about("The security, issuer, currency or series.")
    period: str = about("The month, day or span that was asked for.")
    rows: list[JSON] = about("The facts, or the calculation's result.")
    sources: list[SourceRows] = about("Where the facts came from.")
    inputs: list["Input"] = about("A calculation's own inputs.")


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
        return (await info.context.papers.load(self.id)).trace

    @resolver("The blocks that the record cites.", list[Input])
    async def inputs(self, info: Info) -> object:
        return (await info.context.papers.load(self.id)).inputs

    @resolver("The rows that gave the position.", list[SourceRows])
    async def position_sources(self, info: Info) -> object:
        return (await info.context.papers.load(self.id)).position_sources

    @resolver("The last entry that the run could see.")
    async def as_of(self, info: Info) -> Sequence:
        return Sequence((await info.context.papers.load(self.id)).as_of)


@strawberry.type(description="A record calculated again from its own inputs.")
class Replay:
    matches: bool = about("Whether the digest came out the same.")
    differences: list[str] = about("Each place where the two part, in words.")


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
