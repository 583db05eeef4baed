"""The log, its content, and the projections. The store puts the triggers on afterwards."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from ledger.store.contents import dictionary_rows

revision = "0001"
down_revision = None

SEQUENCE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
# Compared by code point, as SQLite and Python do, whatever the server's language.
TEXT = sa.String().with_variant(sa.String(collation="C"), "postgresql")


def _column(name: str, kind: Any, **options: Any) -> "sa.Column[Any]":
    return sa.Column(name, kind, **{"nullable": False, **options})


def _key(name: str, kind: Any = SEQUENCE) -> "sa.Column[Any]":
    return _column(name, kind, primary_key=True, autoincrement=False)


def upgrade() -> None:
    _evidence()
    _projections()
    _access()


def _evidence() -> None:
    op.create_table(
        "entry",
        _key("seq"),
        _column("kind", TEXT),
        _column("time", TEXT),
        _column("actor", TEXT),
        _column("payload_digest", sa.LargeBinary),
        _column("hash", sa.LargeBinary),
    )
    op.create_index("entry_by_kind", "entry", ["kind", "seq"])
    op.create_table("payload", _key("seq"), _column("body", sa.LargeBinary))
    for name in ("block", "source_file"):
        op.create_table(name, _key("digest", sa.LargeBinary), _column("body", sa.LargeBinary))


def _projections() -> None:
    held = op.create_table("dictionary", _key("id", sa.Integer), _column("content", sa.LargeBinary))
    op.bulk_insert(held, dictionary_rows())
    op.create_table("tree_node", _key("split"), _column("hash", sa.LargeBinary))
    op.create_table(
        "disposed",
        _key("seq"),
        _column("date", sa.Date, nullable=True),
        _column("methodology", TEXT, nullable=True),
        _column("disposal_seq", SEQUENCE),
    )
    op.create_index("disposed_by_date", "disposed", ["date"])
    op.create_table("data_import", _key("seq"), _column("retracted_seq", SEQUENCE, nullable=True))
    op.create_table(
        "fact",
        *(_key(name, TEXT) for name in ("kind", "period", "subject")),
        _key("seq"),
        _key("learned_seq"),
        _column("body", sa.LargeBinary),
    )
    op.create_table(
        "methodology",
        _key("name", TEXT),
        _key("version", sa.Integer),
        _column("digest", TEXT),
        _column("seq", SEQUENCE),
    )
    op.create_table(
        "valuation",
        _key("seq"),
        _column("date", sa.Date),
        _column("methodology", TEXT),
        _column("methodology_version", sa.Integer),
        *(_column(name, TEXT) for name in ("portfolio", "instrument", "security")),
        _column("version", sa.Integer),
        _column("digest", sa.LargeBinary),
        _column("status", TEXT),
        _column("level", sa.Integer, nullable=True),
        _column("quantity", TEXT),
        *(_column(name, TEXT, nullable=True) for name in ("currency", "price", "fair_value")),
        *(_column(name, TEXT, nullable=True) for name in ("before_monitoring", "impaired")),
        _column("day", sa.Integer),
        _column("size", sa.BigInteger),
        _column("awaits", TEXT, nullable=True),
        _column("superseded_seq", SEQUENCE, nullable=True),
        _column("voided_seq", SEQUENCE, nullable=True),
    )
    chain = ["date", "methodology", "portfolio", "instrument", "version"]
    op.create_index("valuation_chain", "valuation", chain, unique=True)
    op.create_index("valuation_by_security", "valuation", ["security", "date"])
    op.create_index("valuation_awaiting", "valuation", ["awaits", "date"])
    for name, columns in {
        "date": ["date", "seq", "level", "superseded_seq", "voided_seq"],
        "size": ["day", "size", "level"],
        "portfolio": ["portfolio", "seq"],
        "portfolio_and_size": ["portfolio", "day", "size"],
    }.items():
        op.create_index(f"valuation_by_{name}", "valuation", columns)
    op.create_table(
        "record",
        _key("seq"),
        _column("kind", TEXT),
        _column("date", sa.Date),
        _column("first", sa.Date),
        _column("methodology", TEXT),
        _column("methodology_version", sa.Integer),
        *(_column(name, TEXT) for name in ("portfolio", "instrument", "security")),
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
    for name in ("security_name", "security_title"):
        op.create_table(name, _key("name", TEXT), _key("security", TEXT))
    op.create_table(
        "pin",
        _key("seq"),
        _column("portfolio", TEXT),
        _column("first", sa.Date),
        _column("methodology", TEXT),
        _column("methodology_version", sa.Integer),
    )
    op.create_table(
        "judgement",
        _key("seq"),
        _column("security", TEXT, nullable=True),
        _column("first", sa.Date),
        _column("last", sa.Date, nullable=True),
        _column("status", TEXT),
        _column("decided_seq", SEQUENCE, nullable=True),
        _column("withdrawn_seq", SEQUENCE, nullable=True),
        _column("withdrawn_from", sa.Date, nullable=True),
    )
    op.create_index("judgement_by_status", "judgement", ["status", "last"])
    op.create_index("judgement_by_security", "judgement", ["security", "last"])


def _access() -> None:
    op.create_table(
        "ledger_user", _key("name", TEXT), _column("role", TEXT), _column("seq", SEQUENCE)
    )
    op.create_table(
        "credential",
        _key("seq"),
        _column("name", TEXT),
        _column("mark", TEXT),
        _column("expires", TEXT, nullable=True),
        _column("revoked_seq", SEQUENCE, nullable=True),
    )
    op.create_index("credential_by_mark", "credential", ["mark"])
    op.create_table("request", _key("seq"), _column("key_digest", TEXT, unique=True))
