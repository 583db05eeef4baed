"""The commands."""

from datetime import date
from typing import Any

import click

from ledger.cli import (
    access_commands,
    accounting_commands,
    changes,
    comparisons,
    evidence_commands,
    fetch_commands,
    import_commands,
    judgement_commands,
    methodology_commands,
    monitoring_commands,
    reading_commands,
    report_commands,
    retention_commands,
    run_summaries,
    summaries,
    terminal,
)
from ledger.cli.options import (
    DIFFERENCE_FOUND,
    Day,
    Invocation,
    crew_options,
    db_option,
    format_option,
    language_option,
    shared_options,
)
from ledger.cli.paper_words import words_in


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@db_option
@format_option
@click.version_option(package_name="fairledger")
def fairledger(db: str | None, form: str | None) -> None:
    """An audit-grade ledger of fair-value valuations (IFRS 13).

    Start with `fairledger demo`. FAIRLEDGER_TOKEN names the actor. Exit status: 0 done, 1 a check
    found a difference, 2 bad input or usage.
    """


@fairledger.command()
@shared_options
def demo(call: Invocation) -> int:
    """Value and replay a synthetic market, in demo.db."""
    call.db, call.announce = call.db or "demo.db", False
    report = call.ledger.demo()
    call.print(report, lambda done: summaries.demo(done, call.ledger.location))
    return 0 if report.replay.matches else DIFFERENCE_FOUND


@fairledger.command()
@click.option("--date", "--from", "on", type=Day(), required=True, help="The valuation date.")
@click.option("--methodology", metavar="NAME[@V]", help="A bare name is its latest. Default: pins.")
@click.option("--portfolio", help="Only this portfolio.")
@click.option("--to", type=Day(), help="Value each day that the methodology names, to this one.")
@click.option("--strict", is_flag=True, help="Value nothing on incomplete history.")
@click.option("--fetch", is_flag=True, help="First download the public data that is missing.")
@click.option("--recalculate", is_flag=True, help="Even those of which no input has changed.")
@crew_options
@shared_options
def value(
    call: Invocation,
    on: date,
    methodology: str | None,
    to: date | None,
    fetch: bool,
    **options: Any,
) -> None:
    """Value every position held, and record what is new."""
    if fetch:
        fetch_commands.before_valuing(call, on, to, methodology, options["portfolio"])
    runs = call.ledger.value_span(on, to or on, methodology, **options)
    if call.json:
        call.print_array(each for run in runs for each in run.valuations)
        return
    span = run_summaries.Span() if to and to > on else None
    run, hint = None, list[str]()
    for run in runs:
        terminal.say(*([span.line(run)] if span else run_summaries.one_date(run)))
        hint = hint or fetch_commands.hint(run)
    if run is None:
        terminal.say(f"There is no day to value from {on} to {to}.")
    elif span:
        terminal.say(*span.closing(run))
    if hint and not fetch:
        terminal.say("", *hint)


@fairledger.command()
@click.argument("ids", metavar="[ID]...", nargs=-1)
@click.option("--date", "--from", "on", type=Day(), help="Every version recorded for this date.")
@click.option("--to", "last", type=Day(), help="With --date: and for each date up to this one.")
@click.option("--all", "everything", is_flag=True, help="Every record in the ledger.")
@click.option("--resume", metavar="FILE", help="Keep the place in this file, and go on from it.")
@crew_options
@shared_options
def replay(
    call: Invocation, ids: tuple[str, ...], on: date | None, everything: bool, **options: Any
) -> int:
    """Calculate records again from their own inputs, and compare."""
    if bool(ids) + bool(on) + everything != 1:
        raise click.UsageError("Give ids, or --date, or --all.")
    report = call.ledger.replay(*ids, date=on, **options)
    call.print(report, summaries.replay)
    return 0 if report.matches else DIFFERENCE_FOUND


@fairledger.command()
@click.argument("valuation_id", metavar="[ID]", required=False)
@click.option("--date", "--from", "date", type=Day(), help="Every valuation of this date.")
@click.option("--to", "last", type=Day(), help="With --date: and of each date up to this one.")
@click.option("--portfolio", help="With --date: only this portfolio.")
@click.option(
    "--methodology",
    metavar="NAME[@V]",
    help="Take only this methodology's valuations. On a date that has none, or for an ID, value "
    "those of other methodologies under it. Default: all, each under its own.",
)
@language_option
@shared_options
def restate(call: Invocation, valuation_id: str | None, language: str, **options: Any) -> None:
    """Value again with today's knowledge, without recording."""
    report = call.ledger.restate(valuation_id, **options)
    call.print(report, lambda done: changes.restatement(done, words_in(language)))


@fairledger.command()
@click.option("--date", "on", type=Day(), required=True, help="The valuation date.")
@click.option("--methodology", "both", metavar="NAME[@V]", multiple=True, help="Give it twice.")
@click.option("--portfolio", help="Only this portfolio.")
@language_option
@shared_options
def compare(call: Invocation, on: date, both: tuple[str, ...], **options: Any) -> None:
    """Value under two methodologies side by side, without recording."""
    if len(both) != 2:
        raise click.UsageError("Give --methodology twice.")
    done = call.ledger.compare(on, both[0], both[1], **options)
    call.print(done, lambda _: comparisons.side_by_side(done, words_in(options["language"])))


fairledger.add_command(methodology_commands.methodology)
fairledger.add_command(judgement_commands.judgement)
for _module in (
    *(reading_commands, monitoring_commands, accounting_commands, evidence_commands),
    *(import_commands, fetch_commands, retention_commands, access_commands),
):
    for _command in _module.COMMANDS:
        fairledger.add_command(_command)


@fairledger.group(
    commands=[accounting_commands.journal, evidence_commands.bundle, *report_commands.EXPORTS]
)
def export() -> None:
    """Write a file: a disclosure, the journal, or an auditor's bundle."""


@fairledger.group()
def setting() -> None:
    """Record what the bank says of itself."""


@setting.command("own-rating")
@click.argument("rating")
@click.option("--agency", required=True, help="Such as Fitch or ACRA.")
@click.option(
    "--from", "first", type=Day(), required=True, help="The first date that it holds for."
)
@shared_options
def own_rating(call: Invocation, rating: str, agency: str, first: date) -> None:
    """Set the bank's own rating, for DVA. WD withdraws it."""
    call.print(call.ledger.set_own_rating(agency, rating, first), summaries.settings)


@setting.command("list")
@shared_options
def list_settings(call: Invocation) -> None:
    """List the settings, with who made them."""
    call.print(call.ledger.settings(), summaries.settings)
