"""Methodologies and pins."""

import datetime as dt
from typing import Annotated

import strawberry

from graphql_api.describing import about, argument
from graphql_api.request import Reading
from graphql_api.roots import arguments as arg
from graphql_api.roots.declaring import Call, Payload, mutation, query
from graphql_api.types.methodologies import (
    Methodology,
    MethodologyComparison,
    MethodologyDiff,
    MethodologyOutline,
    Pin,
)
from ledger.services import methodologies as known
from ledger.services.methodologies import comparing, outlines, pinning, reviews


@strawberry.type(description="A methodology that the ledger now holds, or why it does not.")
class MethodologyPayload(Payload):
    methodology: Methodology | None = about("Null if it was refused.")


@strawberry.type(description="A pin that was made, or why none was.")
class PinPayload(Payload):
    pin: Pin | None = about("Null if it was refused.")


@strawberry.type(description="A review that was recorded, or why none was.")
class ReviewPayload(Payload):
    id: strawberry.ID | None = about("Its entry. Null if it was refused.")


@query(list[Methodology])
def methodologies(reading: Reading) -> object:
    """Those that the ledger holds, and those that ship with Fairledger."""
    return known.list_methodologies(reading.context, reading.language)


@query(MethodologyOutline)
def methodology_outline(reading: Reading, methodology: arg.Reference) -> object:
    """One methodology's steps, parameters and rulings, and its file."""
    return outlines.outline(reading.context, methodology, reading.language)


@query(MethodologyDiff)
def methodology_diff(reading: Reading, a: arg.Reference, b: arg.Reference) -> object:
    """What changes from methodology a to b."""
    return outlines.diff(reading.context, a, b)


@query(MethodologyComparison)
def compare(
    reading: Reading,
    date: arg.Date,
    a: arg.Reference,
    b: arg.Reference,
    portfolio: arg.OnlyPortfolio = None,
) -> object:
    """Value every position under two methodologies. It takes as long as two runs."""
    language = reading.language
    return comparing.compare(reading.context, date, a, b, portfolio=portfolio, language=language)


@query(list[Pin])
def pins(reading: Reading) -> object:
    """By portfolio, in the order in which they take over."""
    return pinning.list_pins(reading.context)


@mutation(MethodologyPayload)
def add_methodology(call: Call, file: Annotated[arg.FileInput, argument("In TOML.")]) -> object:
    """Check a methodology's file whole, and record it. Takes approver or admin."""
    ids = call.once(lambda context: [known.add(context, *arg.files_of([file])).methodology.id])
    return next(m for m in known.list_methodologies(call.context, call.language) if m.id in ids)


@mutation(PinPayload)
def pin_methodology(
    call: Call,
    portfolio: Annotated[str, argument("The portfolio's exact name.")],
    methodology: arg.Reference,
    first: arg.From,
) -> object:
    """Bind a portfolio to a version from a date. Takes approver or admin."""
    ids = call.once(lambda context: [pinning.pin(context, portfolio, methodology, first).id])
    return next(each for each in pinning.list_pins(call.context) if each.id in ids)


@mutation(ReviewPayload)
def review_methodology(
    call: Call,
    methodology: arg.Reference,
    note: Annotated[str, argument("What the review found. It is recorded.")],
    date: Annotated[dt.date | None, argument("When it was held. Default: today.")] = None,
) -> object:
    """Record that a methodology was reviewed. Takes approver or admin."""
    return call.once(lambda context: [reviews.review(context, methodology, note, date).id])[0]
