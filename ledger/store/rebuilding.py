"""Filling tables whole: projections from the evidence, and a copy from its original."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from sqlalchemy import Connection, Table, delete, insert, select
from sqlalchemy.exc import IntegrityError
from sqlmodel import SQLModel

from calc.canonical import Document
from ledger.errors import damaged
from ledger.store import chains, log
from ledger.store.backend import Backend
from ledger.store.contents import BLOCKS, pack
from ledger.store.derived import CHAINED, FACT, PROJECTIONS, Derivation, Derived
from ledger.store.guards import EVIDENCE

TABLES = [*(SQLModel.metadata.tables[name] for name in EVIDENCE), *PROJECTIONS]


def copy(table: Table, source: Connection, target: Connection) -> None:
    """Content is read in the order stored, which spares a seek for each row."""
    query = select(table).order_by(table.c.seq) if table.name == "entry" else select(table)
    at_once = 1 if table.name == "source_file" else 500
    if table.name == "dictionary":  # a new ledger already has its own
        target.execute(delete(table))
    try:
        for rows in source.execute(query.execution_options(yield_per=at_once)).partitions():
            target.execute(insert(table), [row._asdict() for row in rows])
    except (IntegrityError, TypeError, ValueError):
        raise damaged(f"a row of {table.name}") from None


def restore_structure(connection: Connection, backend: Backend) -> None:
    """Put back the triggers, indexes and any projection that was dropped. `rebuild` fills them."""
    for table in TABLES:
        table.create(connection, checkfirst=True)
        if table in PROJECTIONS:
            connection.execute(delete(table))  # or a false row could keep a unique index out
        for index in table.indexes:
            index.drop(connection, checkfirst=True)
            index.create(connection)
    backend.remove_guards(connection)
    backend.install_guards(connection)


def rebuild(connection: Connection) -> None:
    """The caller holds the writer's lock, and has checked the evidence."""
    for table in PROJECTIONS:
        connection.execute(delete(table))
    derivation = Derivation()
    for page in log.pages(connection):
        derivation.take_hashes(row.hash for row in page)
        for row in page:
            if body := row.body:
                derivation.take(row.entry(body))
        _write(connection, derivation.drain())
    _insert(connection, derivation.rest())


def _write(connection: Connection, derived: Derived) -> None:
    _insert(connection, derived.rows)
    ends = defaultdict[str, dict[int, int]](dict)
    for seq, column, by in derived.ends:
        ends[column][seq] = by
    for table in CHAINED:  # each record is in one of them
        for column, ended in ends.items():
            chains.end(connection, table, column, ended)
    for filing in derived.filings:
        if not (body := BLOCKS.get(connection, [filing.digest]).get(filing.digest)):
            raise damaged(f"block {filing.digest}")
        _insert(connection, {FACT: [r | {"body": pack(r["body"])} for r in filing.rows(body)]})


def _insert(connection: Connection, rows: Mapping[Table, Sequence[Document]]) -> None:
    for table, own in rows.items():
        if own:
            connection.execute(insert(table), own)
