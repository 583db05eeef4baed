"""Past imports: listing them, and getting their files back."""

from collections.abc import Sequence

from attrs import frozen

from ledger.errors import LedgerError
from ledger.readers import recognition
from ledger.readers.files import SourceFile
from ledger.readers.options import Options
from ledger.readers.tables import locate
from ledger.services.context import Context
from ledger.services.imports.importing import ImportedFile
from ledger.services.imports.retracting import Retraction
from ledger.store import facts, log
from ledger.store.contents import SOURCE_FILES


@frozen(kw_only=True)
class Import:
    id: str
    recorded_at: str
    recorded_by: str
    files: Sequence[ImportedFile]
    retraction: Retraction | None


@frozen
class SourceRow:
    row: int
    columns: Sequence[str]
    cells: Sequence[str | None]


def list_imports(context: Context) -> list[Import]:
    context.require("read")
    with context.database.reading() as connection:
        imports = facts.imports(connection)
        entries = log.read(connection, [*imports, *filter(None, imports.values())])
    return [
        Import(
            id=str(seq),
            recorded_at=entries[seq].time,
            recorded_by=entries[seq].actor,
            files=[
                ImportedFile(
                    name=file["name"],
                    digest=file["digest"],
                    format=file["format"],
                    facts=sum(file["facts"].values()),
                    added=not file["repeat"],
                )
                for file in entries[seq].payload["files"]
            ],
            retraction=Retraction.of(entries[retracted]) if retracted else None,
        )
        for seq, retracted in imports.items()
    ]


def source_file(context: Context, digest: str) -> bytes:
    """The bytes of an imported file."""
    context.require("read")
    if len(digest) == 64 and set(digest) <= set("0123456789abcdef"):
        with context.database.reading() as connection:
            if found := SOURCE_FILES.get(connection, [digest]):
                return found[digest]
    raise LedgerError("NOT_FOUND", "The ledger holds no intact file with that digest.")


def source_rows(
    context: Context, digest: str, section: str | None, rows: Sequence[int]
) -> list[SourceRow]:
    """The cells of some rows of an imported file, numbered as a working paper cites them."""
    file = SourceFile("", source_file(context, digest))
    wanted = {(section, row) for row in rows}
    found: dict[int, SourceRow] = {}
    for options in _ways_read(context, digest):
        reading = recognition.read(file, options, keep_tables=True)
        for table in reading.tables or ():
            for number, cells in table.rows:
                if (place := locate(reading.sections, number)) in wanted:
                    texts = [None if cell is None else str(cell) for cell in cells]
                    found[place[1]] = SourceRow(place[1], table.columns, texts)
    if lost := [row for row in rows if row not in found]:
        where = f" in {section}" if section else ""
        raise LedgerError("NOT_FOUND", f"No row {lost[0]}{where} was read from that file.")
    return [found[row] for row in sorted(found)]


def _ways_read(context: Context, digest: str) -> list[Options]:
    """The options of the imports that the file was in."""
    with context.database.reading() as connection:
        entries = log.read(connection, facts.imports(connection)).values()
    files = (file for entry in entries for file in entry.payload["files"])
    ways = {str(file["options"]): file["options"] for file in files if file["digest"] == digest}
    return [Options(**given) for given in ways.values()] or [Options()]
