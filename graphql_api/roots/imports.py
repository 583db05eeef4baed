"""Importing, and getting back what was imported."""

import datetime as dt
from enum import Enum
from typing import Annotated

import strawberry

from graphql_api.connections import MAX_PAGE, After, Connection, First, Paging
from graphql_api.describing import about, argument, optional
from graphql_api.jobs import tasks
from graphql_api.request import Reading
from graphql_api.roots import arguments as a
from graphql_api.roots.declaring import Call, JobPayload, Payload, mutation, query
from graphql_api.scalars import Count
from graphql_api.types.imports import File, Import, Lots, Retraction, Setting
from graphql_api.types.papers import SourceRow
from ledger.errors import LedgerError
from ledger.services import lots as open_lots
from ledger.services import settings as stated
from ledger.services.imports import importing, past_imports, retracting

Digest = Annotated[str, argument("SHA-256 of the file's bytes.")]


@strawberry.type(description="A retraction that was recorded, or why none was.")
class RetractionPayload(Payload):
    retraction: Retraction | None = about("Null if it was refused.")


@strawberry.enum(description="The order of a date such as 01/02/2024.")
class DateOrder(Enum):
    DMY = strawberry.enum_value("dmy", description="The day first.")
    MDY = strawberry.enum_value("mdy", description="The month first.")


@strawberry.enum(description="The decimal mark of a number such as 1,250.")
class DecimalMark(Enum):
    POINT = strawberry.enum_value("point", description="1,250 is over a thousand.")
    COMMA = strawberry.enum_value("comma", description="1,250 is one and a quarter.")


@strawberry.input(description="What the tables of an import do not say themselves.")
class ImportOptionsInput:
    date: dt.date | None = optional("For a table that has no dates.")
    portfolio: str | None = optional("For a table that names no portfolio.")
    source: str | None = optional("For quotes that name none, such as BGN or BVAL.")
    date_order: DateOrder | None = optional("Where a column does not show it.")
    decimal: DecimalMark | None = optional("Where a column does not show it.")
    encoding: str | None = optional("Of text that is not Unicode, such as cp866.")
    table: str | None = optional("Which table a header in doubt belongs to.")
    sheets: list[str] | None = optional("Read only these sheets of a workbook.")
    mapping: str | None = optional("The text of a mapping file, which adapts your own headers.")


@query(Connection[Import])
def imports(reading: Reading, first: First = None, after: After = None) -> object:
    """Every import, the newest first."""
    paging = Paging(reading, "imports", first, after)
    return paging.of(lambda context: past_imports.list_imports(context)[::-1])


@query(File, as_of=False)
def source_file(reading: Reading, digest: Digest) -> object:
    """An imported or attached file, byte for byte."""
    content = past_imports.source_file(reading.context, digest)

    def part(offset: int, length: int) -> bytes:
        return content[offset : offset + length]

    return File(name=None, size=Count(len(content)), digest=digest, part=part)


@query(list[SourceRow], as_of=False)
def source_rows(
    reading: Reading,
    digest: Digest,
    rows: Annotated[list[int], argument(f"Up to {MAX_PAGE}, as `SourceRows` numbers them.")],
    section: Annotated[str | None, argument("As in `SourceRows`.")] = None,
) -> object:
    """The cells of the rows that an input cites."""
    if len(rows) > MAX_PAGE:
        raise LedgerError("BAD_ARGUMENT", f"Ask for at most {MAX_PAGE} rows at once.")
    return past_imports.source_rows(reading.context, digest, section, rows)


@query(list[Setting])
def settings(reading: Reading) -> object:
    """What the bank has said of itself, in order of date."""
    return stated.list_settings(reading.context)


@query(Lots)
def lots(
    reading: Reading,
    date: Annotated[dt.date, argument("At the end of this day.")],
    portfolio: a.OnlyPortfolio = None,
) -> object:
    """The open lots, and where deals and positions disagree."""
    return open_lots.list_lots(reading.context, date, portfolio)


@mutation(JobPayload)
def import_files(
    call: Call,
    files: Annotated[list[a.FileInput], argument("In any order.")],
    allow_partial: Annotated[bool, argument("Accept a download that lacks pages.")] = False,
    dry_run: Annotated[bool, argument("Only show what would change.")] = False,
    options: Annotated[ImportOptionsInput | None, argument("For your own tables.")] = None,
) -> object:
    """Import files: all of them, or none. Takes valuer or admin."""
    if not files:
        raise LedgerError("BAD_ARGUMENT", "Give at least one file.")
    said = {
        name: value.value if isinstance(value, Enum) else value
        for name, value in vars(options or ImportOptionsInput()).items()
        if value is not None
    }
    mapping = a.content_of(said.pop("mapping", None))
    return call.start(
        "import",
        tasks.import_files,
        files=a.files_of(files),
        allow_partial=allow_partial,
        dry_run=dry_run,
        options=importing.Options(**said),
        mapping_file=importing.uploaded("mapping", mapping) if mapping else None,
    )


@mutation(RetractionPayload)
def retract_import(call: Call, id: a.Id, reason: a.Reason) -> object:
    """Withdraw a mistaken import. Its facts stay visible as of earlier entries. Takes valuer or
    admin.
    """
    ids = call.once(lambda context: [retracting.retract(context, id, reason).id])
    retractions = (each.retraction for each in past_imports.list_imports(call.context))
    return next((each for each in retractions if each and each.id in ids), None)
