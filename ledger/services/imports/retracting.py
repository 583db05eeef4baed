"""Retracting a mistaken import."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Self

from attrs import frozen
from sqlalchemy import Connection

from calc.knowledge.answers import Knowledge
from ledger.errors import LedgerError, damaged
from ledger.readers import recognition
from ledger.readers.files import SourceFile
from ledger.readers.options import Options
from ledger.readers.tables import Reading
from ledger.services import lots, queries
from ledger.services.context import Context, sequence_number, stated_reason
from ledger.services.imports.importing import filed
from ledger.store import facts, log
from ledger.store.contents import SOURCE_FILES


@frozen(kw_only=True)
class Retraction:
    id: str
    import_id: str
    recorded_at: str
    recorded_by: str
    reason: str

    @classmethod
    def of(cls, entry: log.Entry) -> Self:
        return cls(
            id=str(entry.seq),
            import_id=str(entry.payload["import"]),
            recorded_at=entry.time,
            recorded_by=entry.actor,
            reason=entry.payload["reason"],
        )


def retract(context: Context, import_id: str | int, reason: str) -> Retraction:
    """Withdraw an import's facts from now on. Records made from them stay, and still replay."""
    context.require("import")
    reason = stated_reason(reason, "retraction")
    seq = sequence_number(import_id) or 0
    with context.database.writing() as connection:
        imports = facts.imports(connection)
        if seq not in imports:
            queries.refuse_if_disposed(connection, seq)
            message = f"There is no import {import_id}. `fairledger imports` lists them."
            raise LedgerError("NOT_FOUND", message)
        if imports[seq]:
            raise LedgerError("ALREADY_RETRACTED", f"Import {seq} is already retracted.")
        repeats = _repeats(connection, seq, imports)
        stated = {
            later: filed(((i, fact) for i, each in readings.items() for fact in each.facts), later)
            for later, readings in repeats.items()
        }
        filings = [
            {
                "import": later,
                "files": sorted(readings),
                "statements": facts.store_blocks(connection, stated[later]),
            }
            for later, readings in repeats.items()
        ]
        payload = {"import": seq, "reason": reason, "repeats": filings}
        (entry,) = log.append(connection, "retraction", context.actor.name, [payload])
        facts.mark_retracted(connection, seq, entry.seq)
        for later, statements in stated.items():
            facts.project(connection, later, statements, learned=entry.seq)
        left = facts.StoredFacts(connection, entry.seq)
        for uncovered, cause in lots.oversales(left, Knowledge(left, date.max)):
            other = uncovered.movement.sources[-1][0]
            message = f"Without it: {cause} Retract import {other} first, or correct that deal."
            raise LedgerError("OVERSOLD", message)
    return Retraction.of(entry)


def _repeats(
    connection: Connection, retracted: int, imports: Mapping[int, int | None]
) -> dict[int, dict[int, Reading]]:
    """Files of later imports that were not filed, as they only repeated what was known.

    What they repeated may be what is now withdrawn, so each takes its place in its own import.
    """
    later = [seq for seq, ended in imports.items() if seq > retracted and not ended]
    entries = log.read(connection, [*later, *log.numbers_of(connection, "retraction")])
    filings = (each for entry in entries.values() for each in entry.payload.get("repeats", ()))
    filed_since = {(each["import"], index) for each in filings for index in each["files"]}
    seen, found = set(), defaultdict[int, dict[int, Reading]](dict)
    for seq in later:
        for index, file in enumerate(entries[seq].payload["files"]):
            digest, options = file["digest"], Options(**file["options"])
            way = digest, repr(options)
            if file["repeat"] and way not in seen and (seq, index) not in filed_since:
                content = SOURCE_FILES.get(connection, [digest]).get(digest)
                if content is None:
                    raise damaged(f"the file {file['name']}")
                found[seq][index] = recognition.read(SourceFile(file["name"], content), options)
            seen.add(way)
    return found
