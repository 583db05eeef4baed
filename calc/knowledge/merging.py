"""Which statement wins: corrections, replacements and the order of precedence."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import groupby
from operator import lt
from typing import NamedTuple

from calc.blocks import Source
from calc.facts.kinds import BASKET, KEEPS, POSITION, SCHEDULE, TERMS, TRADING, Kind
from calc.facts.rows import Row
from calc.facts.trading import is_main_board
from calc.knowledge.statements import Statement
from calc.numbers import normal, total_of

_SUMMED = ("trades", "volume", "value")


class Known(NamedTuple):
    """A fact as it stands, with the rows that made it so."""

    row: Row
    sources: tuple[Source, ...]


def merge(kind: Kind, statements: Sequence[Statement]) -> list[Known]:
    """What one subject's statements come to, in order of key.

    A statement that only repeats an earlier one is not among the sources.
    """
    if kind is TRADING:
        return _trading(statements)
    if kind is TERMS:
        return _terms(statements)
    if kind in (POSITION, SCHEDULE, BASKET):
        return _replaced(kind, statements)
    return _corrected(kind, statements)


def overlay(known: Known | None, source: Source, row: Row) -> Known:
    """A later statement wins field by field: an empty cell erases nothing."""
    if known is None:
        return Known(row, (source,))
    if row.items() <= known.row.items():
        return known
    if row.keys() >= known.row.keys():
        return Known(row, (source,))
    return Known(known.row | row, (*known.sources, source))


def _corrected(kind: Kind, statements: Iterable[Statement]) -> list[Known]:
    facts: dict[tuple[str, ...], Known] = {}
    for source, row in statements:
        key = kind.key_of(row)
        facts[key] = overlay(facts.get(key), source, row)
    return [facts[key] for key in sorted(facts)]


def _undated_first(statement: Statement) -> tuple[int, str]:
    source, row = statement
    return source[0], row.get("as_of", "")


def _replaced(kind: Kind, statements: Sequence[Statement]) -> list[Known]:
    """Each import gives a whole holding, schedule or basket. An undated one replaces all."""
    versions: dict[str, list[Known]] = {}
    for (_, as_of), group in groupby(sorted(statements, key=_undated_first), _undated_first):
        stated = _with_what_it_keeps(kind, list(group), versions.get(as_of, []))
        same = [known.row for known in stated] == [known.row for known in versions.get(as_of, [])]
        if not as_of and versions.keys() - {""}:
            versions = {"": stated}
        elif not same:
            versions[as_of] = stated
    return [known for as_of in sorted(versions) for known in versions[as_of]]


def _with_what_it_keeps(kind: Kind, stated: list[Statement], before: list[Known]) -> list[Known]:
    """An answer that lacks one of a schedule's tables leaves that table's fields as they were."""
    if not any(KEEPS in row for _, row in stated):
        return _corrected(kind, stated)
    keeps = set.intersection(*(set(row.get(KEEPS, "").split()) for _, row in stated))
    kept = [
        (source, {field: row[field] for field in ("date", *keeps) if field in row})
        for row, sources in before
        if keeps & row.keys()
        for source in sources
    ]
    own = [(source, _without(row, KEEPS)) for source, row in stated]
    return _corrected(kind, kept + own)


def _without(row: Row, *fields: str) -> Row:
    return {field: text for field, text in row.items() if field not in fields}


def _terms(statements: Sequence[Statement]) -> list[Known]:
    """An undated field holds for every date, so it overrides the dated ones imported before it."""
    versions: dict[str, Known] = {}
    for source, row in sorted(statements, key=_undated_first):
        as_of = row.get("as_of", "")
        if not as_of:
            for day, dated in versions.items():
                shared = {field: row[field] for field in row.keys() & dated.row.keys()}
                versions[day] = overlay(dated, source, shared)
        versions[as_of] = overlay(versions.get(as_of), source, row)
    return [versions[as_of] for as_of in sorted(versions)]


def needs_no_merging(trading: Sequence[Statement]) -> bool:
    """Whether the rows are in order, with one for a day or one for each of its named boards."""
    dates = [row["date"] for _, row in trading]
    if all(map(lt, dates, dates[1:])):
        return True
    keys = [(row["date"], row.get("venue", ""), row.get("board")) for _, row in trading]
    return all(key[2] for key in keys) and all(map(lt, keys, keys[1:]))


def _trading(statements: Sequence[Statement]) -> list[Known]:
    if needs_no_merging(statements):
        return [Known(row, (source,)) for source, row in statements]
    days: dict[tuple[str, str], list[Statement]] = defaultdict(list)
    for statement in statements:
        row = statement[1]
        days[row["date"], row.get("venue", "")].append(statement)
    merged = []
    for _, stated in sorted(days.items()):
        if len(stated) == 1:
            merged.append(Known(stated[0][1], (stated[0][0],)))
        else:
            merged += _trading_day(stated)
    return merged


def _precedence(statement: Statement) -> tuple[bool, str, int, bool]:
    """Snapshots by their time, then history by its import; in one, boards before their sum."""
    source, row = statement
    return "snapshot" not in row, row.get("snapshot", ""), source[0], "board" not in row


def _trading_day(statements: list[Statement]) -> list[Known]:
    """The key "" is the row that stands for all the main boards, while one does."""
    boards: dict[str, Known] = {}
    summed: dict[str, Known] = {}
    for source, row in sorted(statements, key=_precedence):
        board = row.get("board", "")
        if not board and (main := [b for b in sorted(boards) if b and is_main_board(b)]):
            total = all_boards([boards[name] for name in main])
            if "snapshot" not in total.row and row.items() <= total.row.items():
                continue
            summed = {name: boards.pop(name) for name in main}
            boards[""] = total
        elif board and is_main_board(board) and "" in boards:
            if board in summed and _without(row, "board").items() <= boards[""].row.items():
                continue
            boards |= _boards_again(boards.pop(""), summed, board)
        boards[board] = _over_a_snapshot(boards.get(board), source, row)
    return [boards[board] for board in sorted(boards)]


def _boards_again(total: Known, summed: dict[str, Known], board: str) -> dict[str, Known]:
    """A board's own row follows one for all: it takes over what that one said of the day."""
    others = {name: known for name, known in summed.items() if name != board}
    if not others:
        return {board: total}
    own = summed[board].row if board in summed else {}
    prices = _without(total.row, *_SUMMED, "currency", "board_accrued")
    return others | {board: Known(own | prices, total.sources)}


def _over_a_snapshot(known: Known | None, source: Source, row: Row) -> Known:
    """A snapshot with other trades was of part of the day, so none of its figures stand."""
    if known is None or "snapshot" not in known.row:
        return overlay(known, source, row)
    if known.row["trades"] == row["trades"]:
        rest = _without(known.row, "snapshot")
    else:
        rest = {field: text for field, text in known.row.items() if field == "currency"}
    return Known(rest | row, (source,) if rest.keys() <= row.keys() else (*known.sources, source))


def all_boards(boards: list[Known]) -> Known:
    """The main boards as one row, for a row with no board to correct."""
    rows = [known.row for known in boards]
    total = dict(max(rows, key=lambda row: Decimal(row.get("volume", 0))))
    del total["board"]
    for field in _SUMMED:
        alike = [r for r in rows if field != "value" or r.get("currency") == total.get("currency")]
        amounts = [Decimal(row[field]) for row in alike if field in row]
        if amounts:
            total[field] = normal(total_of(amounts))
    for row in rows:
        if "board_accrued" in row and row.get("currency") == row.get("face_currency"):
            total.setdefault("accrued", row["board_accrued"])
    return Known(total, tuple(source for known in boards for source in known.sources))
