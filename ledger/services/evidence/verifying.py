"""Verifying a ledger, and the two jobs that rest on that: rebuilding it and copying it."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Self

from attrs import evolve, frozen
from sqlalchemy import Connection

from ledger.errors import LedgerError
from ledger.proof.held import Held, SignedHead, read_checkpoint, read_keys
from ledger.proof.notes import PublicKey, encoded
from ledger.services.context import Context, stated_reason
from ledger.services.evidence.bundle_opening import BundleScope
from ledger.services.evidence.replaying import ReplayReport
from ledger.services.evidence.signing import public_key
from ledger.store import log, rebuilding
from ledger.store.checks import whole
from ledger.store.checks.tally import Discrepancy, Tally
from ledger.store.database import Database
from ledger.store.derived import MALFORMED

GIVEN, FROM_THE_LOG = "given", "log"


@frozen(kw_only=True)
class Verification:
    ok: bool
    findings: Sequence[Discrepancy]
    origin: str | None = None
    size: int = 0  # of the log
    root: str | None = None
    entries: int = 0  # that were checked; in a ledger, all of them
    disposed: int = 0
    blocks: int = 0
    files: int = 0
    keys: Sequence[str] = ()
    keys_from: str = FROM_THE_LOG
    checkpoint_size: int | None = None  # of the one that was given
    replay: ReplayReport | None = None  # of a bundle
    scope: BundleScope | None = None  # likewise

    @classmethod
    def of_unopened(cls, error: LedgerError) -> Self:
        """A ledger too altered to open is a finding. Any other refusal is raised again."""
        where = {"DAMAGED": "database", "UNKNOWN_SCHEMA": "alembic_version"}.get(error.code)
        if where is None:
            raise error
        return cls(ok=False, findings=[Discrepancy(where, None, error.message)])


@frozen(kw_only=True)
class Copy:
    source: str
    destination: str
    verification: Verification  # of the copy


def verify(
    context: Context, checkpoint: Held | None = None, key: Held | None = None
) -> Verification:
    context.require("read")
    signed = None if checkpoint is None else read_checkpoint(checkpoint)
    given = None if key is None else read_keys(key)
    tally = Tally()
    with context.database.reading() as connection:
        checked = _check(context, connection, tally, sizes=[signed.head.size] if signed else [])
    logged = logged_keys(checked.origin or "", checked.keys, tally)
    if given and not set(given) & {*logged.values()}:
        tally.add("key", None, "The log records none of the keys that were given.")
    if signed:
        check_signature(signed, given, logged, tally)
        _check_prefix(signed, checked, tally)
    return Verification(
        ok=not tally.counts,
        findings=tally.listed(),
        origin=checked.origin,
        size=checked.entries,
        root=encoded(checked.root),
        entries=checked.entries,
        disposed=checked.disposed,
        blocks=checked.blocks,
        files=checked.files,
        keys=[str(each) for each in given or logged.values()],
        keys_from=GIVEN if given else FROM_THE_LOG,
        checkpoint_size=signed.head.size if signed else None,
    )


def logged_keys(origin: str, entries: Sequence[log.Entry], tally: Tally) -> dict[int, PublicKey]:
    found = {}
    for entry in entries:
        try:
            found[entry.seq] = PublicKey.parse(str(public_key(origin, entry)))
        except MALFORMED:
            tally.add("key", entry.seq, "It is not a public key.")
    return found


def check_signature(
    signed: SignedHead,
    given: Sequence[PublicKey] | None,
    logged: dict[int, PublicKey],
    tally: Tally,
) -> None:
    """It must be signed by the key that the log, at that size, had in force."""
    signer = signed.note.signer(given or logged.values())
    in_force = [key for seq, key in logged.items() if seq <= signed.head.size][-1:]
    if not signer:
        whose = "that was given" if given else "in the log"
        tally.add("checkpoint", None, f"It has no valid signature by a key {whose}.")
    elif in_force and not signed.note.signer(in_force):
        tally.add("checkpoint", None, "Its key was not the one in force at that size of the log.")


def _check_prefix(signed: SignedHead, checked: whole.Checked, tally: Tally) -> None:
    head = signed.head
    if checked.origin not in (None, head.origin):
        problem = f"It is of the log {head.origin}. This is another log, or was rewritten whole."
    elif head.size > checked.entries:
        problem = f"It signs {head.size:,} entries. The log was cut short, to {checked.entries:,}."
    elif checked.roots.get(head.size) != head.root:
        problem = f"The first {head.size:,} entries are not those it signs. They were rewritten."
    else:
        return
    tally.add("checkpoint", None, problem)


def rebuild(context: Context, reason: str) -> Verification:
    """Make the projections and triggers again. It is logged, with what was wrong before."""
    context.require("rebuild")
    reason, tally = stated_reason(reason, "rebuilding"), Tally()
    with context.database.writing() as connection:
        require_sound(context, connection, tally)
        rebuilding.restore_structure(connection, context.database.backend)
        rebuilding.rebuild(connection)
        payload = {"reason": reason, "findings": dict(tally.counts)}
        log.append(connection, "rebuild", context.actor.name, [payload])
    return verify(context)


def require_sound(context: Context, connection: Connection, tally: Tally) -> None:
    if not _check(context, connection, tally).evidence_is_sound:
        message = (
            "The log or its content is damaged, so nothing was done. `fairledger verify` says "
            "where. Restore the ledger from a backup."
        )
        raise LedgerError("DAMAGED", message)


def copy(context: Context, destination: str | Path) -> Copy:
    """One snapshot of the ledger, into an empty one, which is then verified."""
    context.require("read")
    with closing(Database(destination)) as target:
        with context.database.reading() as source, target.writing() as connection:
            if log.head(connection) or target.backend.place == context.database.backend.place:
                message = f"{target.location} already holds a ledger. Give a new file or database."
                raise LedgerError("LEDGER_IN_USE", message)
            for table in context.progress(rebuilding.TABLES, "Copying"):
                rebuilding.copy(table, source, connection)
        return Copy(
            source=context.database.location,
            destination=target.location,
            verification=verify(evolve(context, database=target)),
        )


def _check(
    context: Context,
    connection: Connection,
    tally: Tally,
    *,
    sizes: Sequence[int] = (),
) -> whole.Checked:
    def watched(pages: whole.Pages) -> Iterator[Sequence[log.Stored]]:
        bar = iter(context.progress(range(log.page_count(connection)), "Verifying"))
        for page in pages:
            next(bar, None)
            yield page
        next(bar, None)

    backend = context.database.backend
    return whole.check(connection, backend, tally, sizes=sizes, watch=watched)
