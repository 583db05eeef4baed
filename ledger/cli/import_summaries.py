"""What the commands of importing print for people."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ledger.cli.summaries import some
from ledger.cli.terminal import table, wrapped

if TYPE_CHECKING:
    from ledger.services.imports.importing import ImportReport
    from ledger.services.imports.past_imports import Import
    from ledger.services.imports.retracting import Retraction
    from ledger.services.imports.templates import Template

_LISTED = 20


def import_report(report: ImportReport) -> Iterator[str]:
    groups = defaultdict(list)
    for file in report.files:
        groups[file.format, file.added].append(file)
    rows = [
        (
            form,
            sum(f.facts for f in files),
            "added" if added else "nothing new",
            some([f.name for f in files], 2),
        )
        for (form, added), files in groups.items()
    ]
    yield from table([("Format", "Facts", "Result", "Files"), *rows], "<><<")
    yield f"Recorded as import {report.id}." if report.id else "No fact changed; nothing was added."


def dry_run(report: ImportReport) -> Iterator[str]:
    answers = [file for file in report.files if not file.notes]
    for file in report.files:
        if file.notes or len(answers) <= _LISTED:
            repeat = "" if file.added else ", none of them new"
            yield f"{file.name} · {file.format} · facts: {file.facts:,}{repeat}"
            yield from (f"  {note}" for note in file.notes)
    for form, count in Counter(file.format for file in answers if len(answers) > _LISTED).items():
        yield f"{form} · files: {count:,}"
    if report.changes:
        rows = [(each.kind, each.new, each.corrected, each.removed) for each in report.changes]
        yield from ["", *table([("Facts", "New", "Corrected", "Removed"), *rows], "<>>>")]
        yield from (f"  {c.kind} {example}" for c in report.changes for example in c.examples)
    changes = any(file.added for file in report.files)
    yield f"A dry run: nothing was recorded{'' if changes else ', and no fact would change'}."


def tables(templates: Sequence[Template]) -> Iterator[str]:
    for each in templates:
        names = (column.header + "*" * column.required for column in each.columns)
        yield from wrapped(", ".join(names), f"{each.table}: ")
    yield "* Required. `fairledger template TABLE --out FILE.xlsx` writes one to fill in."


def imports(found: Sequence[Import]) -> list[str]:
    rows = [
        (
            each.id,
            each.recorded_at[:19] + "Z",
            each.recorded_by,
            some([file.name for file in each.files], 2),
            f"retracted: {each.retraction.reason}" if each.retraction else "",
        )
        for each in found
    ]
    return table([("Id", "Time", "By", "Files", ""), *rows], "><<<<") if rows else ["No imports."]


def retraction(done: Retraction) -> list[str]:
    return [
        f"Import {done.import_id} is retracted by entry {done.id}.",
        "Valuations that used it stand until you value their dates again; `restate` previews that.",
        "If a later import added nothing because of this one, make that import again.",
    ]
