"""From TOML to a methodology, by way of the canonical document that its digest covers."""

import tomllib
from collections.abc import Mapping
from decimal import Decimal
from functools import cache, reduce
from importlib.resources import files
from typing import Any

from calc.canonical import Document, canonical_json
from calc.methodologies.building import from_body, spelled
from calc.methodologies.extending import extended
from calc.methodologies.methodology import Fault, Methodology, MethodologyError
from calc.methodologies.places import located, nearest
from calc.rules.catalogue import SECTIONS

_FOLDER = files("calc.methodologies")
_MOST_DIGITS = 30
# A bare name would change its meaning when a new version came.
_TAKES_A_VERSION = "it takes a name with its version"


def built_in_sources() -> dict[str, str]:
    """The TOML text of each methodology that ships with the package, by `name@version`."""
    return _texts(_FOLDER)


@cache
def built_in(methodology: str) -> Methodology:
    """A methodology that ships with the package, by `name@version`. The tests check these."""
    if methodology not in (sources := built_in_sources()):
        cause = f"No methodology {methodology!r} ships with Fairledger."
        raise MethodologyError([Fault((), cause, f"Give one of {', '.join(sources)}.")])
    document = _inherited(methodology, sources)
    return _built(document, _parse(_texts(_FOLDER / "wording")[document["wording"]]))


def from_toml(text: str, others: Mapping[str, str] | None = None) -> Methodology:
    """Check a file whole, and build it. Raises `MethodologyError` with every fault.

    `others` has the TOML of further methodologies that it may extend, by `name@version`.
    """
    from calc.methodologies import validation  # slow to import, and seldom needed

    own, sources = _parse(text), built_in_sources() | dict(others or {})
    found: list[Fault] = []
    base, document = {}, own
    if "extends" in own and str(own["extends"]) not in sources:
        why = "that one must be added first" if "@" in str(own["extends"]) else _TAKES_A_VERSION
        cause = f"There is no methodology {own['extends']!r}: {why}."
        found = [f for f in validation.faults_without_base(own) if f.place != ("extends",)]
        found.append(Fault(("extends",), cause, nearest(str(own["extends"]), sources)))
        raise MethodologyError(located(found, text))
    if "extends" in own:
        base = _inherited(own["extends"], sources)
        document = extended(base, own, found)
    elif "remove" in own:
        found.append(Fault(("remove",), "There is nothing to remove from.", "Give `extends`."))
    wordings, named = _texts(_FOLDER / "wording"), document.get("wording")
    if isinstance(named, str) and named not in wordings:
        found.append(
            Fault(("wording",), f"There is no wording {named!r}.", nearest(named, wordings))
        )
    wording = _parse(wordings.get(str(named)) or [*wordings.values()][-1])
    if found := found + validation.faults(document, base, wording):
        raise MethodologyError(located(found, text))
    return _built(document, wording)


def _texts(folder: Any) -> dict[str, str]:
    found = (entry for entry in folder.iterdir() if entry.name.endswith(".toml"))
    return dict(sorted((e.name.removesuffix(".toml"), e.read_text("utf-8")) for e in found))


def _inherited(methodology: str, sources: Mapping[str, str]) -> Document:
    """A file that has passed the checks, with all that it inherits."""
    chain = [_parse(sources[methodology])]
    while "extends" in chain[-1]:
        chain.append(_parse(sources[chain[-1]["extends"]]))
    return reduce(lambda base, own: extended(base, own, []), reversed(chain))


def _built(document: Document, wording: Document) -> Methodology:
    """The shared texts are copied in, so that the digest covers every word of a record."""
    whole = {key: value for key, value in document.items() if key != "wording"}
    for section in ("messages", "terms"):
        own = {name: _in_both(text) for name, text in document.get(section, {}).items()}
        whole[section] = wording[section] | own
    for section in SECTIONS:
        whole[section] = {
            name: _with_texts(wording["rules"][part["rule"]] | part, "title", "text", "ruling")
            for name, part in document.get(section, {}).items()
        }
    whole["publication"] = _with_texts(document["publication"], "bank", "title")
    return from_body(canonical_json(spelled(whole)))


def _with_texts(table: Document, *names: str) -> Document:
    return table | {name: _in_both(table[name]) for name in names if name in table}


def _in_both(text: Document | str) -> Document:
    return {"en": text, "ru": text} if isinstance(text, str) else text


def _parse(text: str) -> Document:
    try:
        document: Document = _plain(tomllib.loads(text, parse_float=Decimal))
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise MethodologyError([Fault((), f"It is not valid TOML: {error}.")]) from error
    return document


def _plain(value: Any) -> Any:
    """As JSON would have it. What is no usable number becomes text, and is refused as such."""
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < _MOST_DIGITS:
        return int(value) if value == int(value) else value
    return value if isinstance(value, int | str) else str(value)
