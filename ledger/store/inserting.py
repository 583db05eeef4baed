"""Inserting many rows, without the cost of converting each of their values."""

from collections.abc import Sequence
from functools import cache

from sqlalchemy import Connection, Table


def insert_rows(connection: Connection, table: Table, rows: Sequence[tuple[object, ...]]) -> None:
    """Each has the table's columns in order, and only integers, text and bytes."""
    if rows:
        connection.exec_driver_sql(_statement(table, connection.dialect.paramstyle), list(rows))


@cache
def _statement(table: Table, style: str) -> str:
    names = ", ".join(f'"{column.name}"' for column in table.c)
    marks = ", ".join("?" if style == "qmark" else "%s" for _ in table.c)
    return f'INSERT INTO "{table.name}" ({names}) VALUES ({marks})'
