"""Proofs that the log holds an entry, or extends an earlier checkpoint."""

from collections.abc import Sequence

from attrs import frozen
from sqlalchemy import Connection

from ledger.errors import LedgerError
from ledger.proof.held import Held, read_checkpoint
from ledger.proof.notes import TreeHead, encoded
from ledger.services.context import Context, sequence_number
from ledger.services.evidence import signing
from ledger.store import log, tree
from ledger.store.database import LAST_SEQUENCE, horizon


@frozen(kw_only=True)
class Proof:
    """Hashes are in base64. An entry's is the leaf hash of its `header`."""

    checkpoint: str
    header: str | None
    inclusion: Sequence[str] | None
    earlier_size: int | None
    consistency: Sequence[str] | None


@frozen(kw_only=True)
class Attestation:
    """The log at one size, with the proofs that were asked for."""

    origin: str
    size: int
    root: str
    note: str | None  # the signed text
    key: str | None
    unsigned: LedgerError | None  # why there is no note
    proof: Proof


def prove(
    context: Context, identifier: str | int | None = None, since: Held | None = None
) -> Proof:
    """Up to a checkpoint that is signed now. The first use makes the key."""
    context.require("read")
    if identifier is None and since is None:
        raise LedgerError("BAD_ARGUMENT", "Give an entry's id, an earlier checkpoint, or both.")
    earlier = None if since is None else read_checkpoint(since).head
    with context.database.reading() as connection:
        row = _entry(connection, identifier)
    signing.ensure_key(context)
    with context.database.reading() as connection:
        signer = signing.signer(context, connection)
        return _proof(connection, signer.head, signer.sign(signer.head), row, earlier)


def attest(
    context: Context, identifier: str | int | None = None, since: Held | None = None
) -> Attestation | None:
    """Signed where that can be done without recording anything. None for an empty log."""
    context.require("read")
    earlier = None if since is None else read_checkpoint(since).head
    with context.database.reading() as connection:
        row = _entry(connection, identifier)
        if not (size := log.head(connection)):
            return None
        head, note, key, unsigned = tree.head(connection, size), None, None, None
        try:
            signer = _signer(context, connection)
            note, key = signer.sign(head), str(signer.key)
        except LedgerError as error:
            unsigned = error
        proof = _proof(connection, head, note or str(head), row, earlier)
    named = {"origin": head.origin, "root": encoded(head.root)}
    return Attestation(**named, size=size, note=note, key=key, unsigned=unsigned, proof=proof)


def _signer(context: Context, connection: Connection) -> signing.Signer:
    if horizon(connection) != LAST_SEQUENCE:
        message = "Only the log as it now stands is signed. Ask without a sequence number."
        raise LedgerError("AS_OF", message)
    if not log.numbers_of(connection, "key"):
        message = "The ledger has no signing key yet. An admin's first checkpoint makes it."
        raise LedgerError("NO_KEY", message)
    return signing.signer(context, connection)


def _entry(connection: Connection, identifier: str | int | None) -> log.Stored | None:
    if identifier is None:
        return None
    row = next(log.stored(connection, [sequence_number(identifier) or 0]), None)
    if not row or row.seq > horizon(connection):
        raise LedgerError("NOT_FOUND", f"The log has no entry {identifier!r}.")
    return row


def _proof(
    connection: Connection,
    head: TreeHead,
    checkpoint: str,
    row: log.Stored | None,
    earlier: TreeHead | None,
) -> Proof:
    paths = tree.inclusion_proofs(connection, [row.seq] if row else [], head.size)
    return Proof(
        checkpoint=checkpoint,
        header=row.header.decode() if row else None,
        inclusion=list(map(encoded, paths[row.seq])) if row else None,
        earlier_size=earlier.size if earlier else None,
        consistency=signing.consistency(connection, earlier, head) if earlier else None,
    )
