"""Importing files: all of them, or none."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

from attrs import frozen
from sqlalchemy import Connection

from calc.facts import kinds
from calc.knowledge.answers import Knowledge
from calc.knowledge.names import Names
from calc.knowledge.statements import Facts, Layered, Statements
from ledger.errors import LedgerError, Problem
from ledger.readers import archives, consistency, doubts, mapping, paging, recognition
from ledger.readers.consistency import Stated
from ledger.readers.files import SourceFile as SourceFile
from ledger.readers.files import gather
from ledger.readers.options import NO_OPTIONS as NO_OPTIONS
from ledger.readers.options import Options as Options
from ledger.readers.plausibility import Plausibility
from ledger.readers.staging import Staging
from ledger.readers.tables import Fact, Reading
from ledger.services import lots
from ledger.services.context import Context
from ledger.services.imports.effects import Change, Effects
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
    notes: Sequence[str] = ()  # how it was read; a past import has none


@frozen(kw_only=True)
class ImportReport:
    id: str | None  # none when no fact changed, and so nothing was recorded
    files: Sequence[ImportedFile]
    warnings: Sequence[Problem]
    dry_run: bool = False
    changes: Sequence[Change] = ()  # counted in a dry run only


def uploaded(name: str, content: bytes) -> SourceFile:
    """The name is only ever a label. Nothing is opened by it."""
    if not name.strip() or len(name) > 255 or not name.isprintable():
        raise LedgerError("BAD_ARGUMENT", "A file's name is 1 to 255 printable characters.")
    return SourceFile(name, content)


def files_at(context: Context, paths: Iterable[str | Path]) -> list[SourceFile]:
    context.require("import")
    return gather(paths)


def import_files(
    context: Context,
    files: Sequence[SourceFile],
    *,
    allow_partial: bool = False,
    dry_run: bool = False,
    options: Options = NO_OPTIONS,
    mapping_file: SourceFile | None = None,
) -> ImportReport:
    context.require("import")
    options = mapping.checked(options, mapping_file)
    # The mapping may lie in the folder that it describes.
    files = [each for each in files if not mapping_file or each.digest != mapping_file.digest]
    distinct = {file.digest: file for file in reversed(archives.unpacked(files))}.values()
    ordered = sorted(distinct, key=lambda file: (file.name, file.digest))
    staging = Staging()
    readings = [
        recognition.read(file, options, divert=partial(staging.add, index))
        for index, file in enumerate(context.progress(ordered, "Reading files"))
    ]
    with context.database.reading() if dry_run else context.database.writing() as connection:
        work = _Import(context, connection, readings, staging, counting=dry_run)
        warnings = work.check(allow_partial=allow_partial)
        changing = work.effects.changing
        if changing and not dry_run:
            work.record()
    summary = [
        ImportedFile(
            name=reading.file.name,
            digest=reading.file.digest,
            format=reading.format,
            facts=reading.counts.total(),
            added=index in changing,
            notes=reading.notes,
        )
        for index, reading in enumerate(readings)
    ]
    return ImportReport(
        id=str(work.seq) if changing and not dry_run else None,
        files=summary,
        warnings=warnings,
        dry_run=dry_run,
        changes=work.effects.changes(),
    )


def filed(stated: Iterable[tuple[int, Fact]], seq: int) -> Facts:
    """The statements of an import's files, which are given by their place in it."""
    facts = Facts()
    for index, (kind, name, period, row, number) in stated:
        facts.file(kind, period, kind.subject(name), ((seq, index, number), row))
    return facts


class _Import:
    """Trading results are checked and filed a month at a time, and all else at once."""

    def __init__(
        self,
        context: Context,
        connection: Connection,
        readings: Sequence[Reading],
        staging: Staging,
        *,
        counting: bool,
    ) -> None:
        self._context, self._connection = context, connection
        self._readings, self._staging = readings, staging
        self._places = {id(reading): index for index, reading in enumerate(readings)}
        self.seq = log.head(connection) + 1
        self._known = stored.StoredFacts(connection, self.seq - 1)
        layers: list[Statements] = [self._known, self._filed(self._all_else())]
        listed = [layer.nearest(kinds.LISTING, dt.date.max) for layer in layers]
        self._names = Names(layers, listed, dt.date.max)
        for reading in readings:
            doubts.drop_namesakes(reading, layers, self._names)
        self.effects = Effects(self._known, self._names, self.seq, counting=counting)

    def check(self, *, allow_partial: bool) -> list[Problem]:
        """Refuse the import, or find its effects and return the warnings."""
        readings, names, known = self._readings, self._names, self._known
        problems = [problem for reading in readings for problem in reading.problems]
        warnings = [warning for reading in readings for warning in reading.warnings]
        (warnings if allow_partial else problems).extend(paging.missing_pages(readings))
        plausibility = Plausibility(known, names, dt.datetime.now(dt.UTC).date())
        traded: dict[tuple[str, str], Stated] = {}
        for stated in self._parts("Comparing with the ledger"):
            problems += consistency.conflicts(stated, names)
            if not problems:
                plausibility.check(stated)
                self.effects.add(self._filed(stated))
            for each in stated if stated and stated[0][1].kind is kinds.TRADING else ():
                traded.setdefault((each[0].format, each[1].name), each)
        problems += consistency.rivals(readings, names)
        all_else = self._all_else()
        moving = self._filed([each for each in all_else if each[1].kind in _MOVING])
        if not problems and moving.filed:
            after = Layered(known, self._filed(all_else))
            problems, differing = _against_deals(after, moving, readings, self.seq)
            warnings += differing
        named = [*all_else, *traded.values()]
        if problems:
            errors = f"{len(problems):,} error{'s' * (len(problems) > 1)}"
            raise LedgerError("BAD_INPUT", f"Nothing was imported: {errors}.", problems)
        warnings += [*doubts.wrong_check_digits(named), *plausibility.warnings()]
        warnings += doubts.unmatched(named, names)
        if moving.periods(kinds.POSITION) or moving.periods(kinds.DEAL):
            warnings += doubts.doubled(readings, names, known.nearest(kinds.POSITION, dt.date.max))
        return warnings

    def record(self) -> None:
        """All that a file says is filed, changed or not, if it changes anything."""
        connection, changing = self._connection, self.effects.changing
        contents = {each.file.digest: each.file.content for each in self._readings}
        SOURCE_FILES.put(connection, contents)
        blocks = []
        stored.add_import(connection, self.seq)
        for stated in self._parts("Filing"):
            facts = self._filed([e for e in stated if self._places[id(e[0])] in changing])
            blocks += stored.store_blocks(connection, facts)
            stored.project(connection, self.seq, facts, learned=self.seq)
        files = [
            {
                "name": reading.file.name,
                "digest": reading.file.digest,
                "size": len(reading.file.content),
                "format": reading.format,
                "options": reading.options.given() if reading.notes else {},
                "sections": reading.sections,
                "facts": +reading.counts,
                "repeat": index not in changing,
            }
            for index, reading in enumerate(self._readings)
        ]
        payload = {"files": files, "statements": sorted(blocks)}
        log.append(connection, "import", self._context.actor.name, [payload])

    def _all_else(self) -> list[Stated]:
        return [(reading, fact) for reading in self._readings for fact in reading.facts]

    def _parts(self, label: str) -> Iterator[list[Stated]]:
        months = self._context.progress(self._staging.periods, label)
        return chain([self._all_else()], (self._staging.of(m, self._readings) for m in months))

    def _filed(self, stated: Iterable[Stated]) -> Facts:
        return filed(((self._places[id(reading)], fact) for reading, fact in stated), self.seq)


def _against_deals(
    after: Statements, stated: Facts, readings: Sequence[Reading], seq: int
) -> tuple[list[Problem], list[Problem]]:
    """Sales of more than is held, and positions that the deals do not come to."""
    if not after.periods(kinds.DEAL):
        return [], []
    knowledge, problems = Knowledge(after, dt.date.max), []
    for uncovered, cause in lots.oversales(after, knowledge):
        at, file, number = uncovered.movement.sources[-1]
        problems.append(
            readings[file].at(number, "quantity", cause, _OVERSOLD)
            if at == seq
            else Problem(cause=f"{cause} It is in import {at}.", remedy=_OVERSOLD)
        )
    dealt = stated.subjects(kinds.DEAL, "")
    days = [row["date"] for name in dealt for _, row in stated.about(kinds.DEAL, "", name)]
    since = dt.date.fromisoformat(min([*days, *stated.periods(kinds.POSITION), str(dt.date.max)]))
    differing = lots.disagreements(knowledge, since=since)
    remedy = "The positions count from then on. Import the missing deals, or correct one of them."
    warnings = [Problem(cause=str(each), remedy=remedy) for each in differing[:_NAMED]]
    if more := len(differing[_NAMED:]):
        warnings.append(Problem(cause=f"{more:,} more disagree.", remedy="`lots` lists them."))
    return problems, warnings
