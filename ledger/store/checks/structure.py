"""The tables, columns, indexes and triggers themselves."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, Inspector, Table, inspect
from sqlalchemy.types import NullType, TypeEngine
from sqlmodel import SQLModel

from ledger.store.backend import Backend
from ledger.store.checks.tally import Tally


def check(connection: Connection, backend: Backend, tally: Tally) -> set[str]:
    """Returns the tables that lack a part, and so cannot be read."""
    with tally.reading(connection, backend, "database"):
        for fault in backend.faults(connection):
            tally.add("database", None, fault)
    inspector, unreadable = inspect(connection), set()
    held = inspector.get_table_names()
    for name, table in SQLModel.metadata.tables.items():
        if name not in held:
            tally.add(name, None, "The table is missing.")
            unreadable.add(name)
            continue
        if not _check_columns(inspector, table, tally):
            unreadable.add(name)
        _check_keys(inspector, table, tally)

    expected, found = backend.guards(), backend.triggers(connection)
    for name, definition in expected.items():
        if name not in found or found[name][1] != definition:
            state = "altered or disabled" if name in found else "missing"
            tally.add(name.partition("_guard_")[0], name, f"The trigger is {state}.")
    for name, (on, _) in found.items():
        if name not in expected and on in SQLModel.metadata.tables:
            tally.add(on, name, "The trigger is not Fairledger's.")
    return unreadable


def _check_columns(inspector: Inspector, table: Table, tally: Tally) -> bool:
    """Whether they are all there."""
    held = {each["name"]: each for each in inspector.get_columns(table.name)}
    for name in sorted(held.keys() - table.c.keys()):
        tally.add(table.name, name, "The column is added.")
    for name, column in table.c.items():
        if not (found := held.get(name)):
            tally.add(table.name, name, "The column is missing.")
        elif (_spelled(found["type"], inspector), found["nullable"]) != (
            _spelled(column.type, inspector),
            column.nullable,
        ):
            tally.add(table.name, name, "The column's type is altered.")
    return held.keys() >= {*table.c.keys()}


def _spelled(kind: TypeEngine[Any], inspector: Inspector) -> str | None:
    return None if isinstance(kind, NullType) else kind.compile(inspector.dialect)


def _check_keys(inspector: Inspector, table: Table, tally: Tally) -> None:
    """An administrator may add an index, if it refuses no row."""
    key = inspector.get_pk_constraint(table.name)["constrained_columns"]
    unique = [each["column_names"] for each in inspector.get_unique_constraints(table.name)]
    if (key, unique) != (table.primary_key.columns.keys(), [[c.name] for c in table.c if c.unique]):
        tally.add(table.name, None, "Its keys are altered.")
    held = {each["name"]: each for each in inspector.get_indexes(table.name)}
    for index in table.indexes:
        found: Mapping[str, Any] = held.pop(index.name, {})
        partial = any(option.endswith("_where") for option in found.get("dialect_options", ()))
        shape = found.get("column_names"), bool(found.get("unique")), partial
        if shape != (index.columns.keys(), bool(index.unique), False):
            tally.add(table.name, index.name, "The index is missing or altered.")
    for name, added in held.items():
        if added["unique"] and "duplicates_constraint" not in added:
            tally.add(table.name, name, "The unique index is not Fairledger's.")
