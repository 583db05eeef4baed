"""One methodology's file laid over another's."""

from copy import deepcopy

from calc.canonical import Document
from calc.methodologies.methodology import Fault
from calc.methodologies.places import nearest

_NOT_INHERITED = ("name", "version", "extends")


def extended(base: Document, own: Document, found: list[Fault]) -> Document:
    """Tables merge key by key. A list, or a part with another rule, replaces the old whole."""
    kept = deepcopy({key: value for key, value in base.items() if key not in _NOT_INHERITED})
    paths = own.get("remove", [])
    if not isinstance(paths, list):
        found.append(Fault(("remove",), "It must be a list.", 'Write it as ["steps.otc"].'))
        paths = []
    for path in map(str, paths):
        if remedy := _remove(kept, path.split(".")):
            found.append(Fault(("remove",), f"{own['extends']} has no {path!r}.", remedy))
    return _merged(kept, {key: value for key, value in own.items() if key != "remove"})


def _remove(table: object, path: list[str]) -> str | None:
    """Returns a remedy where there is no such thing."""
    if not isinstance(table, dict) or path[0] not in table:
        return nearest(path[0], table if isinstance(table, dict) else ())
    if path[1:]:
        return _remove(table[path[0]], path[1:])
    del table[path[0]]
    return None


def _merged(base: Document, own: Document) -> Document:
    if own.get("rule", base.get("rule")) != base.get("rule"):
        return own
    return base | {
        key: _merged(base[key], value)
        if isinstance(value, dict) and isinstance(base.get(key), dict)
        else value
        for key, value in own.items()
    }
