"""Importing files, and taking an import back."""

from typing import Any

import click

from ledger.cli import import_summaries as summaries
from ledger.cli import terminal
from ledger.cli.options import Day, Invocation, language_option, reason_option, shared_options


@click.command("import")
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@click.option("--dry-run", is_flag=True, help="Show what is recognised and what would change.")
@click.option("--date", type=Day(), help="For a table that has no dates.")
@click.option("--portfolio", help="For a table that names no portfolio.")
@click.option("--source", help="For quotes that name none, such as BGN or BVAL.")
@click.option("--date-order", type=click.Choice(["dmy", "mdy"]), help="Of dates such as 01/02/24.")
@click.option("--decimal", metavar="point|comma", help="The decimal mark of numbers such as 1,250.")
@click.option("--encoding", help="Of text that is not Unicode, such as cp866.")
@click.option("--table", help="Which table a header in doubt belongs to.")
@click.option("--sheet", "sheets", multiple=True, help="Read only this sheet. May be repeated.")
@click.option("--mapping", metavar="FILE", help="A TOML file that adapts your own headers.")
@click.option("--allow-partial", is_flag=True, help="Accept a download that lacks pages.")
@shared_options
def import_(call: Invocation, paths: tuple[str, ...], **options: Any) -> None:
    """Import files, folders or archives: all of them, or none."""
    report = call.ledger.import_files(*paths, **options)
    if report.warnings:
        terminal.complain(*(f"Warning: {warning}" for warning in report.warnings))
    call.print(report, summaries.dry_run if report.dry_run else summaries.import_report)


@click.command()
@click.argument("table", required=False)
@click.option("--out", metavar="FILE", help="Write it as .csv or .xlsx. Default: print its header.")
@language_option
@shared_options
def template(call: Invocation, table: str | None, out: str | None, language: str) -> None:
    """List the tables that are imported, or write one to fill in."""
    from ledger.services.imports import templates

    if table is not None:
        made = templates.template(table, language, out)
        header = ",".join(column.header for column in made.columns)
        call.print(made, lambda _: [f"Wrote {out}." if out else header])
    elif out:
        raise click.UsageError("Name the table to write.")
    else:
        call.print(templates.templates(language), summaries.tables)


@click.command()
@shared_options
def imports(call: Invocation) -> None:
    """List the imports, with their ids."""
    call.print(call.ledger.imports(), summaries.imports)


@click.command()
@click.argument("import_id", metavar="IMPORT")
@reason_option
@shared_options
def retract(call: Invocation, import_id: str, reason: str) -> None:
    """Withdraw a mistaken import."""
    call.print(call.ledger.retract(import_id, reason), summaries.retraction)


COMMANDS = (import_, template, imports, retract)
