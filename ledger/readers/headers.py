"""Telling which plain table a header belongs to."""

from collections.abc import Sequence
from difflib import get_close_matches

from attrs import frozen

from ledger.readers.plain import PLAIN_TABLES
from ledger.readers.plain_table import PlainTable
from ledger.readers.tables import Reading, Unreadable, column_name


@frozen
class _Match:
    table: PlainTable
    known: list[str]
    lacks: list[str]
    unknown: list[str]

    @classmethod
    def of(cls, table: PlainTable, header: Sequence[str]) -> "_Match":
        names = [column.name for column in table.columns]
        required = [column.name for column in table.columns if column.required]
        known = [name for name in header if name in names]
        lacks = [name for name in required if name not in header]
        # The key columns alone would fit almost any file, and would state nothing.
        only_keys = len(required) < 3 and len(names) > len(required) == len(set(known))
        if not lacks and only_keys and not table.keys_suffice:
            lacks = ["one of " + ", ".join(names[len(required) :])]
        return cls(table, known, lacks, [name for name in header if name and name not in names])

    @property
    def is_certain(self) -> bool:
        """Four required columns are not all there by chance, whatever else is."""
        return not self.lacks and sum(column.required for column in self.table.columns) >= 4

    @property
    def required_found(self) -> int:
        return sum(column.required and column.name in self.known for column in self.table.columns)

    def hint(self, name: str) -> str:
        free = [column.name for column in self.table.columns if column.name not in self.known]
        return next(iter(get_close_matches(name, free, n=1)), "")

    def __str__(self) -> str:
        misspelt = [f"is {name!r} meant as {self.hint(name)}?" for name in self.unknown]
        hints = [text for text, name in zip(misspelt, self.unknown, strict=True) if self.hint(name)]
        lacks = [f"lacks {', '.join(self.lacks)}"] if self.lacks else []
        others = [f"has no column {', '.join(self.unknown[:5])}"] if not lacks else []
        return f"{self.table.name} ({'; '.join([*lacks, *others, *hints])})"


def plain_table(columns: Sequence[str], line: int, reading: Reading) -> PlainTable:
    """The table that explains most of the header. A doubtful match is refused, never guessed."""
    header = [column_name(name) for name in columns]
    possible = [table for table in PLAIN_TABLES if not set(table.ruled_out_by) & set(header)]
    matches = [_Match.of(table, header) for table in possible]
    matches.sort(key=lambda match: (not match.is_certain, -len(match.known), len(match.lacks)))
    best, second = matches[:2]
    rivalled = len(second.known) == len(best.known) or "date" in best.unknown
    if best.lacks or (best.unknown and rivalled and not best.is_certain):
        near = [match for match in matches if match.known and len(match.known) == len(best.known)]
        near.sort(key=lambda match: -match.required_found)
        raise _unknown(header, [*map(str, near[:3])], line)
    for name in best.unknown:
        remedy = f"Rename it if it is {best.hint(name)}." if best.hint(name) else "It is ignored."
        reading.warn(line, name, f"The {best.table.name} table has no such column.", remedy)
    return best.table


def _unknown(header: Sequence[str], near: Sequence[str], line: int) -> Unreadable:
    for mark, called in ((";", "semicolons"), ("\t", "tabs"), ("|", "bars")):
        if mark in "".join(header):
            cause = f"The header is separated by {called}."
            return Unreadable(cause, "Save the file with commas between the cells.", line)
    if near:
        cause = f"The header fits no format. It nearly matches {' or '.join(near)}."
        return Unreadable(cause, "Correct the header.", line)
    tables = ", ".join(table.name for table in PLAIN_TABLES)
    remedy = (
        "Give an answer of the Moscow Exchange or the Bank of Russia, or a CSV file that starts "
        f"with the header of one of: {tables}."
    )
    return Unreadable("The file fits no format, and comes near none.", remedy, line)
