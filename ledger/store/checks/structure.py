"""The tables, columns, indexes and triggers themselves."""

from sqlalchemy import Connection, inspect
from sqlmodel import SQLModel

from ledger.store.backend import Backend
from ledger.store.checks.tally import Tally


def check(connection: Connection, backend: Backend, tally: Tally) -> set[str]:
    """Returns the tables that lack a part, and so cannot be read."""
    with tally.reading(connection, backend, "database"):
        for fault in backend.faults(connection):
            tally.add("database", None, f"Its own check says: {fault}.")
    inspector, unreadable = inspect(connection), set()
    held = inspector.get_table_names()
    for name, table in SQLModel.metadata.tables.items():
        if name not in held:
            tally.add(name, None, "The table is missing.")
            unreadable.add(name)
            continue
        for column in sorted({*table.c.keys()} ^ {c["name"] for c in inspector.get_columns(name)}):
            tally.add(name, column, f"The column is {'missing' if column in table.c else 'added'}.")
            unreadable |= {name} if column in table.c else set()
        indexes = {each["name"]: each["column_names"] for each in inspector.get_indexes(name)}
        for index in table.indexes:
            if indexes.get(index.name) != index.columns.keys():
                tally.add(name, index.name, "The index is missing or altered.")

    expected, found = backend.guards(), backend.triggers(connection)
    for name, definition in expected.items():
        if name not in found or found[name][1] != definition:
            state = "altered or disabled" if name in found else "missing"
            tally.add(name.partition("_guard_")[0], name, f"The trigger is {state}.")
    for name, (on, _) in found.items():
        if name not in expected and on in SQLModel.metadata.tables:
            tally.add(on, name, "The trigger is not Fairledger's.")
    return unreadable
