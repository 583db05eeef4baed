"""The commands for checkpoints, keys, proofs, bundles, verification and copies."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click

from ledger.cli import summaries, terminal
from ledger.cli.options import (
    DIFFERENCE_FOUND,
    Day,
    Invocation,
    announcing_creation,
    reason_option,
    shared_options,
)
from ledger.cli.terminal import INDENT, table
from ledger.errors import LedgerError

if TYPE_CHECKING:
    from ledger.services.evidence.bundle_opening import BundleScope
    from ledger.services.evidence.bundling import Bundle
    from ledger.services.evidence.proving import Proof
    from ledger.services.evidence.signing import Checkpoint, Key
    from ledger.services.evidence.verifying import Copy, Verification


@click.command()
@click.option("--out", metavar="FILE", help="Default: standard output.")
@shared_options
def checkpoint(call: Invocation, out: str | None) -> None:
    """Sign the log as it stands, for an auditor to keep."""
    signed = call.ledger.checkpoint(out)
    if signed.key_is_new:
        terminal.complain(
            f"A signing key was made: {signed.key_file}",
            "Back it up, and keep it from whoever administers the database.",
        )
    call.print(signed, lambda done: _checkpoint(done, out))


@click.command()
@click.argument("path", metavar="[BUNDLE]", required=False)
@click.option("--checkpoint", metavar="FILE", help="One that you kept from before.")
@click.option("--key", metavar="FILE", help="Public keys. Default: those in the log.")
@shared_options
def verify(call: Invocation, path: str | None, **held: Any) -> int:
    """Check the whole ledger; or check and replay a bundle, with no ledger."""
    from ledger.services.evidence.bundle_checking import verify_bundle
    from ledger.services.evidence.verifying import Verification

    call.create = False
    if path is not None:
        report = verify_bundle(path, progress=terminal.progress, **held)
    else:
        try:
            report = call.ledger.verify(**held)
        except LedgerError as error:
            report = Verification.of_unopened(error)
    call.print(report, lambda done: _verification(done, of_bundle=path is not None))
    return 0 if report.ok else DIFFERENCE_FOUND


@click.command()
@click.argument("entry_id", metavar="[ID]", required=False)
@click.option("--since", metavar="FILE", help="An earlier checkpoint.")
@shared_options
def proof(call: Invocation, entry_id: str | None, since: str | None) -> None:
    """Prove that the log holds an entry, or extends a checkpoint."""
    call.create = False
    call.print(call.ledger.proof(entry_id, since=since), _proof)


@click.group()
def key() -> None:
    """List and rotate the signing keys."""


@key.command("list")
@click.option("--out", metavar="FILE", help="Write the public keys, for `verify --key`.")
@shared_options
def list_keys(call: Invocation, out: str | None) -> None:
    """List the public keys."""
    call.print(call.ledger.keys(out), _keys)


@key.command()
@reason_option
@shared_options
def rotate(call: Invocation, reason: str) -> None:
    """Make a new key. What the old one signed stays good."""
    said = "Give your auditors this public key. Earlier checkpoints still need the earlier keys."
    call.print(call.ledger.rotate_key(reason), lambda new: [new.key, said])


@click.command()
@reason_option
@shared_options
def rebuild(call: Invocation, reason: str) -> int:
    """Make the projections and triggers again from the log."""
    call.create = False
    report = call.ledger.rebuild(reason)
    call.print(report, lambda done: ["Rebuilt.", *_findings(done)])
    return 0 if report.ok else DIFFERENCE_FOUND


@click.command()
@click.argument("destination", metavar="PATH_OR_URL")
@shared_options
def copy(call: Invocation, destination: str) -> int:
    """Copy the ledger, even while it runs, and verify the copy."""
    call.create = False
    source = call.ledger
    with announcing_creation(destination):
        done = source.copy(destination)
    call.print(done, _copy)
    return 0 if done.verification.ok else DIFFERENCE_FOUND


@click.command()
@click.option("--from", "first", type=Day(), required=True)
@click.option("--to", "last", type=Day(), required=True)
@click.option("--methodology", metavar="NAME[@V]", help="Default: all.")
@click.option("--portfolio", help="Only this portfolio.")
@click.option("--instrument", help="Only this code or ISIN.")
@click.option("--checkpoint", metavar="FILE", help="Also prove that the log extends this one.")
@click.option("--without-files", is_flag=True, help="Leave out the source files.")
@click.option("--out", metavar="FILE", required=True, help="It is a ZIP file, whatever its name.")
@shared_options
def bundle(call: Invocation, without_files: bool, **options: Any) -> None:
    """Valuations, all that they cite, and their proofs."""
    call.print(call.ledger.export_bundle(source_files=not without_files, **options), _bundle)


COMMANDS = (checkpoint, verify, proof, key, rebuild, copy)


def _checkpoint(signed: Checkpoint, out: str | None) -> Sequence[str]:
    if out is None:
        return signed.note.splitlines()
    return [
        f"Signed {signed.size:,} entries, in {out}. Keep it away from the ledger's administrators.",
        *table([("Root", signed.root), ("Public key", signed.key)], "<<"),
    ]


def _verification(report: Verification, *, of_bundle: bool) -> Iterator[str]:
    yield from _findings(report)
    if report.scope:
        yield from _scope(report.scope)
    if report.replay:
        yield from summaries.replay(report.replay)
    if report.keys_from == "given":
        yield "Public keys: those given with --key."
    elif report.keys:
        yield "No --key was given, so the public keys recorded in the log were used:"
        yield from (INDENT + each for each in report.keys)
        yield "Whoever could rewrite the log could replace them. Compare them with your own copy."
    elif report.origin:
        yield "No --key was given, and the log records no public key yet."
    if report.checkpoint_size is None and not of_bundle:
        yield "No --checkpoint was given, so a log cut short or rewritten whole would not show."
    elif report.checkpoint_size is not None and report.ok:
        yield f"The log begins with the {report.checkpoint_size:,} entries of the checkpoint."


def _scope(scope: BundleScope) -> Iterator[str]:
    def chosen(held: Sequence[str], asked: str | None) -> str:
        how = "all were asked for" if asked is None else f"only {asked} was asked for"
        return f"{summaries.some(held, 20)} ({how})"

    rows = [
        ("Dates", f"{scope.first} to {scope.last}"),
        ("Methodologies", chosen(scope.methodologies, scope.methodology)),
        ("Portfolios", chosen(scope.portfolios, scope.portfolio)),
        ("Instruments", "all" if scope.instrument is None else f"only {scope.instrument}"),
    ]
    yield "Its scope, which `list --bundle FILE` and `show ID --bundle FILE` read:"
    yield from table(rows, "<<", INDENT)


def _findings(report: Verification) -> Iterator[str]:
    yield from map(str, report.findings)
    if not report.ok:
        yield "NOT VERIFIED."
    elif not report.size:
        yield "The log is empty, so there is nothing to verify."
    if report.origin:
        counts = f"{report.entries:,} entries, {report.blocks:,} blocks, {report.files:,} files"
        yield f"{'Verified' if report.ok else 'Read'} {counts}."
        rows = [("Log", report.origin), ("Size", f"{report.size:,}"), ("Root", report.root)]
        yield from table(rows, "<<", INDENT)
    if report.disposed:
        yield f"Disposed of after their retention, leaving their hashes: {report.disposed:,}."


def _proof(proven: Proof) -> Iterator[str]:
    yield from proven.checkpoint.splitlines()
    if proven.header is not None:
        yield from ("", proven.header, "Inclusion:", *(proven.inclusion or ()))
    if proven.consistency is not None:
        yield from ("", f"Consistency from {proven.earlier_size}:", *proven.consistency)


def _keys(keys: Sequence[Key]) -> Iterator[str]:
    for each in keys:
        state = "current" if each.current else "retired"
        yield f"Entry {each.id} · {state} · {each.recorded_at[:10]} · {each.recorded_by}"
        yield from (INDENT + line for line in (each.key, each.reason) if line)
    if not keys:
        yield "The ledger has no signing key yet. `fairledger checkpoint` makes it."


def _copy(done: Copy) -> Iterator[str]:
    yield f"Copied {done.source} to {done.destination}."
    yield from _findings(done.verification)


def _bundle(done: Bundle) -> Iterator[str]:
    cited = f"{done.blocks:,} blocks and {done.files:,} source files"
    yield f"{done.file}: {done.valuations:,} valuations, with {cited}; {done.bytes / 1e6:,.1f} MB."
    if done.disposed:
        yield f"Records of those dates that were disposed of: {done.disposed:,}."
    yield f"Public key: {done.key}"
    yield "To check it: fairledger verify --key KEY_FILE BUNDLE"
