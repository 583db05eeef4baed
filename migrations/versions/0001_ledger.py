"""The log, its content, and the projections.

Never use Alembic's batch mode on the four guarded tables: it drops their triggers.
"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

SEQUENCE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _column(name: str, kind: Any, **options: Any) -> "sa.Column[Any]":
    return sa.Column(name, kind, **{"nullable": False, **options})


def _key(name: str, kind: Any = SEQUENCE) -> "sa.Column[Any]":
    return _column(name, kind, primary_key=True, autoincrement=name == "id")


def upgrade() -> None:
    _evidence()
    _projections()


def _evidence() -> None:
    op.create_table(
        "entry",
        _key("seq"),
        _column("kind", sa.String),
        _column("time", sa.String),
        _column("actor", sa.String),
        _column("payload_digest", sa.LargeBinary),
        _column("hash", sa.LargeBinary),
    )
    _guard("entry", "NEW.seq IS NOT (SELECT coalesce(max(seq), 0) + 1 FROM entry)")
    op.create_table("payload", _key("seq"), _column("body", sa.LargeBinary))
    _guard("payload", "EXISTS (SELECT 1 FROM payload WHERE seq = NEW.seq)")
    for name in ("block", "source_file"):
        op.create_table(
            name,
            _key("id"),
            _column("digest", sa.LargeBinary, unique=True),
            _column("body", sa.LargeBinary),
        )
        _guard(name, f"EXISTS (SELECT 1 FROM {name} WHERE digest = NEW.digest OR id = NEW.id)")


def _guard(table: str, bad_insert: str) -> None:
    """INSERT OR REPLACE deletes without firing a delete trigger, so inserts are guarded too."""
    for action, condition in (("UPDATE", "1"), ("DELETE", "1"), ("INSERT", bad_insert)):
        op.execute(
            f"CREATE TRIGGER {table}_guard_{action.lower()} BEFORE {action} ON {table} "
            f"WHEN {condition} BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
        )


def _projections() -> None:
    op.create_table("data_import", _key("seq"), _column("retracted_seq", SEQUENCE, nullable=True))
    op.create_table(
        "fact",
        _key("id"),
        *(_column(name, sa.String) for name in ("kind", "period", "subject")),
        _column("seq", SEQUENCE),
        _column("learned_seq", SEQUENCE),
        _column("body", sa.LargeBinary),
    )
    op.create_index(
        "fact_by_period", "fact", ["kind", "period", "subject", "seq", "learned_seq"], unique=True
    )
    op.create_table(
        "methodology",
        _key("name", sa.String),
        _key("version", sa.Integer),
        _column("digest", sa.String),
        _column("seq", SEQUENCE),
    )
    op.create_table(
        "valuation",
        _key("seq"),
        _column("date", sa.Date),
        _column("methodology", sa.String),
        _column("methodology_version", sa.Integer),
        *(_column(name, sa.String) for name in ("portfolio", "instrument", "security")),
        _column("version", sa.Integer),
        _column("digest", sa.LargeBinary),
        _column("status", sa.String),
        _column("level", sa.Integer, nullable=True),
        _column("quantity", sa.String),
        *(_column(name, sa.String, nullable=True) for name in ("currency", "price", "fair_value")),
        _column("awaits", sa.String, nullable=True),
        _column("superseded_seq", SEQUENCE, nullable=True),
        _column("voided_seq", SEQUENCE, nullable=True),
    )
    chain = ["date", "methodology", "portfolio", "instrument", "version"]
    op.create_index("valuation_chain", "valuation", chain, unique=True)
    op.create_index("valuation_by_security", "valuation", ["security", "date"])
    op.create_index("valuation_awaiting", "valuation", ["awaits", "date"])
    op.create_table(
        "record",
        _key("seq"),
        _column("kind", sa.String),
        _column("date", sa.Date),
        _column("first", sa.Date),
        _column("methodology", sa.String),
        _column("methodology_version", sa.Integer),
        *(_column(name, sa.String) for name in ("portfolio", "instrument", "security")),
        _column("version", sa.Integer),
        _column("digest", sa.LargeBinary),
        _column("failed", sa.Boolean),
        _column("superseded_seq", SEQUENCE, nullable=True),
        _column("voided_seq", SEQUENCE, nullable=True),
    )
    op.create_index(
        "record_chain", "record", [*chain[:2], "kind", "first", *chain[2:]], unique=True
    )
    op.create_index("record_by_security", "record", ["security", "date"])
    op.create_table("security_name", _key("name", sa.String), _key("security", sa.String))
    op.create_table(
        "pin",
        _key("seq"),
        _column("portfolio", sa.String),
        _column("first", sa.Date),
        _column("methodology", sa.String),
        _column("methodology_version", sa.Integer),
    )
    op.create_table(
        "judgement",
        _key("seq"),
        _column("security", sa.String, nullable=True),
        _column("first", sa.Date),
        _column("last", sa.Date, nullable=True),
        _column("status", sa.String),
        _column("decided_seq", SEQUENCE, nullable=True),
        _column("withdrawn_seq", SEQUENCE, nullable=True),
        _column("withdrawn_from", sa.Date, nullable=True),
    )
    op.create_index("judgement_by_status", "judgement", ["status", "last"])
    op.create_index("judgement_by_security", "judgement", ["security", "last"])
    op.create_table(
        "ledger_user",
        _key("name", sa.String),
        _column("role", sa.String),
        _column("token_digest", sa.String, unique=True),
        _column("seq", SEQUENCE),
    )
