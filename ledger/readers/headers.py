"""Telling which plain table a header belongs to, and which column each of its cells names."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import cache

from attrs import frozen

from ledger.readers import vocabulary
from ledger.readers.options import Options
from ledger.readers.plain import PLAIN_TABLES
from ledger.readers.plain_table import PlainTable
from ledger.readers.tables import Unreadable
from ledger.readers.vocabulary import word

_SUPPLIED_BY = {"date": "--date", "portfolio": "--portfolio", "source": "--source"}
_MAPPING = "map it with --mapping"


@frozen
class Match:
    table: PlainTable
    header: Sequence[str]
    names: Sequence[str]  # for each cell of the header: its column, or ""
    unknown: Sequence[str]
    supplied: Mapping[str, str]  # by the options, for the columns that it lacks
    lacks: Sequence[str]

    @classmethod
    def of(cls, table: PlainTable, header: Sequence[str], options: Options) -> "Match":
        mapped = {word(given): column for given, column in options.columns.items()}
        names = _names(table, header, mapped)
        unknown = [
            cell.strip()
            for cell, name in zip(header, names, strict=True)
            if word(cell) and not name and mapped.get(word(cell)) != ""
        ]
        found = table.provided_by(names)
        supplied = {c: cell for c, cell in options.supplied.items() if c in table.suppliable}
        required = [column.name for column in table.columns if column.required]
        lacks = [name for name in required if name not in found and name not in supplied]
        # The key columns alone would fit almost any file, and would state nothing.
        others = [column.name for column in table.columns if not column.required]
        only_keys = len(required) < 3 and others and len(set(names) - {""}) <= len(required)
        if not lacks and only_keys and found.isdisjoint(set(others) - {"isin"}):
            lacks = [] if table.keys_suffice else ["one of " + ", ".join(others)]
        return cls(table, header, names, unknown, supplied, lacks)

    @property
    def known(self) -> int:
        return min(len(self.table.provided_by(self.names)), len(set(self.names) - {""}))

    @property
    def is_certain(self) -> bool:
        """Four required columns are not all there by chance, whatever else is."""
        # Nor is a quantity beside a security, though its date and portfolio are yet to be given.
        lacks = set(self.lacks) - (self.table.suppliable if "quantity" in self.names else set())
        return not lacks and sum(column.required for column in self.table.columns) >= 4

    @property
    def required_found(self) -> int:
        found = self.table.provided_by(self.names)
        return sum(column.required and column.name in found for column in self.table.columns)

    def hint(self, cell: str) -> str:
        if not _all_words().isdisjoint(vocabulary.words_of(cell)):
            return ""  # it is spelt rightly, and is of another table or in another unit
        free = {w: name for w, name in _words(self.table).items() if name not in self.names}
        close = get_close_matches(word(cell), free, n=1, cutoff=0.75)
        return free[close[0]] if close else ""

    def __str__(self) -> str:
        hints = [
            f"{cell!r} is scaled: give its values in units"
            if vocabulary.is_scaled(cell)
            else f"is {cell!r} meant as {self.hint(cell)}?"
            for cell in self.unknown[:20]
            if self.hint(cell) or vocabulary.is_scaled(cell)
        ]
        lacks = [f"lacks {', '.join(self.lacks)}"] if self.lacks else []
        others = [f"has no column {', '.join(self.unknown[:5])}"] if not lacks else []
        return f"{self.table.name} ({'; '.join([*lacks, *others, *hints])})"


class NoTable(Unreadable):
    """The header comes near no table at all."""


def known_words(cells: Sequence[str], options: Options) -> int:
    """How many of a row's cells name a column of some table."""
    known = _all_words() | {word(given) for given in options.columns}
    return len({cell for cell in cells[:500] if not known.isdisjoint(vocabulary.words_of(cell))})


def matched(header: Sequence[str], line: int, options: Options) -> Match:
    """The table that explains most of the header. A doubtful match is refused, never guessed."""
    words = {word(cell) for cell in header}
    matches = [
        Match.of(table, header, options)
        for table in PLAIN_TABLES
        if options.table == table.name or not (options.table or words & _ruling_out(table))
    ]
    matches.sort(key=lambda match: (not match.is_certain, -match.known, len(match.lacks)))
    best = matches[0]
    rivalled = not options.table and (
        matches[1].known == best.known or (words & _dates() and "date" not in best.names)
    )
    if best.lacks or (best.unknown and rivalled and not best.is_certain):
        near = [m for m in matches if m.known == best.known and (m.known or options.table)]
        near.sort(key=lambda match: (match.table.name != "positions", -match.required_found))
        raise _unknown([best] if best.is_certain else near[:3], line)
    return best


def _names(table: PlainTable, header: Sequence[str], mapped: Mapping[str, str]) -> list[str]:
    """Where two cells name a column, the mapping counts first, and then the column's own name."""
    words, ranked = _words(table), []
    for cell in header:
        if word(cell) in mapped:
            name = mapped[word(cell)]
            ranked.append((0, name if name in words.values() else ""))
        else:
            name = next((words[each] for each in vocabulary.words_of(cell) if each in words), "")
            column = next((each for each in table.columns if each.name == name), None)
            if column and word(cell) not in words:
                name *= vocabulary.suits(vocabulary.unit_of(cell), column)
            own = word(name) == word(cell) or vocabulary.is_surest(cell)
            ranked.append((1 if own else 2, name))
    best = {name: rank for rank, name in sorted(ranked, reverse=True)}
    return [name if rank == best[name] else "" for rank, name in ranked]


@cache
def _words(table: PlainTable) -> dict[str, str]:
    names = [*table.stand_ins, *(column.name for column in table.columns)]
    others = {word(o): name for name in names for o in vocabulary.other_names(table.name, name)}
    return others | {word(name): name for name in names}


@cache
def _all_words() -> frozenset[str]:
    return frozenset(each for table in PLAIN_TABLES for each in _words(table))


@cache
def _dates() -> frozenset[str]:
    return frozenset({word("date"), word("дата")})


@cache
def _ruling_out(table: PlainTable) -> frozenset[str]:
    return frozenset(
        each
        for other in PLAIN_TABLES
        for each, name in _words(other).items()
        if name in table.ruled_out_by
    )


def _unknown(near: Sequence[Match], line: int) -> Unreadable:
    for match in near:
        if match.lacks and match.table.suppliable.issuperset(match.lacks):
            flags = " and ".join(_SUPPLIED_BY[name] for name in match.lacks)
            cause = f"The header nearly matches {' or '.join(map(str, near))}."
            return Unreadable(cause, f"Add what {match.table.name} lacks, or give {flags}.", line)
    if near:
        cause = f"The header fits no format. It nearly matches {' or '.join(map(str, near))}."
        remedy = f"Correct the header, {_MAPPING}, or name the table with --table."
        return (Unreadable if near[0].known > 1 else NoTable)(cause, remedy, line)
    remedy = (
        "Give an answer of the Moscow Exchange or the Bank of Russia, or a table with a header, "
        f"such as isin,quantity. `fairledger template` lists the tables; or {_MAPPING}."
    )
    return NoTable("The file fits no format, and comes near none.", remedy, line)
