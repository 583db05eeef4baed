"""Judgements, and the queue of what awaits one."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal

import strawberry

from graphql_api.describing import about, resolver
from graphql_api.request import Info, Reading
from graphql_api.types.papers import Attachment
from ledger.services.context import Context
from ledger.services.judgements import queueing, views


@strawberry.type(description="Who did something, when, and why.")
class Act:
    by: str = about("The user.")
    at: str = about("In UTC, as RFC 3339.")
    reason: str | None = about("In the user's words.")


@strawberry.type(description="The end of a judgement.")
class Withdrawal(Act):
    first: dt.date = about("The first date on which it no longer holds.")


@strawberry.type(description="A professional judgement. It holds once a second user approves it.")
class Judgement:
    id: strawberry.ID = about("The entry that proposed it.")
    status: str = about("proposed, approved, rejected or withdrawn.")
    kind: str = about(
        "confirm, price, rate, analogue, coupon, method, adjustment, regime or impaired."
    )
    value: str = about("The number, analogue, regime or step that it sets.")
    spread: Decimal | None = about("Percentage points over an analogue's yield.")
    level: int | None = about("The level that it gives.")
    confirmed_price: Decimal | None = about("The calculated price that it confirms.")
    confirmed_analogues: str | None = about("The analogues that it confirms.")
    instrument: str | None = about("Null for the market's regime.")
    portfolio: str | None = about("Null for every portfolio.")
    methodology: str | None = about("A name. Null for every methodology.")
    first: dt.date = about("The first date that it holds for.")
    last: dt.date | None = about("The last. Null until it is withdrawn.")
    valuation: strawberry.ID | None = about("The valuation that it was made from.")
    reason: str = about("Why, in its author's words.")
    attachments: list[Attachment] = about("The files that support it.")
    proposed_by: str = about("Its author.")
    proposed_at: str = about("In UTC, as RFC 3339.")
    decision: Act | None = about("Its approval or rejection.")
    withdrawals: list[Withdrawal] = about("Each later one moves the date back.")
    withdrawn_from: dt.date | None = about("The first date on which it no longer holds.")


def _judgements(context: Context, ids: Sequence[str], _: object) -> Sequence[object]:
    return views.several(context, ids)


@strawberry.type(description="A line of the judgement queue.")
class Waiting:
    awaits: str = about("proposal, approval, or revaluation after a decision.")
    valuation: strawberry.ID | None = about("The valuation in question.")
    date: dt.date = about("The valuation date, or a proposal's first.")
    instrument: str | None = about("Null for the market's regime.")
    portfolio: str | None = about("Null for every portfolio.")
    methodology: str | None = about("A name. Null for every methodology.")
    fair_value: Decimal | None = about("Roubles. Of several positions, without regard to sign.")
    about: str = about("A valuation's code, such as JUDGEMENT_REQUIRED, or a judgement's kind.")

    @resolver("The one that awaits approval, or that has been decided since.", Judgement | None)
    @staticmethod
    async def judgement(root: queueing.Waiting, info: Info) -> object:
        return root.judgement and await Reading(info).load(_judgements, root.judgement)
