"""The commands that export reports."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click

from ledger.cli.options import (
    Command,
    Day,
    Invocation,
    as_of_option,
    language_option,
    shared_options,
)
from ledger.cli.terminal import table

if TYPE_CHECKING:
    from ledger.services.exporting import Export

_strict = click.option("--strict", is_flag=True, help="Refuse if anything is missing.")
_out = click.option(
    "--out", metavar="FILE", required=True, help="Ends in .xlsx, .csv, .json or .html."
)


def _report_options(command: Command) -> Command:
    for option in reversed(
        [
            click.option("--from", "first", type=Day(), required=True, help="The first day."),
            click.option("--to", "last", type=Day(), required=True, help="The last day."),
            click.option("--methodology", metavar="NAME[@V]", help="Default: the pins."),
            click.option("--portfolio", help="Only this portfolio."),
            *(_out, language_option, as_of_option),
            _strict,
        ]
    ):
        command = option(command)
    return command


@click.command()
@_report_options
@click.option(
    "--transfers",
    type=click.Choice(["event", "start", "end"]),
    default="event",
    help="When a transfer between levels counts. Default: event.",
)
@click.option("--rate-shift", metavar="POINTS", help="For sensitivity. Default: 1.")
@click.option("--volatility-shift", metavar="POINTS", help="Default: 5.")
@click.option("--price-shift", metavar="PERCENT", help="Default: 10.")
@shared_options
def ifrs13(call: Invocation, out: str, **options: Any) -> None:
    """The tables of IFRS 13, paragraph 93."""
    _say(call, call.ledger.export_ifrs13(out, **options), out)


@click.command()
@_report_options
@shared_options
def adjustments(call: Invocation, out: str, **options: Any) -> None:
    """The adjustments at both ends of a period, justified."""
    _say(call, call.ledger.export_adjustments(out, **options), out)


@click.command()
@_report_options
@shared_options
def valuations(call: Invocation, out: str, **options: Any) -> None:
    """Every valuation, with its judgements and its digest."""
    _say(call, call.ledger.export_valuations(out, **options), out)


@click.command()
@click.option("--since", "filing", metavar="ID", required=True, help="The export that was filed.")
@_out
@language_option
@as_of_option
@_strict
@shared_options
def restatements(call: Invocation, out: str, **options: Any) -> None:
    """What has changed since a report was filed."""
    _say(call, call.ledger.export_restatements(out, **options), out)


@click.command()
@click.option("--methodology", metavar="NAME[@V]", required=True)
@click.option("--out", metavar="FILE", required=True, help="An .html file.")
@language_option
@shared_options
def methodology(call: Invocation, out: str, **options: Any) -> None:
    """A methodology as a document to publish."""
    _say(call, call.ledger.export_methodology(out, **options), out)


@click.command("list")
@shared_options
def list_exports(call: Invocation) -> None:
    """List the reports that were recorded."""
    call.print(call.ledger.exports(), _listed)


@click.command()
@click.argument("export_id", metavar="ID")
@click.option("--out", metavar="FILE", required=True, help="With the ending that it had.")
@shared_options
def get(call: Invocation, export_id: str, out: str) -> None:
    """Write a recorded report again, byte for byte."""
    _say(call, call.ledger.save_export(export_id, out), out)


EXPORTS = (ifrs13, adjustments, valuations, restatements, methodology, list_exports, get)


def _say(call: Invocation, made: Export, out: str) -> None:
    call.print(made, lambda _: _made(made, out))


def _made(made: Export, out: str) -> Iterator[str]:
    from ledger.reports.layout import Words

    yield f"Export {made.id} · {out} · {made.size:,} bytes · as of entry {made.as_of}"
    yield f"SHA-256 {made.digest}"
    if made.gaps:
        yield from ("", "OPEN ITEMS, which the first sheet counts too:")
        yield from table([(Words("en")(gap), n) for gap, n in made.gaps.items()], "<>", "  ")


def _listed(found: Sequence[Export]) -> list[str]:
    header = "Id", "File", "As of", "Open items", "Recorded", "By", "SHA-256"
    rows = [
        (
            e.id,
            e.name,
            str(e.as_of),
            sum(e.gaps.values()),
            e.recorded_at[:10],
            e.recorded_by,
            e.digest[:16],
        )
        for e in found
    ]
    return table([header, *rows], "><>><<<") if rows else ["No report has been exported."]
