"""Signing the log: its keys and checkpoints."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from attrs import frozen
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from sqlalchemy import Connection

from ledger.errors import LedgerError
from ledger.proof import merkle
from ledger.proof.keyring import Keyring
from ledger.proof.notes import Note, PublicKey, TreeHead, decoded, encoded
from ledger.reports.files import check_writable, write_whole
from ledger.services.context import Context, stated_reason
from ledger.store import log, tree


@frozen(kw_only=True)
class Key:
    id: str
    key: str  # the public key, as `verify --key` reads it
    current: bool
    reason: str | None  # why it took over from the one before
    recorded_at: str
    recorded_by: str


@frozen(kw_only=True)
class Checkpoint:
    origin: str
    size: int
    root: str
    key: str
    note: str  # the signed text
    key_file: str  # where the private key is
    key_is_new: bool


@frozen
class Signer:
    """The log at one size, and the key that then held."""

    head: TreeHead
    key: PublicKey
    secret: Ed25519PrivateKey

    def sign(self, text: object) -> str:
        return str(Note.sign(str(text), self.head.origin, self.secret))


def public_key(origin: str, entry: log.Entry) -> PublicKey:
    return PublicKey(origin, decoded(entry.payload["public_key"]))


def checkpoint(context: Context, out: str | Path | None = None) -> Checkpoint:
    context.require("read")
    if out is not None:
        check_writable(Path(out))
    is_new = ensure_key(context)
    with context.database.reading() as connection:
        signing = signer(context, connection)
    head, note = signing.head, signing.sign(signing.head)
    if out is not None:
        write_whole(Path(out), [note.encode()])
    return Checkpoint(
        origin=head.origin,
        size=head.size,
        root=encoded(head.root),
        key=str(signing.key),
        note=note,
        key_file=str(Keyring().path_of(signing.key.raw)),
        key_is_new=is_new,
    )


def consistency(connection: Connection, earlier: TreeHead, head: TreeHead) -> list[str]:
    if (proof := _proof_between(connection, earlier, head)) is None:
        message = (
            "The log does not begin with what that checkpoint signs. "
            "Run `fairledger verify --checkpoint FILE`."
        )
        raise LedgerError("INCONSISTENT", message)
    return list(map(encoded, proof))


def _proof_between(connection: Connection, earlier: TreeHead, head: TreeHead) -> list[bytes] | None:
    proof = tree.consistency_proof(connection, earlier.size, head.size)
    holds = merkle.extends(head.size, head.root, earlier.size, earlier.root, proof)
    return proof if holds and earlier.origin == head.origin else None


def ensure_key(context: Context) -> bool:
    """Whether it had to make the first."""
    with context.database.reading() as connection:
        if log.numbers_of(connection, "key"):
            return False
        if size := log.head(connection):
            _refuse_a_fork(context, tree.head(connection, size))
    try:
        context.require("manage keys")
    except LedgerError:
        message = "The ledger has no signing key yet. An admin's `fairledger checkpoint` makes it."
        raise LedgerError("FORBIDDEN", message) from None
    with context.database.writing() as connection:
        if is_first := not log.numbers_of(connection, "key"):
            _add_key(context, connection, None)
    return is_first


def signer(context: Context, connection: Connection) -> Signer:
    """For the log as the connection sees it."""
    head, keyring = tree.head(connection, log.head(connection)), Keyring()
    key = public_key(head.origin, log.of_kind(connection, "key")[-1])
    if not (secret := keyring.secret(key.raw)):
        message = (
            f"The ledger's private key is not at {keyring.path_of(key.raw)}. Set FAIRLEDGER_KEYS "
            "to its folder. If it is lost, `fairledger key rotate` makes another."
        )
        raise LedgerError("KEY_MISSING", message)
    _refuse_a_fork(context, head)
    keyring.remember(head, context.database.backend.place)
    return Signer(head, key, secret)


def _refuse_a_fork(context: Context, head: TreeHead) -> None:
    """A signature on a log that was rewritten would vouch for the rewriting."""
    last = Keyring().last_signed(head.origin, context.database.backend.place)
    if last is None or last == head:
        return
    with context.database.reading() as connection:  # afresh: another may just have signed more
        latest = tree.head(connection, log.head(connection))
        if _proof_between(connection, last, latest) is not None:
            return
    message = (
        "The log no longer begins with what was last signed here: it was cut short, rewritten, or "
        "restored from a backup. Run `fairledger verify`. To go on from it as it is, run "
        "`fairledger key rotate`, and tell your auditors."
    )
    raise LedgerError("INCONSISTENT", message)


def rotate(context: Context, reason: str) -> Key:
    """The old key signs nothing more. What it signed stays good."""
    context.require("manage keys")
    reason = stated_reason(reason, "new key")
    with context.database.writing() as connection:
        _add_key(context, connection, reason)
        head, key = tree.head(connection, log.head(connection)), _keys(connection)[-1]
    Keyring().remember(head, context.database.backend.place)
    return key


def list_keys(context: Context, out: str | Path | None = None) -> list[Key]:
    context.require("read")
    with context.database.reading() as connection:
        keys = _keys(connection)
    if out is not None:
        if not keys:
            message = "The ledger has no signing key yet. `fairledger checkpoint` makes it."
            raise LedgerError("NOT_FOUND", message)
        check_writable(Path(out))
        write_whole(Path(out), [f"{each.key}\n".encode() for each in keys])
    return keys


def _add_key(context: Context, connection: Connection, reason: str | None) -> None:
    payload = {"algorithm": "ed25519", "public_key": encoded(Keyring().make()), "reason": reason}
    log.append(connection, "key", context.actor.name, [payload])


def _keys(connection: Connection) -> list[Key]:
    entries = log.of_kind(connection, "key")
    return list(_views(tree.head(connection, 1).origin, entries)) if entries else []


def _views(origin: str, entries: Sequence[log.Entry]) -> Iterable[Key]:
    for entry in entries:
        yield Key(
            id=str(entry.seq),
            key=str(public_key(origin, entry)),
            current=entry is entries[-1],
            reason=entry.payload["reason"],
            recorded_at=entry.time,
            recorded_by=entry.actor,
        )
