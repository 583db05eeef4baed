"""The options of an import, checked: those given outright, and those of a mapping file."""

import codecs
import tomllib
from collections.abc import Mapping
from typing import Any

from attrs import evolve, fields_dict

from ledger.errors import LedgerError, Problem
from ledger.readers import cells, charsets, limits
from ledger.readers.cells import BadCell, shown
from ledger.readers.files import SourceFile
from ledger.readers.options import DATE_ORDERS, DECIMAL_MARKS, Options
from ledger.readers.plain import PLAIN_TABLES, quote_source
from ledger.readers.tables import Unreadable

_COLUMNS = {c.name for table in PLAIN_TABLES for c in table.columns} | {"ticker"}


def _encoding(name: str) -> str:
    try:
        if b"A,1\n".decode(name, "replace") == "A,1\n":
            return codecs.lookup(name).name
    except (LookupError, ValueError):
        pass
    raise BadCell(f"{shown(name)} is not an encoding that is read.", "Name one such as cp866.")


_CHECKS: dict[str, cells.Parse] = {
    "date": cells.day,
    "portfolio": cells.name,
    "source": quote_source,
    "date_order": cells.one_of(DATE_ORDERS),
    "decimal": lambda cell: cells.one_of(DECIMAL_MARKS)(
        {".": "point", ",": "comma"}.get(cell, cell)
    ),
    "encoding": _encoding,
    "table": cells.one_of(table.name for table in PLAIN_TABLES),
}


def checked(given: Options, mapping: SourceFile | None = None) -> Options:
    """What is given outright counts before what the mapping file says."""
    options = given
    if mapping is not None:
        try:
            options = evolve(_checked(_parsed(mapping.content)), **given.given())
        except (BadCell, Unreadable) as bad:
            column = bad.column if isinstance(bad, BadCell) else None
            problem = Problem(file=mapping.name, section=column, cause=bad.cause, remedy=bad.remedy)
            raise LedgerError("BAD_INPUT", "Nothing was imported.", [problem]) from None
    try:
        return _checked(options.given())
    except BadCell as bad:
        raise LedgerError("BAD_ARGUMENT", f"{bad.column}: {bad.cause} {bad.remedy}") from None


def _parsed(content: bytes) -> dict[str, Any]:
    if len(content) > limits.MEGABYTE:
        raise Unreadable("It is larger than 1 MB.", "Check that it is the mapping file.")
    try:
        return tomllib.loads(content.decode(charsets.encoding_of(content, None)))
    except (ValueError, RecursionError) as error:
        remedy = (
            'Write it as TOML, with headers in quotes: [columns], then "Бумага" = "instrument".'
        )
        raise Unreadable(f"It is not a mapping file: {error}.", remedy) from None


def _checked(given: Mapping[str, Any]) -> Options:
    sound: dict[str, Any] = {}
    for name, value in given.items():
        try:
            sound[name] = _setting(name, value)
        except BadCell as bad:
            raise BadCell(bad.cause, bad.remedy, name) from None
    return Options(**sound)


def _setting(name: str, value: object) -> object:
    if name in _CHECKS:
        return _CHECKS[name](str(value).strip())
    if name == "sheets" and isinstance(value, list | tuple):
        return [cells.text(str(each)) for each in value]
    if name == "columns" and isinstance(value, Mapping):
        return {cells.text(header): _column(each) if each else "" for header, each in value.items()}
    if name == "values" and isinstance(value, Mapping):
        if all(isinstance(words, Mapping) for words in value.values()):
            return {
                _column(column): {cells.text(a): cells.text(str(b)) for a, b in words.items()}
                for column, words in value.items()
            }
    elif name not in fields_dict(Options):
        raise BadCell("There is no such setting.", f"Use: {', '.join(fields_dict(Options))}.")
    remedy = 'Write sheets = ["Name"], a table [columns], and tables such as [values.side].'
    raise BadCell("It has the wrong shape.", remedy)


def _column(name: object) -> str:
    if not isinstance(name, str) or name not in _COLUMNS:
        remedy = 'Write "Your header" = "column". `fairledger template` lists the columns.'
        raise BadCell(f"No table has a column {shown(str(name))}.", remedy)
    return name
