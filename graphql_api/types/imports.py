"""Imports, the files that the server hands out, and what imports say of the bank."""

import datetime as dt
from collections.abc import Callable
from decimal import Decimal
from typing import Annotated

import strawberry

from graphql_api.describing import about, argument, resolver
from graphql_api.scalars import Base64, Count
from ledger.errors import LedgerError

LARGEST_PART = 4 * 2**20
_START = Count(0)


@strawberry.type(description="Something wrong with a file, or worth knowing about it.")
class Problem:
    file: str | None = about("The file's name.")
    section: str | None = about("The table in it.")
    row: int | None = about("Counted from 1.")
    column: str | None = about("As the header names it.")
    cause: str = about("What is wrong.")
    remedy: str = about("What to do.")


@strawberry.type(description="A file of an import.")
class ImportedFile:
    name: str = about("As it was given.")
    digest: str = about("SHA-256 of its bytes. `sourceFile` takes it.")
    format: str = about("What it was recognised as, such as positions or moex_history.")
    facts: Count = about("How many it states.")
    added: bool = about("False when it only repeats what the ledger knew.")
    notes: list[str] = about("How a table was read. Empty for a past import.")


@strawberry.type(description="What an import would do to the facts of one kind.")
class FactChange:
    kind: str = about("Such as position or trading.")
    new: Count = about("Facts with a key that the ledger does not know.")
    corrected: Count = about("Facts that would have other values.")
    removed: Count = about("Facts that a new holding, schedule or basket leaves out.")
    examples: list[str] = about("The first corrections and removals.")


@strawberry.type(description="The withdrawal of a mistaken import.")
class Retraction:
    id: strawberry.ID = about("Its entry.")
    recorded_at: str = about("In UTC, as RFC 3339.")
    recorded_by: str = about("The actor.")
    reason: str = about("Why, in the actor's words.")


@strawberry.type(description="Files that were imported together.")
class Import:
    id: strawberry.ID = about("Its entry.")
    recorded_at: str = about("In UTC, as RFC 3339.")
    recorded_by: str = about("The actor.")
    files: list[ImportedFile] = about("In the order of their names.")
    retraction: Retraction | None = about("Null while it stands.")


@strawberry.type(description="What came of an import.")
class ImportReport:
    id: strawberry.ID | None = about("Null in a dry run, and when no fact changed.")
    files: list[ImportedFile] = about("In the order of their names.")
    warnings: list[Problem] = about("What was accepted, but looks doubtful.")
    dry_run: bool = about("Whether it was only tried, and nothing was recorded.")
    changes: list[FactChange] = about("Counted in a dry run only.")


@strawberry.type(description="A file to download, a part at a time.")
class File:
    part: strawberry.Private[Callable[[int, int], bytes]]
    name: str | None = about("A name to save it under. A source file's is in its import.")
    size: Count = about("In bytes.")
    digest: str = about("SHA-256 of the whole.")

    @resolver(f"Up to {LARGEST_PART >> 20} MB of it. Ask again from the next offset until `size`.")
    def content(self, offset: Annotated[Count, argument("In bytes.")] = _START) -> Base64:
        if offset > self.size:
            raise LedgerError("BAD_ARGUMENT", f"The file has {self.size} bytes.")
        return Base64(self.part(offset, LARGEST_PART))


@strawberry.type(description="What the bank says of itself.")
class Setting:
    name: str = about("own_rating.")
    value: str = about("Such as BB-.")
    agency: str = about("The agency that gave the rating.")
    first: dt.date = about("The first date that it holds for.")
    import_id: strawberry.ID = about("The import that states it.")
    recorded_at: str = about("In UTC, as RFC 3339.")
    recorded_by: str = about("The actor.")


@strawberry.type(description="What is left of one purchase.")
class Lot:
    portfolio: str = about("The portfolio that holds it.")
    instrument: str = about("As its deals name it.")
    lot: str = about("The deal that opened it, or the date of the positions that first showed it.")
    category: str = about("Its accounting category.")
    acquired_on: dt.date | None = about("Null when it is not known.")
    quantity: Decimal = about("Negative for a short lot.")
    price: Decimal | None = about("Its cost. Percent of face for a bond.")


@strawberry.type(description="Deals that do not come to the positions. The positions count.")
class Disagreement:
    date: dt.date = about("The positions' date.")
    portfolio: str = about("The portfolio.")
    instrument: str = about("The security.")
    by_deals: Decimal = about("The quantity that the deals come to.")
    by_positions: Decimal = about("The quantity that the positions state.")


@strawberry.type(description="The lots that are open at the end of a day.")
class Lots:
    date: dt.date = about("The day.")
    lots: list[Lot] = about("In the order in which sales would take them.")
    disagreements: list[Disagreement] = about("Up to that day.")
