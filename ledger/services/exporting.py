"""Making a report as of an entry, writing it, and recording it with its bytes."""

import datetime as dt
import hashlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal, localcontext
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, BinaryIO, get_args

from attrs import asdict, evolve, frozen
from sqlalchemy import Connection

from calc.canonical import Document
from calc.methodologies.methodology import Language
from calc.numbers import MODELS, normal
from calc.rollforward import Policy
from calc.sensitivity import Sizes
from ledger.errors import LedgerError
from ledger.reports import methodology as document
from ledger.reports.files import check_writable, whole, write_whole
from ledger.reports.layout import Report, Words
from ledger.reports.plain import write_csv, write_json
from ledger.reports.printable import write_html
from ledger.reports.workbook import write_xlsx
from ledger.services import methodologies, queries
from ledger.services.context import Context, check_dates, check_language, sequence_number
from ledger.services.disclosures import adjustments, ifrs13, register, restated
from ledger.services.disclosures.span import REMARKS, Parameters, Span, last_working
from ledger.store import exports, log, periods, valuations

__all__ = ["Export", "Parameters", "Sizes"]

REPORTS = {
    "ifrs13": ifrs13.report,
    "adjustments": adjustments.report,
    "valuations": register.report,
}
_WRITERS = {"xlsx": write_xlsx, "csv": write_csv, "json": write_json, "html": write_html}
_LONGEST = dt.timedelta(3660)


@frozen(kw_only=True)
class Export:
    id: str
    kind: str
    parameters: Mapping[str, Any]
    format: str
    as_of: int  # the last entry that bears on its content
    release: str
    name: str
    size: int
    digest: str
    gaps: Mapping[str, int]
    recorded_at: str
    recorded_by: str


def export(
    context: Context,
    kind: str,
    out: str | Path,
    asked: Parameters,
    *,
    as_of: int | None = None,
    strict: bool = False,
) -> Export:
    context.require("read")
    path = _destination(out, *_WRITERS)
    _check(kind, asked)
    with _span(context, kind, asked, as_of) as span:
        report = REPORTS[kind](span)
        if strict:
            _refuse_gaps(span)
        return _written(context, span, report, path, _spelled(kind, asked))


def export_restatements(
    context: Context,
    filing: str | int,
    out: str | Path,
    *,
    language: Language = "en",
    as_of: int | None = None,
    strict: bool = False,
) -> Export:
    """Both sides are made by this release: the filing as of its own entry, and as of now."""
    context.require("read")
    path, entry = _destination(out, *_WRITERS), _entry(context, filing)
    if (kind := entry.payload["kind"]) not in REPORTS:
        raise LedgerError(
            "BAD_ARGUMENT", f"Export {entry.seq} is no {' or '.join(REPORTS)} report."
        )
    if as_of is not None and as_of < entry.payload["as_of"]:
        raise LedgerError("BAD_ARGUMENT", f"Entry {as_of} is before that filing.")
    asked = evolve(_parsed(entry.payload["parameters"]), language=language)
    _check(kind, asked)
    with _span(context, kind, asked, entry.payload["as_of"], checked=False) as span:
        then = REPORTS[kind](span)
    with _span(context, kind, asked, as_of) as span:
        now = REPORTS[kind](span)
        if strict:
            _refuse_gaps(span)
        report = restated.report(span, entry, then, now, _where(span.connection, kind, asked))
        return _written(context, span, report, path, {"filing": entry.seq, "language": language})


def export_methodology(
    context: Context, reference: str, out: str | Path, *, language: Language = "en"
) -> Export:
    context.require("read")
    path = _destination(out, "html")
    check_language(language)
    with context.database.reading() as connection:
        chosen = methodologies.find(connection, reference)
        added = log.of_kind(connection, "methodology")
    as_of = next((each.seq for each in added if each.payload["digest"] == chosen.digest), 0)
    about: Document = {
        "kind": "methodology",
        "parameters": {"methodology": chosen.id, "language": language},
    }
    about |= {"as_of": as_of, "gaps": {}}
    return _recorded(
        context, path, about, lambda file: file.write(document.as_html(chosen, language))
    )


def list_exports(context: Context) -> list[Export]:
    """The newest first."""
    context.require("read")
    with context.database.reading() as connection:
        return list(map(_view, reversed(exports.every(connection))))


def get(context: Context, identifier: str | int) -> Export:
    return _view(_entry(context, identifier))


def save(context: Context, identifier: str | int, out: str | Path) -> Export:
    """The bytes that were recorded, whatever release made them."""
    entry = _entry(context, identifier)
    path = _destination(out, entry.payload["format"])
    with context.database.reading() as connection:
        write_whole(path, exports.content(connection, entry))
    return _view(entry)


def part(context: Context, identifier: str | int, offset: int, length: int) -> bytes:
    entry, (first, skip) = _entry(context, identifier), divmod(offset, exports.PART)
    with context.database.reading() as connection:
        return next(exports.content(connection, entry, first), b"")[skip : skip + length]


def _entry(context: Context, identifier: str | int) -> log.Entry:
    context.require("read")
    with context.database.reading() as connection:
        if (seq := sequence_number(identifier)) and seq in log.numbers_of(connection, exports.KIND):
            return log.read(connection, [seq])[seq]
    message = f"There is no export {identifier!r}. `fairledger export list` shows them."
    raise LedgerError("NOT_FOUND", message)


def _destination(out: str | Path, *formats: str) -> Path:
    if (path := Path(out)).suffix.lower()[1:] not in formats:
        endings = ", ".join(f".{each}" for each in formats)
        raise LedgerError("BAD_ARGUMENT", f"The file's name gives its format: end it in {endings}.")
    check_writable(path)
    return path


def _check(kind: str, asked: Parameters) -> None:
    check_dates(asked.first, asked.last)
    check_language(asked.language)
    if kind not in REPORTS:
        raise LedgerError("BAD_ARGUMENT", f"A report is one of {', '.join(REPORTS)}.")
    if asked.last - asked.first > _LONGEST:
        raise LedgerError("BAD_ARGUMENT", "A report covers ten years at most. Check the dates.")
    if asked.transfers not in get_args(Policy):
        raise LedgerError("BAD_ARGUMENT", "A transfer counts at the event, the start or the end.")
    if not all(each.is_finite() and 0 < each < 100 for each in asdict(asked.shifts).values()):
        raise LedgerError("BAD_ARGUMENT", "A shift is more than 0, and less than 100.")


def _refuse_gaps(span: Span) -> None:
    if gaps := {gap: n for gap, n in span.counts.items() if gap not in REMARKS}:
        listed = "; ".join(f"{Words('en')(gap)}: {n:,}" for gap, n in gaps.items())
        message = f"Nothing was exported. {listed}. A report that is not strict lists them."
        if span.remedy:
            run = ", then ".join(f"`{command}`" for command in span.remedy)
            message += f" For what is out of date, run {run}."
        raise LedgerError("INCOMPLETE", message)


def _where(connection: Connection, kind: str, asked: Parameters) -> valuations.Filter:
    """The opening balance may be that of the last working day before it."""
    if kind == "valuations":
        return asked.where()
    return asked.where(last_working(connection, asked.opening))


@contextmanager
def _span(
    context: Context, kind: str, asked: Parameters, as_of: int | None, *, checked: bool = True
) -> Iterator[Span]:
    """As of the last entry that bears on it, so that this number alone gives the report again."""
    with context.as_of(as_of).database.reading() as connection:
        queries.checked(connection, where := _where(connection, kind, asked))
        past = context.as_of(periods.last_bearing_on(connection, where, asked.last))
    with past.database.reading() as connection, localcontext(MODELS):
        yield Span(past, connection, asked, checked=checked)


def _written(
    context: Context, span: Span, report: Report, path: Path, parameters: Document
) -> Export:
    about: Document = {
        "kind": report.title.code,
        "parameters": parameters,
        "gaps": dict(span.counts),
    }
    about["as_of"] = log.head(span.connection)
    return _recorded(context, path, about, partial(_WRITERS[path.suffix.lower()[1:]], report))


def _recorded(
    context: Context, path: Path, about: Document, write: Callable[[BinaryIO], object]
) -> Export:
    """The file takes its name only once it is recorded. The same bytes are recorded once."""
    with whole(path) as file:
        write(file)
        size = file.seek(0, 2)
        file.seek(0)
        digest = hashlib.file_digest(file, "sha256").hexdigest()
        payload = about | {"format": path.suffix.lower()[1:], "release": version("fairledger")}
        payload |= {"size": size, "digest": digest}
        same = ("kind", "parameters", "digest")
        with context.database.writing() as connection:
            for earlier in exports.every(connection):
                if all(earlier.payload[name] == payload[name] for name in same):
                    return _view(earlier)
            file.seek(0)
            return _view(exports.add(connection, context.actor.name, payload, file))


def _spelled(kind: str, asked: Parameters) -> Document:
    named: dict[str, object] = {
        "from": str(asked.first),
        "to": str(asked.last),
        "language": asked.language,
    }
    named |= {"methodology": asked.methodology, "portfolio": asked.portfolio}
    shifts = {name: normal(size) for name, size in asdict(asked.shifts).items()}
    return {
        **named,
        **({"transfers": asked.transfers, "shifts": shifts} if kind == "ifrs13" else {}),
    }


def _parsed(spelled: Document) -> Parameters:
    first, last = (dt.date.fromisoformat(spelled[name]) for name in ("from", "to"))
    shifts = Sizes(**{name: Decimal(size) for name, size in spelled.get("shifts", {}).items()})
    own = {n: spelled[n] for n in ("methodology", "portfolio", "transfers") if n in spelled}
    return Parameters(first=first, last=last, shifts=shifts, **own)


def _view(entry: log.Entry) -> Export:
    said = {name: value for name, value in entry.payload.items() if name != "parts"}
    about = (said["parameters"].get(name) for name in ("from", "to", "filing", "methodology"))
    name = "-".join(map(str, filter(None, (said["kind"], *about, entry.seq))))
    return Export(
        id=str(entry.seq),
        name=f"{name}.{said['format']}",
        recorded_at=entry.time,
        recorded_by=entry.actor,
        **said,
    )
