"""Reports and documents that the ledger has recorded with their bytes."""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal
from enum import Enum
from functools import partial
from typing import Any

import strawberry

from graphql_api.describing import about, resolver
from graphql_api.request import Info, Reading
from graphql_api.scalars import Count, Sequence
from graphql_api.types.imports import File
from ledger.reports.layout import Words
from ledger.services import exporting
from ledger.services.context import Context


@strawberry.enum(description="The form of a file.")
class JournalFormat(Enum):
    CSV = strawberry.enum_value("csv", description="A line for each debit or credit.")
    JSON = strawberry.enum_value("json", description="The same lines, with the turnover.")


@strawberry.enum(description="The form of a report's file.")
class ExportFormat(Enum):
    XLSX = strawberry.enum_value("xlsx", description="A workbook, with a sheet for each table.")
    CSV = strawberry.enum_value("csv", description="Plain text, for other programs.")
    JSON = strawberry.enum_value("json", description="The same tables, with exact decimals.")
    HTML = strawberry.enum_value("html", description="One page to read and print.")


@strawberry.enum(description="The language of a document.")
class Language(Enum):
    EN = strawberry.enum_value("en", description="English.")
    RU = strawberry.enum_value("ru", description="Russian.")


@strawberry.enum(description="When a transfer between levels counts, under IFRS 13.95.")
class TransferPolicy(Enum):
    EVENT = strawberry.enum_value("event", description="On the first date valued at the new level.")
    START = strawberry.enum_value("start", description="At the start of the period.")
    END = strawberry.enum_value("end", description="At the end of the period.")


@strawberry.type(description="How far unobservable inputs were moved each way, for sensitivity.")
class Shifts:
    rate: Decimal = about("Of a yield or a rate, in percentage points.")
    volatility: Decimal = about("Of a volatility, in percentage points.")
    price: Decimal = about("Of a price, in percent of it.")


@strawberry.type(description="What an export was asked for. What its kind does not take is null.")
class ExportParameters:
    first: dt.date | None = about("The period's first date.")
    last: dt.date | None = about("The period's last date.")
    methodology: str | None = about("A name, or name@version. Null for a report under the pins.")
    portfolio: str | None = about("Null for all of them.")
    language: Language = about("Of its texts.")
    transfers: TransferPolicy | None = about("When a transfer between levels counts.")
    shifts: Shifts | None = about("For Level 3 sensitivity.")
    since: strawberry.ID | None = about("The export that restatements are counted from.")


@strawberry.type(description="One kind of thing that was missing when a report was made.")
class ExportGap:
    code: str = about("Stable, such as no_run, not_valued or awaiting.")
    title: str = about("The same in words.")
    count: Count = about("Dates for no_run, and otherwise the items that the report lists.")


@strawberry.type(description="A report or a document, recorded in the ledger with its bytes.")
class Export:
    id: strawberry.ID = about("Its entry. The same bytes are recorded once, and keep their id.")
    kind: str = about("ifrs13, adjustments, valuations, restatements or methodology.")
    as_of: Sequence = about("The last entry that bears on its content, or 0 if none does.")
    release: str = about("Of Fairledger. The same one, as of that entry, makes the same bytes.")
    name: str = about("A name to save it under.")
    size: Count = about("In bytes.")
    digest: str = about("SHA-256 of its bytes.")
    recorded_at: str = about("When it was first made. In UTC, as RFC 3339.")
    recorded_by: str = about("Who first made it.")

    @resolver("The form of its file.")
    @staticmethod
    def format(root: exporting.Export) -> ExportFormat:
        return ExportFormat(root.format)

    @resolver("What it was asked for.")
    @staticmethod
    def parameters(root: exporting.Export) -> ExportParameters:
        return _parameters(root.parameters)

    @resolver("What was missing. Empty if nothing was.")
    @staticmethod
    def gaps(root: exporting.Export, info: Info) -> list[ExportGap]:
        words = Words(info.context.language)
        titles = sorted(map(words, root.gaps), key=lambda title: title.rank)
        return [ExportGap(code=t.code, title=t, count=Count(root.gaps[t.code])) for t in titles]

    @resolver("Its bytes, as they were recorded.")
    @staticmethod
    def file(root: exporting.Export, info: Info) -> File:
        return file_of(Reading(info).context, root)


def file_of(context: Context, export: exporting.Export) -> File:
    part = partial(exporting.part, context, export.id)
    return File(name=export.name, size=Count(export.size), digest=export.digest, part=part)


def _parameters(said: Mapping[str, Any]) -> ExportParameters:
    first, last = (dt.date.fromisoformat(said[n]) if n in said else None for n in ("from", "to"))
    sizes = {name: Decimal(size) for name, size in said.get("shifts", {}).items()}
    return ExportParameters(
        first=first,
        last=last,
        methodology=said.get("methodology"),
        portfolio=said.get("portfolio"),
        language=Language(said["language"]),
        transfers=TransferPolicy(said["transfers"]) if "transfers" in said else None,
        shifts=Shifts(**sizes) if sizes else None,
        since=said.get("filing"),
    )
