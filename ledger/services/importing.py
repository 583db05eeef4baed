"""Importing files: all of them, or none."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from operator import itemgetter
from pathlib import Path

from attrs import frozen
from sqlalchemy import Connection

from calc.facts import kinds
from calc.knowledge.answers import Knowledge
from calc.knowledge.merging import merge
from calc.knowledge.names import Names
from calc.knowledge.statements import Facts, Layered, Statements
from ledger.errors import LedgerError, Problem
from ledger.readers import consistency, doubts, paging, recognition
from ledger.readers.files import SourceFile as SourceFile
from ledger.readers.files import gather
from ledger.readers.tables import Reading
from ledger.services import lots
from ledger.services.context import Context
from ledger.store import facts as stored
from ledger.store import log
from ledger.store.contents import SOURCE_FILES

_MOVING = (kinds.DEAL, kinds.POSITION, kinds.PORTFOLIO)
_NAMED = 20
_OVERSOLD = (
    "Correct it, or import the earlier deals or positions with it. A sale may go short only where "
    "the portfolios table says allows_short."
)


@frozen(kw_only=True)
class ImportedFile:
    name: str
    digest: str
    format: str
    facts: int
    added: bool  # false when it only repeats what the ledger knew


@frozen(kw_only=True)
class ImportReport:
    id: str | None  # none when no fact changed, and so nothing was recorded
    files: Sequence[ImportedFile]
    warnings: Sequence[Problem]


def uploaded(name: str, content: bytes) -> SourceFile:
    """The name is only ever a label. Nothing is opened by it."""
    if not name.strip() or len(name) > 255 or not name.isprintable():
        raise LedgerError("BAD_ARGUMENT", "A file's name is 1 to 255 printable characters.")
    return SourceFile(name, content)


def import_paths(
    context: Context, paths: Iterable[str | Path], *, allow_partial: bool = False
) -> ImportReport:
    context.require("import")
    return import_files(context, gather(paths), allow_partial=allow_partial)


def import_files(
    context: Context, files: Sequence[SourceFile], *, allow_partial: bool = False
) -> ImportReport:
    context.require("import")
    distinct = {file.digest: file for file in reversed(files)}.values()
    ordered = sorted(distinct, key=lambda file: (file.name, file.digest))
    readings = [recognition.read(file) for file in context.progress(ordered, "Reading files")]
    problems = [problem for reading in readings for problem in reading.problems]
    warnings = [warning for reading in readings for warning in reading.warnings]
    (warnings if allow_partial else problems).extend(paging.missing_pages(readings))

    with context.database.writing() as connection:
        seq = log.head(connection) + 1
        known, stated = (
            stored.StoredFacts(connection, seq - 1),
            filed(dict(enumerate(readings)), seq),
        )
        layers: list[Statements] = [known, stated]
        names = Names(
            layers, [layer.nearest(kinds.LISTING, date.max) for layer in layers], date.max
        )
        problems += consistency.conflicts(readings, names)
        if not problems and any(stated.periods(kind) for kind in _MOVING):
            problems, differing = _against_deals(Layered(*layers), stated, readings, seq)
            warnings += differing
        if problems:
            errors = f"{len(problems):,} error{'s' * (len(problems) > 1)}"
            raise LedgerError("BAD_INPUT", f"Nothing was imported: {errors}.", problems)
        warnings += doubts.unmatched(readings, names)
        if stated.periods(kinds.POSITION) or stated.periods(kinds.DEAL):
            warnings += doubts.doubled(readings, names, known.nearest(kinds.POSITION, date.max))
        changing = _changing_files(context, known, stated, names, seq)
        if changing:
            if len(changing) < len(readings):
                stated = filed({index: readings[index] for index in sorted(changing)}, seq)
            _record(connection, context, readings, changing, stated)

    summary = [
        ImportedFile(
            name=reading.file.name,
            digest=reading.file.digest,
            format=reading.format,
            facts=len(reading.facts),
            added=index in changing,
        )
        for index, reading in enumerate(readings)
    ]
    return ImportReport(id=str(seq) if changing else None, files=summary, warnings=warnings)


def _against_deals(
    after: Statements, stated: Facts, readings: Sequence[Reading], seq: int
) -> tuple[list[Problem], list[Problem]]:
    """Sales of more than is held, and positions that the deals do not come to."""
    if not after.periods(kinds.DEAL):
        return [], []
    knowledge, problems = Knowledge(after, date.max), []
    for uncovered, cause in lots.oversales(after, knowledge):
        at, file, number = uncovered.movement.sources[-1]
        problems.append(
            readings[file].at(number, "quantity", cause, _OVERSOLD)
            if at == seq
            else Problem(cause=f"{cause} It is in import {at}.", remedy=_OVERSOLD)
        )
    dealt = stated.subjects(kinds.DEAL, "")
    days = [row["date"] for name in dealt for _, row in stated.about(kinds.DEAL, "", name)]
    since = date.fromisoformat(min([*days, *stated.periods(kinds.POSITION), str(date.max)]))
    differing = lots.disagreements(knowledge, since=since)
    remedy = "The positions count from then on. Import the missing deals, or correct one of them."
    warnings = [Problem(cause=str(each), remedy=remedy) for each in differing[:_NAMED]]
    if more := len(differing[_NAMED:]):
        warnings.append(Problem(cause=f"{more:,} more disagree.", remedy="`lots` lists them."))
    return problems, warnings


def filed(readings: Mapping[int, Reading], seq: int) -> Facts:
    """The statements of an import's files, which are given by their place in it."""
    facts = Facts()
    for index, reading in readings.items():
        for kind, name, period, row, number in reading.facts:
            facts.file(kind, period, kind.subject(name), ((seq, index, number), row))
    return facts


def _changing_files(
    context: Context, known: Statements, stated: Facts, names: Names, seq: int
) -> set[int]:
    """The files that change a fact. All that such a file says is filed, changed or not."""
    changing: set[int] = set()
    for kind, period in context.progress(list(stated.filed), "Comparing with the ledger"):
        for name, statements in stated.filed[kind, period].items():
            files = {file for (_, file, _), _ in statements}
            if files <= changing:
                continue
            named = kind.about in ("security", "issuer", "either")
            spellings = {name, *names.of(names.subject(kind, name))} if named else {name}
            before = [each for n in spellings for each in known.about(kind, period, n)]
            if not before:
                changing |= files
                continue
            now = [each for n in spellings for each in stated.about(kind, period, n)]
            merged = merge(kind, sorted(before + now, key=itemgetter(0)))
            already = merge(kind, sorted(before, key=itemgetter(0)))
            if [fact.row for fact in merged] != [fact.row for fact in already]:
                changing |= {
                    f for fact in merged for at, f, _ in fact.sources if at == seq
                } or files
    return changing


def _record(
    connection: Connection,
    context: Context,
    readings: Sequence[Reading],
    changing: set[int],
    facts: Facts,
) -> None:
    SOURCE_FILES.put(connection, {each.file.digest: each.file.content for each in readings})
    files = [
        {
            "name": reading.file.name,
            "digest": reading.file.digest,
            "size": len(reading.file.content),
            "format": reading.format,
            "sections": reading.sections,
            "facts": Counter(fact.kind.name for fact in reading.facts),
            "repeat": index not in changing,
        }
        for index, reading in enumerate(readings)
    ]
    payload = {"files": files, "statements": stored.store_blocks(connection, facts)}
    (entry,) = log.append(connection, "import", context.actor.name, [payload])
    stored.add_import(connection, entry.seq)
    stored.project(connection, entry.seq, facts, learned=entry.seq)
