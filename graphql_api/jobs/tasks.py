"""What a job can do. Each task runs in the job's process, and hands back a summary."""

import datetime as dt
import hashlib
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from calc.methodologies.methodology import Language
from ledger.services import (
    booking,
    catching_up,
    exporting,
    monitoring,
    queries,
    restating,
    retrying,
    valuing,
)
from ledger.services.context import Context
from ledger.services.evidence import bundling, replaying, verifying
from ledger.services.imports import importing, past_imports
from ledger.services.methodologies import calibrating
from ledger.services.runs import LevelTotal


@frozen
class Task:
    context: Context
    language: Language
    folder: Path  # the job's own, for a file that it writes
    request: retrying.Request | None


@frozen(kw_only=True)
class RunSummary:
    date: dt.date
    methodologies: Sequence[str]
    positions: int
    not_valued: int
    calculated: int
    recorded: int
    voided: int
    levels: Sequence[LevelTotal]


@frozen(kw_only=True)
class MonitoringSummary:
    date: dt.date
    methodologies: Sequence[str]
    recorded: int
    passed: int
    failed: int
    skipped: int


@frozen
class Written:
    path: Path
    name: str
    size: int
    digest: str

    @classmethod
    def at(cls, path: Path) -> "Written":
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        return cls(path, path.name, path.stat().st_size, digest)

    def part(self, offset: int, length: int) -> bytes:
        with self.path.open("rb") as file:
            file.seek(min(offset, self.size))
            return file.read(length)


@frozen(kw_only=True)
class Result:
    imported: importing.ImportReport | None = None
    runs: Sequence[RunSummary] | None = None
    monitoring: MonitoringSummary | None = None
    caught_up: catching_up.CaughtUp | None = None
    calibration: calibrating.Calibration | None = None
    restatement: restating.RestateReport | None = None
    replay: replaying.ReplayReport | None = None
    verification: verifying.Verification | None = None
    bundle: bundling.Bundle | None = None
    journal: booking.Journal | None = None
    export: exporting.Export | None = None
    file: Written | None = None


def import_files(task: Task, files: Sequence[importing.SourceFile], **how: Any) -> Result:
    """Done again after a correction, an import would undo it. So its key is kept in the ledger."""
    if how["dry_run"]:
        return Result(imported=importing.import_files(task.context, files, **how))
    reports = []

    def work(context: Context) -> list[str]:
        reports.append(importing.import_files(context, files, **how))
        return [reports[0].id] if reports[0].id else []

    done = retrying.once(task.context, task.request, work)
    if not done.repeated:
        return Result(imported=reports[0])
    earlier = [each for each in past_imports.list_imports(task.context) if each.id in done.ids]
    listed = [file for each in earlier for file in each.files]
    report = importing.ImportReport(id=next(iter(done.ids), None), files=listed, warnings=())
    return Result(imported=report)


def value(task: Task, on: dt.date, **options: Any) -> Result:
    return Result(
        runs=[
            RunSummary(
                date=run.date,
                methodologies=run.methodologies,
                positions=len(run.valuations),
                not_valued=run.not_valued,
                calculated=run.calculated,
                recorded=run.recorded,
                voided=run.voided,
                levels=run.totals,
            )
            for run in valuing.value(task.context, on, **options)
        ]
    )


def monitor(task: Task, on: dt.date, **options: Any) -> Result:
    done = monitoring.monitor(task.context, on, **options)
    outcomes = Counter(each.outcome for each in done.findings)
    counts = {name: outcomes[name] for name in ("passed", "failed", "skipped")}
    return Result(
        monitoring=MonitoringSummary(
            date=on, methodologies=done.methodologies, recorded=len(done.new), **counts
        )
    )


def catch_up(task: Task, **options: Any) -> Result:
    return Result(caught_up=catching_up.catch_up(task.context, language=task.language, **options))


def calibrate(task: Task, **options: Any) -> Result:
    done = calibrating.calibrate(task.context, language=task.language, **options)
    return Result(calibration=done)


def restate(task: Task, **options: Any) -> Result:
    return Result(restatement=restating.restate(task.context, **options))


def replay(task: Task, on: dt.date | None, to: dt.date | None) -> Result:
    return Result(replay=replaying.replay(task.context, on=on, to=to))


def verify(task: Task, checkpoint: bytes | None, keys: bytes | None) -> Result:
    return Result(verification=verifying.verify(task.context, checkpoint, keys))


def bundle(
    task: Task, first: dt.date, last: dt.date, where: queries.Filter, **options: Any
) -> Result:
    path = task.folder / f"bundle-{first}-{last}.zip"
    done = bundling.export(task.context, path, first, last, where, **options)
    return Result(bundle=done, file=Written.at(path))


def journal(task: Task, first: dt.date, last: dt.date, extension: str, **options: Any) -> Result:
    done = booking.book(task.context, first, last, **options)
    booking.write(done, path := task.folder / f"journal-{first}-{last}.{extension}")
    return Result(journal=evolve(done, lines=()), file=Written.at(path))


def report(task: Task, kind: str, extension: str, **options: Any) -> Result:
    return _recorded(task, extension, partial(exporting.export, task.context, kind, **options))


def restatements(task: Task, filing: str, extension: str, **options: Any) -> Result:
    write = partial(exporting.export_restatements, task.context, filing, **options)
    return _recorded(task, extension, write)


def methodology(task: Task, reference: str, language: Language) -> Result:
    write = partial(exporting.export_methodology, task.context, reference, language=language)
    return _recorded(task, "html", write)


def _recorded(task: Task, extension: str, write: Callable[[Path], exporting.Export]) -> Result:
    """The ledger has the bytes, so the job keeps no copy."""
    recorded = write(path := task.folder / f"export.{extension}")
    path.unlink()
    return Result(export=recorded)
