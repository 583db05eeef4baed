"""Fetching from the exchange and the central bank."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, Any, Literal

import click

from ledger.cli import terminal
from ledger.cli.options import Day, Invocation, shared_options

if TYPE_CHECKING:
    from ledger.services.fetching import FetchReport
    from ledger.services.runs import Run

_MAY_BE_FETCHED = {"UNKNOWN_INSTRUMENT", "NO_PRICE", "NO_FX_RATE", "INCOMPLETE_HISTORY"}


@click.command()
@click.argument("service", type=click.Choice(["moex", "cbr"]))
@click.option("--from", "first", type=Day(), required=True, help="The first valuation date.")
@click.option("--to", "last", type=Day(), help="The last. Default: the first.")
@click.option("--methodology", metavar="NAME[@V]", help="Sets the look-back. Default: pins.")
@click.option("--portfolio", help="Only for this portfolio.")
@click.option(
    "--market/--no-market",
    default=None,
    help="The whole market too. Default: if a position needs analogues.",
)
@click.option("--refresh", is_flag=True, help="Also what was downloaded before.")
@click.option(
    "--base-url", metavar="URL", help="Default: $FAIRLEDGER_MOEX_URL or _CBR_URL, if set."
)
@click.option("--rate", type=float, metavar="N", help="Requests a second. Default: 5.")
@click.option("--timeout", type=float, default=20, metavar="S", help="Of silence. Default: 20.")
@click.option("--retries", type=int, default=5, metavar="N", help="For a request. Default: 5.")
@shared_options
def fetch(call: Invocation, service: Literal["moex", "cbr"], first: date, **options: Any) -> None:
    """Download the public data that the ledger lacks, and import it."""
    report = call.ledger.fetch(service, first, **options)
    _warn(report)
    call.print(report, _summary)


def before_valuing(
    call: Invocation, first: date, last: date | None, methodology: str | None, portfolio: str | None
) -> None:
    """Standard output is for the valuations."""
    for report in call.ledger.fetch_all(first, last, methodology, portfolio=portfolio):
        _warn(report)
        terminal.complain(f"{_heading(report)}. {_outcome(report)}")


def hint(run: "Run") -> list[str]:
    codes = {code for each in run.valuations.briefs for code in (each.reason, *each.warnings)}
    advice = "Terms, prices or rates are missing. `--fetch` downloads those that are public."
    return [advice] if codes & _MAY_BE_FETCHED else []


def _warn(report: "FetchReport") -> None:
    if report.warnings:
        terminal.complain(*(f"Warning: {warning}" for warning in report.warnings))


def _heading(report: "FetchReport") -> str:
    markets = f" · all {' and '.join(report.markets)}" if report.markets else ""
    span = f"{report.history_from} to {report.last}"
    return f"{report.address} · {span}{markets} · requests: {report.requests:,}"


def _outcome(report: "FetchReport") -> str:
    if not report.imports:
        return "No fact changed; nothing was added."
    return f"Recorded as import{'s' * (len(report.imports) > 1)} {', '.join(report.imports)}."


def _summary(report: "FetchReport") -> Iterator[str]:
    yield _heading(report)
    pages, facts = Counter[str](), Counter[str]()
    for file in (file for file in report.files if file.facts):
        pages[file.format] += 1
        facts[file.format] += file.facts
    if rows := [(form, pages[form], facts[form]) for form in sorted(pages)]:
        yield from terminal.table([("Format", "Pages", "Facts"), *rows], "<>>")
    yield _outcome(report)


COMMANDS = (fetch,)
