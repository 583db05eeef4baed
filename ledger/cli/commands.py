"""The commands."""

from datetime import date
from typing import TYPE_CHECKING, Any

import click

from ledger.cli import (
    access_commands,
    accounting_commands,
    comparisons,
    evidence_commands,
    fetch_commands,
    import_commands,
    judgement_commands,
    methodology_commands,
    monitoring_commands,
    report_commands,
    retention_commands,
    summaries,
    terminal,
)
from ledger.cli.options import (
    DIFFERENCE_FOUND,
    Day,
    Invocation,
    as_of_option,
    crew_options,
    db_option,
    format_option,
    language_option,
    shared_options,
)
from ledger.cli.paper import working_paper

if TYPE_CHECKING:
    from calc.methodologies.methodology import Language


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
    call.db = call.db or "demo.db"
    report = call.ledger.demo()
    call.print(report, lambda done: summaries.demo(done, call.ledger.location))
    return 0 if report.replay.matches else DIFFERENCE_FOUND


@fairledger.command()
@click.option("--date", "on", type=Day(), required=True, help="The valuation date.")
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
    days, hint = 0, list[str]()
    for days, run in enumerate(runs, 1):
        terminal.say(*[""] * (days > 1), *summaries.run(run))
        hint = hint or fetch_commands.hint(run)
    if hint and not fetch:
        terminal.say("", *hint)
    if not days:
        terminal.say(f"There is no day to value from {on} to {to}.")


@fairledger.command("list")
@click.option("--date", type=Day())
@click.option("--portfolio")
@click.option("--instrument", help="Its code or its ISIN.")
@click.option("--methodology", metavar="NAME[@V]")
@click.option("--level", type=click.IntRange(1, 3))
@click.option("--status", type=click.Choice(["valued", "not_valued"]))
@as_of_option
@language_option
@shared_options
def list_(call: Invocation, **filters: Any) -> None:
    """List the latest version of each valuation."""
    call.print(call.ledger.valuations(**filters), summaries.valuations)


@fairledger.command()
@click.argument("valuation_id", metavar="ID")
@language_option
@shared_options
def show(call: Invocation, valuation_id: str, language: "Language") -> None:
    """Show one valuation, or other record, with its trace and inputs."""
    paper = call.ledger.record(valuation_id, language)
    call.print(paper, lambda shown: working_paper(shown, language))


@fairledger.command()
@click.argument("ids", metavar="[ID]...", nargs=-1)
@click.option("--date", "on", type=Day(), help="Every version recorded for this date.")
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
@click.option("--date", "on", type=Day(), help="Every valuation of this date.")
@click.option("--methodology", metavar="NAME[@V]", help="Default: the one that each used.")
@shared_options
def restate(
    call: Invocation, valuation_id: str | None, on: date | None, methodology: str | None
) -> None:
    """Value again with today's knowledge, without recording."""
    report = call.ledger.restate(valuation_id, date=on, methodology=methodology)
    call.print(report, summaries.restatement)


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
    call.print(call.ledger.compare(on, both[0], both[1], **options), comparisons.side_by_side)


fairledger.add_command(methodology_commands.methodology)
fairledger.add_command(judgement_commands.judgement)
for _module in (
    *(monitoring_commands, accounting_commands, evidence_commands),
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
