"""Pointing at a fault: its line in the file, and the name that was probably meant."""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches

from calc.methodologies.methodology import Fault

_HEADER = re.compile(r"\s*\[\[?\s*([\w.\"' -]+?)\s*\]\]?\s*(#.*)?$")
_KEY = re.compile(r"\s*([\w.\"' -]+?)\s*=")


def nearest(name: str, valid: Collection[str]) -> str:
    by_case = {each.lower(): each for each in valid}
    if close := get_close_matches(name.lower(), by_case, n=1):
        return f"Did you mean {by_case[close[0]]!r}?"
    if len(valid) > 30:
        return f"The nearest is {by_case[get_close_matches(name.lower(), by_case, 1, 0)[0]]!r}."
    return f"Choose from {', '.join(valid)}." if valid else "There is none to choose from."


def located(faults: Iterable[Fault], text: str) -> list[Fault]:
    """In the order of the file. A fault in what the file only inherits has no line."""
    lines: dict[tuple[str | int, ...], int] = {}
    table: tuple[str, ...] = ()
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.match(line):
            path = table = _keys(header[1])
        elif key := _KEY.match(line):
            path = table + _keys(key[1])
        else:
            continue
        for length in range(1, len(path) + 1):
            lines.setdefault(path[:length], number)

    def line_of(place: tuple[str | int, ...]) -> int | None:
        # A bare section, such as `steps`, is too wide to point at for a fault deep inside it.
        enclosing = (place[:length] for length in range(len(place), min(len(place), 2) - 1, -1))
        return next((lines[each] for each in enclosing if each in lines), None)

    placed = [fault._replace(line=line_of(fault.place)) for fault in dict.fromkeys(faults)]
    return sorted(placed, key=lambda fault: fault.line or 0)


def _keys(dotted: str) -> tuple[str, ...]:
    return tuple(key.strip(" \"'") for key in dotted.split("."))
