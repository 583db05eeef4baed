"""Making reports, and getting back those that were made."""

import datetime as dt
from decimal import Decimal
from typing import Annotated, Any, cast

import strawberry

from calc.methodologies.methodology import Language as Code
from graphql_api.connections import After, Connection, First, Paging
from graphql_api.describing import argument, optional
from graphql_api.jobs import tasks
from graphql_api.request import Reading
from graphql_api.roots import arguments as a
from graphql_api.roots.declaring import Call, JobPayload, mutation, or_null, query
from graphql_api.scalars import Sequence
from graphql_api.types.exports import Export, ExportFormat, JournalFormat, Language, TransferPolicy
from ledger.services import exporting

Opening = Annotated[
    dt.date,
    argument("The period opens at the end of this day, or of its eve if it is a 1st.", "from"),
]
Format = Annotated[ExportFormat, argument("The file's form.")]
InLanguage = Annotated[Language | None, argument("Default: as `Accept-Language` asks.")]
Strict = Annotated[bool, argument("Fail as INCOMPLETE if anything is missing.")]
AsOf = Annotated[Sequence | None, argument("Make it as if no later entry had been made.")]
_USUAL = exporting.Sizes()


@strawberry.input(description="How far to move unobservable inputs. Each is between 0 and 100.")
class ShiftsInput:
    rate: Decimal | None = optional(f"Of a yield or a rate, in points. Default: {_USUAL.rate}.")
    volatility: Decimal | None = optional(f"In points. Default: {_USUAL.volatility}.")
    price: Decimal | None = optional(f"In percent of the price. Default: {_USUAL.price}.")


@query(Connection[Export])
def exports(reading: Reading, first: First = None, after: After = None) -> object:
    """Every recorded report and methodology document, whoever made it. The newest is first."""
    return Paging(reading, "exports", first, after).of(exporting.list_exports)


@query(Export | None)
def export(reading: Reading, id: a.Id) -> object:
    """One recorded export. Null if there is none with that id."""
    return or_null(exporting.get, reading.context, id)


@mutation(JobPayload)
def export_ifrs13(
    call: Call,
    first: Opening,
    last: a.To,
    methodology: a.OrPinned = None,
    portfolio: a.OnlyPortfolio = None,
    format: Format = ExportFormat.XLSX,
    language: InLanguage = None,
    strict: Strict = False,
    as_of: AsOf = None,
    transfers: Annotated[
        TransferPolicy, argument("When a transfer between levels counts.")
    ] = TransferPolicy.EVENT,
    shifts: Annotated[ShiftsInput | None, argument("For Level 3 sensitivity.")] = None,
) -> object:
    """Make and record the tables of IFRS 13.93 for a period, with the records behind them."""
    given = {n: size for n, size in vars(shifts or ShiftsInput()).items() if size is not None}
    own = {"transfers": transfers.value, "shifts": exporting.Sizes(**given)}
    asked = _asked(call, first, last, methodology, portfolio, language, **own)
    return _start(call, "ifrs13", asked, format, strict, as_of)


@mutation(JobPayload)
def export_adjustments(
    call: Call,
    first: Opening,
    last: a.To,
    methodology: a.OrPinned = None,
    portfolio: a.OnlyPortfolio = None,
    format: Format = ExportFormat.XLSX,
    language: InLanguage = None,
    strict: Strict = False,
    as_of: AsOf = None,
) -> object:
    """Make and record the report of a period's adjustments to fair value."""
    asked = _asked(call, first, last, methodology, portfolio, language)
    return _start(call, "adjustments", asked, format, strict, as_of)


@mutation(JobPayload)
def export_valuations(
    call: Call,
    first: a.From,
    last: a.To,
    methodology: a.OrPinned = None,
    portfolio: a.OnlyPortfolio = None,
    format: Format = ExportFormat.XLSX,
    language: InLanguage = None,
    strict: Strict = False,
    as_of: AsOf = None,
) -> object:
    """Make and record the register of a period's valuations, with judgements and digests."""
    asked = _asked(call, first, last, methodology, portfolio, language)
    return _start(call, "valuations", asked, format, strict, as_of)


@mutation(JobPayload)
def export_restatements(
    call: Call,
    since: Annotated[strawberry.ID, argument("An export of ifrs13, adjustments or valuations.")],
    format: Format = ExportFormat.XLSX,
    language: InLanguage = None,
    strict: Strict = False,
    as_of: AsOf = None,
) -> object:
    """Make and record a report of the figures and valuations that have changed since a filing."""
    options = {"extension": format.value, "language": _code(call, language), "as_of": as_of}
    return call.start("read", tasks.restatements, filing=since, strict=strict, **options)


@mutation(JobPayload)
def export_methodology(call: Call, methodology: a.Reference, language: InLanguage = None) -> object:
    """Make and record a methodology as a document to publish, in HTML."""
    return call.start(
        "read", tasks.methodology, reference=methodology, language=_code(call, language)
    )


@mutation(JobPayload)
def export_journal(
    call: Call,
    first: a.From,
    last: a.To,
    methodology: a.OrPinned = None,
    portfolio: a.OnlyPortfolio = None,
    format: Annotated[JournalFormat, argument("The file's form.")] = JournalFormat.CSV,
    language: InLanguage = None,
) -> object:
    """Record the journal of a span, and write it to a file. Takes valuer or admin."""
    options = {"methodology": methodology, "portfolio": portfolio, "extension": format.value}
    options["language"] = _code(call, language)
    return call.start("value", tasks.journal, first=first, last=last, **options)


def _code(call: Call, language: Language | None) -> Code:
    return cast(Code, language.value) if language else call.language


def _asked(
    call: Call,
    first: dt.date,
    last: dt.date,
    methodology: str | None,
    portfolio: str | None,
    language: Language | None,
    **own: Any,
) -> exporting.Parameters:
    own |= {"methodology": methodology, "portfolio": portfolio, "language": _code(call, language)}
    return exporting.Parameters(first=first, last=last, **own)


def _start(
    call: Call,
    kind: str,
    asked: exporting.Parameters,
    format: ExportFormat,
    strict: bool,
    as_of: int | None,
) -> object:
    options = {"extension": format.value, "strict": strict, "as_of": as_of}
    return call.start("read", tasks.report, kind=kind, asked=asked, **options)
