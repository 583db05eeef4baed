"""Checks across the files of one import: two values for one key, or two wholes for one name."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from calc.facts import kinds
from calc.facts.kinds import KEEPS, fold
from calc.facts.rows import Row
from calc.facts.trading import is_main_board
from calc.knowledge.merging import Known, all_boards
from calc.knowledge.names import Names
from ledger.errors import Problem
from ledger.readers.tables import Fact, Reading

Stated = tuple[Reading, Fact]


def conflicts(stated: Iterable[Stated], names: Names) -> Iterator[Problem]:
    """Within one import no statement is later than another, so none can win."""
    seen: dict[tuple[object, ...], list[Stated]] = defaultdict(list)
    subjects: dict[tuple[str, str], str] = {}
    for each in stated:
        kind, name, period, row, _ = each[1]
        if (kind.name, name) not in subjects:
            subjects[kind.name, name] = names.subject(kind, kind.subject(name))
        own = kind.key_of(row)
        own = (fold(own[0]),) if kind is kinds.POSITION else own
        earlier = seen[kind.name, subjects[kind.name, name], period, own]
        if not earlier:
            earlier.append(each)
            continue
        yield from _against(earlier, each)
        # A row that states no new field is not kept, so a long run of repeats costs little.
        if kind is kinds.POSITION or row.keys() - {f for _, fact in earlier for f in fact.row}:
            earlier.append(each)
    yield from _boards_against_their_sum(seen)


def rivals(readings: Sequence[Reading], names: Names) -> Iterator[Problem]:
    yield from _rival_versions(readings, names)
    yield from _names_taken(readings, names)


def _against(earlier: Sequence[Stated], stated: Stated) -> Iterator[Problem]:
    reading, fact = stated
    for other in reversed(earlier):
        if fact.kind is kinds.POSITION and other[0] is reading:
            cause = f"{fact.row['instrument']} is already held in row {other[1].number}."
            yield reading.at(fact.number, "instrument", cause, "Add the lots up in one row.")
            return
        if problems := list(_differing(stated, other, other[1].row)):
            yield from problems
            return


def _differing(stated: Stated, other: Stated, row: Row) -> Iterator[Problem]:
    reading, fact = stated
    for field in sorted(fact.row.keys() & row.keys()):
        if fact.row[field] != row[field] and field not in ("code", KEEPS):
            there = other[0].at(other[1].number, None, "", "")
            place = ", ".join(filter(None, (there.file, there.section, f"row {there.row}")))
            cause = f"It is {fact.row[field]} here and {row[field]} in {place}, for the same key."
            remedy = "Remove one, or import the correction on its own afterwards."
            yield reading.at(fact.number, field, cause, remedy)


def _boards_against_their_sum(seen: dict[tuple[object, ...], list[Stated]]) -> Iterator[Problem]:
    def day(key: tuple[object, ...], row: Row) -> tuple[object, ...]:
        return key[1], row["date"], row.get("venue")

    trading = [(key, each[0]) for key, each in seen.items() if key[0] == kinds.TRADING.name]
    sums = {day(key, each[1].row): each for key, each in trading if "board" not in each[1].row}
    boards = defaultdict(list)
    for key, stated in trading if sums else ():
        row = stated[1].row
        main = "board" in row and "snapshot" not in row and is_main_board(row["board"])
        if main and day(key, row) in sums:
            boards[day(key, row)].append(stated)
    for key, parts in boards.items():
        total = all_boards([Known(fact.row, ()) for _, fact in parts])
        yield from _differing(sums[key], parts[0], total.row)


def _rival_versions(readings: Sequence[Reading], names: Names) -> Iterator[Problem]:
    """Files may each give a part of a holding or a schedule. They may not each give the whole."""
    parts: dict[tuple[str, ...], dict[int, set[str]]] = defaultdict(lambda: defaultdict(set))
    for index, reading in enumerate(readings):
        for kind, name, period, row, _ in reading.facts:
            if kind is kinds.POSITION:
                parts["holding", name, period][index].add(names.security(fold(row["instrument"])))
            elif kind is kinds.SCHEDULE and row.get("principal", "0") != "0":
                bond = names.security(fold(name))
                parts["schedule", bond, row.get("as_of", "")][index].add(row["date"])
    for (what, name, _), files in parts.items():
        for (one, these), (other, those) in combinations(files.items(), 2):
            if what == "holding":
                differ = bool(these & those) and these != those
            else:
                first, last = max(min(these), min(those)), min(max(these), max(those))
                differ = any(first <= day <= last for day in these ^ those)
            if differ:
                cause = f"It and {readings[one].file.name} give different versions of the {what} "
                remedy = "Remove one, or import the correction on its own afterwards."
                yield readings[other].at(None, None, f"{cause}of {name}.", remedy)


def _names_taken(readings: Sequence[Reading], names: Names) -> Iterator[Problem]:
    """One name for two things would value a position as the wrong one."""
    if not names.contracts and not names.loans:
        return
    owners = {
        "a security": {*names.described, *names.securities},
        "a contract": names.contracts,
        "a loan": names.loans,
    }
    for reading in readings:
        for kind, name, _, _, number in reading.facts:
            if kind in (kinds.TERMS, kinds.LISTING, kinds.CONTRACT, kinds.LOAN):
                held_by = [what for what, taken in owners.items() if fold(name) in taken]
                if len(held_by) > 1:
                    cause = f"{name} names both {' and '.join(held_by)}."
                    remedy = "Rename one, or retract the import that gave the wrong one."
                    yield reading.at(number, "instrument", cause, remedy)
