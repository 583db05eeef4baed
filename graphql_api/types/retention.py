"""Retention, legal holds and disposals."""

import datetime as dt

import strawberry

from graphql_api.describing import about
from graphql_api.scalars import Count
from graphql_api.types.judgements import Act


@strawberry.type(description="Some records. What is null does not narrow them.")
class Scope:
    first: dt.date | None = about("The first date that they are about.")
    last: dt.date | None = about("The last.")
    methodology: str | None = about("A name, for all its versions.")
    portfolio: str | None = about("The portfolio's name.")
    instrument: str | None = about("The security's code or ISIN.")


@strawberry.type(
    description="A legal hold. While it stands, nothing that it covers is disposed of."
)
class Hold:
    id: strawberry.ID = about("The entry that placed it.")
    scope: Scope = about("What it covers, records made later too.")
    placed: Act = about("Who placed it.")
    released: Act | None = about("Null while it stands.")


@strawberry.type(description="A proposal to dispose of records, and its fate.")
class Disposal:
    id: strawberry.ID = about("The entry that proposed it.")
    status: str = about("proposed, approved or rejected.")
    scope: Scope = about("What it is about.")
    records: Count = about("How many records it takes.")
    imports: Count = about("How many imports it takes.")
    blocks: Count | None = about("Blocks that went with them, once it is approved.")
    files: Count | None = about("Source files that went with them, once it is approved.")
    proposed: Act = about("Who proposed it.")
    decided: Act | None = about("Who approved or rejected it.")


@strawberry.type(description="The records of a date under a methodology, and their term.")
class KeptRecords:
    date: dt.date = about("The date that they are about.")
    methodology: str = about("Such as interprogress@1.")
    records: Count = about("How many.")
    until: dt.date = about("The last day on which they must be kept.")
    status: str = about("kept, held or due.")
    holds: list[strawberry.ID] = about("The holds that cover them.")


@strawberry.type(description="An import, and its term.")
class KeptImport:
    id: strawberry.ID = about("Its entry.")
    recorded_at: str = about("In UTC, as RFC 3339.")
    until: dt.date = about("The last day on which it must be kept.")
    status: str = about("kept, held or due.")
    holds: list[strawberry.ID] = about("The holds that cover it.")


@strawberry.type(description="What is kept until when.")
class Retention:
    today: dt.date = about("In UTC.")
    records: list[KeptRecords] = about("By date and methodology.")
    imports: list[KeptImport] = about("In the order recorded.")
    disposed: Count = about("Records of the span that are already gone.")
