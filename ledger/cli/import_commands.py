"""Importing files, and taking an import back."""

import click

from ledger.cli import summaries, terminal
from ledger.cli.options import Invocation, shared_options


@click.command("import")
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@click.option("--allow-partial", is_flag=True, help="Accept a download that lacks pages.")
@shared_options
def import_(call: Invocation, paths: tuple[str, ...], allow_partial: bool) -> None:
    """Import files or folders: all of them, or none."""
    report = call.ledger.import_files(*paths, allow_partial=allow_partial)
    if report.warnings:
        terminal.complain(*(f"Warning: {warning}" for warning in report.warnings))
    call.print(report, summaries.import_report)


@click.command()
@shared_options
def imports(call: Invocation) -> None:
    """List the imports, with their ids."""
    call.print(call.ledger.imports(), summaries.imports)


@click.command()
@click.argument("import_id", metavar="IMPORT")
@click.option("--reason", required=True, help="Why. It is recorded.")
@shared_options
def retract(call: Invocation, import_id: str, reason: str) -> None:
    """Withdraw a mistaken import."""
    call.print(call.ledger.retract(import_id, reason), summaries.retraction)


COMMANDS = (import_, imports, retract)
