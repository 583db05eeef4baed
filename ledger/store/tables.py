"""The tables. Numbers that must be exact are text: SQLite would round a decimal column."""

import datetime as dt

from sqlalchemy import BigInteger, Index, Integer, String, Table
from sqlalchemy.types import TypeEngine
from sqlmodel import AutoString, Field, SQLModel

# In SQLite a column must be called INTEGER to be the row's own key; it holds 64 bits all the same.
SEQUENCE: TypeEngine[int] = BigInteger().with_variant(Integer(), "sqlite")
_NOT_GENERATED = {"autoincrement": False}


# The evidence. Triggers refuse any change to these four, but for a disposal.


class Entry(SQLModel, table=True):
    __table_args__ = (Index("entry_by_kind", "kind", "seq"),)

    seq: int = Field(primary_key=True, sa_type=SEQUENCE, sa_column_kwargs=_NOT_GENERATED)
    kind: str
    time: str
    actor: str
    payload_digest: bytes
    hash: bytes


class Payload(SQLModel, table=True):
    seq: int = Field(primary_key=True, sa_type=SEQUENCE, sa_column_kwargs=_NOT_GENERATED)
    body: bytes


class Block(SQLModel, table=True):
    digest: bytes = Field(primary_key=True)
    body: bytes


class SourceFile(SQLModel, table=True):
    __tablename__ = "source_file"

    digest: bytes = Field(primary_key=True)
    body: bytes


# Projections: all that they hold can be derived from the evidence and the release.


class Dictionary(SQLModel, table=True):
    """A copy of what bodies are compressed with, for whoever reads them without Fairledger."""

    id: int = Field(primary_key=True, sa_column_kwargs=_NOT_GENERATED)
    content: bytes


class TreeNode(SQLModel, table=True):
    """A full subtree of the Merkle tree."""

    __tablename__ = "tree_node"

    # The last entry of its left half, which no other node shares.
    split: int = Field(primary_key=True, sa_type=SEQUENCE, sa_column_kwargs=_NOT_GENERATED)
    hash: bytes


class Disposed(SQLModel, table=True):
    """An entry whose payload was disposed of."""

    __table_args__ = (Index("disposed_by_date", "date"),)

    seq: int = Field(primary_key=True, sa_type=SEQUENCE, sa_column_kwargs=_NOT_GENERATED)
    date: dt.date | None  # of a record; an import has neither this nor the next
    methodology: str | None
    disposal_seq: int = Field(sa_type=SEQUENCE)


class Import(SQLModel, table=True):
    __tablename__ = "data_import"

    seq: int = Field(primary_key=True, sa_type=SEQUENCE, sa_column_kwargs=_NOT_GENERATED)
    retracted_seq: int | None = Field(sa_type=SEQUENCE)


class Fact(SQLModel, table=True):
    """What one import said of one subject in one period."""

    kind: str = Field(primary_key=True)
    period: str = Field(primary_key=True)
    subject: str = Field(primary_key=True)
    seq: int = Field(primary_key=True, sa_type=SEQUENCE)  # the import, which decides precedence
    # The import, or a retraction that filed a repeat.
    learned_seq: int = Field(primary_key=True, sa_type=SEQUENCE)
    body: bytes


class Methodology(SQLModel, table=True):
    name: str = Field(primary_key=True)
    version: int = Field(primary_key=True, sa_column_kwargs=_NOT_GENERATED)
    digest: str
    seq: int = Field(sa_type=SEQUENCE)


class Valuation(SQLModel, table=True):
    __table_args__ = (
        Index(
            "valuation_chain",
            *("date", "methodology", "portfolio", "instrument", "version"),
            unique=True,
        ),
        Index("valuation_by_security", "security", "date"),
        Index("valuation_awaiting", "awaits", "date"),
        # For pages, as recorded and by size. With the ends in it, an index answers a count alone.
        Index("valuation_by_date", "date", "seq", "level", "superseded_seq", "voided_seq"),
        Index("valuation_by_size", "day", "size", "level"),
        Index("valuation_by_portfolio", "portfolio", "seq"),
        Index("valuation_by_portfolio_and_size", "portfolio", "day", "size"),
    )

    seq: int = Field(primary_key=True, sa_type=SEQUENCE, sa_column_kwargs=_NOT_GENERATED)
    date: dt.date
    methodology: str
    methodology_version: int
    portfolio: str
    instrument: str  # as the position names it
    security: str  # its ISIN, else its code
    version: int
    digest: bytes
    status: str
    level: int | None
    quantity: str
    currency: str | None
    price: str | None
    fair_value: str | None
    before_monitoring: str | None  # the price, where monitoring led to an adjustment
    impaired: str | None  # `yes`, as in a block's row
    # These two are to sort by. Indexes on the date itself would also draw in the queries that
    # read whole dates, and make them jump about the table in the order of size.
    day: int  # the date's ordinal
    size: int = Field(sa_type=BigInteger)  # kopecks with no sign; -1 if not valued
    awaits: str | None  # the codes by which it calls for a judgement, between spaces
    superseded_seq: int | None = Field(sa_type=SEQUENCE)
    voided_seq: int | None = Field(sa_type=SEQUENCE)


class Record(SQLModel, table=True):
    """A record of monitoring, of a calibration or of a journal."""

    __table_args__ = (
        Index(
            "record_chain",
            *("date", "methodology", "kind", "first", "portfolio", "instrument", "version"),
            unique=True,
        ),
        Index("record_by_security", "security", "date"),
    )

    seq: int = Field(primary_key=True, sa_type=SEQUENCE, sa_column_kwargs=_NOT_GENERATED)
    kind: str
    date: dt.date
    first: dt.date  # of a journal's span; otherwise the date
    methodology: str
    methodology_version: int
    portfolio: str  # this and the next two are empty for a record about the whole bank
    instrument: str
    security: str
    version: int
    digest: bytes
    failed: bool  # whether some check did
    superseded_seq: int | None = Field(sa_type=SEQUENCE)
    voided_seq: int | None = Field(sa_type=SEQUENCE)


class SecurityName(SQLModel, table=True):
    """Each name under which a valued security is known."""

    __tablename__ = "security_name"

    name: str = Field(primary_key=True)
    security: str = Field(primary_key=True)


class SecurityTitle(SQLModel, table=True):
    """Each full name that a valued security has had, folded for searching."""

    __tablename__ = "security_title"

    name: str = Field(primary_key=True)
    security: str = Field(primary_key=True)


class Pin(SQLModel, table=True):
    seq: int = Field(primary_key=True, sa_type=SEQUENCE, sa_column_kwargs=_NOT_GENERATED)
    portfolio: str
    first: dt.date
    methodology: str
    methodology_version: int


class Judgement(SQLModel, table=True):
    """A proposal, and the entries that decided and withdrew it."""

    __table_args__ = (
        Index("judgement_by_status", "status", "last"),
        Index("judgement_by_security", "security", "last"),
    )

    seq: int = Field(primary_key=True, sa_type=SEQUENCE, sa_column_kwargs=_NOT_GENERATED)
    security: str | None  # its ISIN, else its code
    first: dt.date
    last: dt.date | None
    status: str  # proposed, approved, rejected, or withdrawn before it was decided
    decided_seq: int | None = Field(sa_type=SEQUENCE)
    withdrawn_seq: int | None = Field(sa_type=SEQUENCE)
    withdrawn_from: dt.date | None


class User(SQLModel, table=True):
    __tablename__ = "ledger_user"

    name: str = Field(primary_key=True)
    role: str
    seq: int = Field(sa_type=SEQUENCE)


class Credential(SQLModel, table=True):
    """A token, or an account of single sign-on, by which a user is known."""

    __table_args__ = (Index("credential_by_mark", "mark"),)

    seq: int = Field(primary_key=True, sa_type=SEQUENCE, sa_column_kwargs=_NOT_GENERATED)
    name: str
    mark: str  # what it is looked up by
    expires: str | None
    revoked_seq: int | None = Field(sa_type=SEQUENCE)


class Request(SQLModel, table=True):
    """A request that came with an idempotency key, and was carried out."""

    seq: int = Field(primary_key=True, sa_type=SEQUENCE, sa_column_kwargs=_NOT_GENERATED)
    key_digest: str = Field(unique=True)


# Text is compared by code point, as SQLite and Python do, whatever a server's language.
for _table in SQLModel.metadata.tables.values():
    for _column in _table.c:
        if isinstance(_column.type, AutoString):
            _column.type = String().with_variant(String(collation="C"), "postgresql")


def table(model: type[SQLModel]) -> Table:
    """The model's table, for reading and writing in bulk rather than object by object."""
    return SQLModel.metadata.tables[str(model.__tablename__)]
