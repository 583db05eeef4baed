"""Finding a methodology by its name, and adding a bank's own."""

import datetime as dt
import re
from difflib import get_close_matches
from pathlib import Path

from attrs import frozen
from sqlalchemy import Connection

from calc.methodologies.loader import built_in, built_in_sources, from_toml
from calc.methodologies.methodology import Language, Methodology, MethodologyError
from ledger.errors import LedgerError, Problem
from ledger.readers.files import SourceFile
from ledger.services.context import Context
from ledger.store import methodologies as stored

_REFERENCE = re.compile(r"([^@]+)(?:@([0-9]{1,6}))?")


@frozen(kw_only=True)
class MethodologyInfo:
    id: str
    name: str
    version: int
    digest: str
    bank: str
    title: str
    published: dt.date
    retention_years: int
    retention_from: str
    extends: str | None
    built_in: bool


@frozen
class Added:
    methodology: MethodologyInfo
    added: bool  # false when that version was there already, with the same content


def list_methodologies(context: Context, language: Language = "en") -> list[MethodologyInfo]:
    context.require("read")
    with context.database.reading() as connection:
        return [info(each, language) for each in every(connection)]


def every(connection: Connection) -> list[Methodology]:
    return [find(connection, f"{name}@{version}") for name, version in _known(connection)]


def info(methodology: Methodology, language: Language = "en") -> MethodologyInfo:
    publication, shipped = methodology.publication, methodology.id in built_in_sources()
    return MethodologyInfo(
        id=methodology.id,
        name=methodology.name,
        version=methodology.version,
        digest=methodology.digest,
        bank=getattr(publication.bank, language),
        title=getattr(publication.title, language),
        published=publication.date,
        retention_years=methodology.retention_years,
        retention_from=methodology.retention_from,
        extends=methodology.extends,
        built_in=shipped and built_in(methodology.id).digest == methodology.digest,
    )


def add(context: Context, file: str | Path | SourceFile) -> Added:
    """Check a TOML file whole, and record it. A version never takes other content."""
    context.require("manage methodologies")
    name, text = _read(file)
    with context.database.writing() as connection:
        try:
            methodology = from_toml(text, stored.sources(connection))
        except MethodologyError as error:
            raise _refusal(name, error) from None
        versions = [version for known, version in _known(connection) if known == methodology.name]
        if methodology.version not in versions:
            stored.add(connection, context.actor.name, methodology, text)
        elif find(connection, methodology.id).digest != methodology.digest:
            message = (
                f"{methodology.id} exists with other content, and a version never changes. "
                f"Write `version = {max(versions) + 1}`, or another name."
            )
            raise LedgerError("METHODOLOGY_EXISTS", message)
    return Added(info(methodology), added=methodology.version not in versions)


def source(connection: Connection, methodology: Methodology) -> str:
    return (built_in_sources() | stored.sources(connection))[methodology.id]


def _read(file: str | Path | SourceFile) -> tuple[str, str]:
    """Its name and its text."""
    given = file.name if isinstance(file, SourceFile) else str(file)
    try:
        content = file.content if isinstance(file, SourceFile) else Path(file).read_bytes()
        return Path(given).name, content.decode("utf-8-sig")
    except UnicodeDecodeError:
        cause, remedy = "It is not text in UTF-8, as TOML must be.", "Save it as UTF-8."
    except (OSError, ValueError) as error:
        cause = f"It cannot be read: {getattr(error, 'strerror', None) or error}."
        remedy = "Give the path of a TOML file."
    problem = Problem(file=given, cause=cause, remedy=remedy)
    raise LedgerError("BAD_METHODOLOGY", "Nothing was added.", [problem])


def _refusal(name: str, error: MethodologyError) -> LedgerError:
    problems = [
        Problem(
            file=name,
            section=fault.path or None,
            row=fault.line,
            cause=fault.cause,
            remedy=fault.remedy or "Correct it.",
        )
        for fault in error.faults
    ]
    errors = f"{len(problems):,} error{'s' * (len(problems) > 1)}"
    return LedgerError("BAD_METHODOLOGY", f"Nothing was added: {errors}.", problems)


def find(connection: Connection, reference: str) -> Methodology:
    """By `name@version`, or the latest of a name. The ledger's own copy wins over the package's."""
    name, version = identify(connection, reference)
    digest = stored.digests(connection).get((name, version))
    return stored.load(connection, digest) if digest else built_in(f"{name}@{version}")


def identify(connection: Connection, reference: str) -> tuple[str, int]:
    known = _known(connection)
    if match := _REFERENCE.fullmatch(reference.lower()):
        fits = [(n, v) for n, v in known if n == match[1] and int(match[2] or v) == v]
        if fits:
            return fits[-1]
    choices = [f"{name}@{version}" for name, version in known]
    near = get_close_matches(reference, choices, n=1)
    advice = f"Did you mean {near[0]}?" if near else f"Choose from {', '.join(choices)}."
    raise LedgerError("UNKNOWN_METHODOLOGY", f"There is no methodology {reference!r}. {advice}")


def record_on_first_use(connection: Connection, actor: str, methodology: Methodology) -> None:
    held = stored.digests(connection).get((methodology.name, methodology.version))
    if held is None:
        stored.add(connection, actor, methodology, built_in_sources()[methodology.id])
    elif held != methodology.digest:
        message = f"The ledger now holds another {methodology.id}. Run the command again."
        raise LedgerError("BAD_METHODOLOGY", message)


def _known(connection: Connection) -> list[tuple[str, int]]:
    shipped = (reference.split("@") for reference in built_in_sources())
    return sorted(
        {(name, int(version)) for name, version in shipped} | {*stored.digests(connection)}
    )
