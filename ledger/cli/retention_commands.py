"""The commands for retention, legal holds and disposal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click

from ledger.cli.options import Command, Day, Invocation, reason_option, shared_options
from ledger.cli.terminal import table, wrapped

if TYPE_CHECKING:
    from ledger.services.acts import Act
    from ledger.services.retention.disposing import Disposal
    from ledger.services.retention.holds import Hold
    from ledger.services.retention.scopes import Scope
    from ledger.services.retention.terms import Retention


def scope_options(command: Command) -> Command:
    for option in (
        click.option("--instrument", help="Only this code or ISIN."),
        click.option("--portfolio", help="Only this portfolio."),
        click.option("--methodology", metavar="NAME", help="Only this one, in all its versions."),
        click.option("--to", "last", type=Day(), help="The last valuation date."),
        click.option("--from", "first", type=Day(), help="The first valuation date."),
    ):
        command = option(command)
    return command


@click.command()
@scope_options
@shared_options
def retention(call: Invocation, **scope: Any) -> None:
    """Report what is kept until when."""
    call.print(call.ledger.retention(**scope), _retention)


@click.group()
def hold() -> None:
    """Place and release legal holds."""


@hold.command()
@scope_options
@reason_option
@shared_options
def place(call: Invocation, **options: Any) -> None:
    """Keep records past their period. With no scope, all of them."""
    call.print(call.ledger.place_hold(**options), lambda done: _holds([done]))


@hold.command()
@click.argument("hold_id", metavar="ID")
@reason_option
@shared_options
def release(call: Invocation, hold_id: str, reason: str) -> None:
    """End a hold."""
    call.print(call.ledger.release_hold(hold_id, reason), lambda done: _holds([done]))


@hold.command("list")
@shared_options
def list_holds(call: Invocation) -> None:
    """List every hold."""
    call.print(call.ledger.holds(), _holds)


@click.group()
def disposal() -> None:
    """Dispose of what is past its period. It takes two people."""


@disposal.command()
@scope_options
@click.option("--only-due", is_flag=True, help="Leave out what must be kept, rather than refuse.")
@click.option("--imports", is_flag=True, help="Also the imports that are due, with their files.")
@reason_option
@shared_options
def propose(call: Invocation, **options: Any) -> None:
    """Propose to dispose of records."""
    call.print(call.ledger.propose_disposal(**options), lambda done: _disposals([done]))


@disposal.command()
@click.argument("disposal_id", metavar="ID")
@click.option("--note", help="It is recorded.")
@shared_options
def approve(call: Invocation, disposal_id: str, note: str | None) -> None:
    """Carry out another person's proposal. It cannot be undone."""
    call.print(call.ledger.approve_disposal(disposal_id, note), lambda done: _disposals([done]))


@disposal.command()
@click.argument("disposal_id", metavar="ID")
@reason_option
@shared_options
def reject(call: Invocation, disposal_id: str, reason: str) -> None:
    """Reject a proposal, or take back your own."""
    call.print(call.ledger.reject_disposal(disposal_id, reason), lambda done: _disposals([done]))


@disposal.command("list")
@shared_options
def list_disposals(call: Invocation) -> None:
    """List every disposal."""
    call.print(call.ledger.disposals(), _disposals)


COMMANDS = (retention, hold, disposal)


def _retention(report: Retention) -> Iterator[str]:
    def state(each: Any) -> str:
        return " ".join([each.status.replace("_", " "), ", ".join(each.holds)])

    rows = [(r.date, r.methodology, r.records, r.until, state(r)) for r in report.records]
    header = "Date", "Methodology", "Records", "Kept until", "Status"
    yield from table([header, *rows], "<<><<") if rows else ["No record is kept in that scope."]
    if imports := [(n.id, n.recorded_at[:10], n.until, state(n)) for n in report.imports]:
        yield ""
        yield from table([("Import", "Recorded", "Kept until", "Status"), *imports], "><<<")
    if report.disposed:
        yield from ("", f"Records of those dates that were disposed of: {report.disposed:,}.")


def _holds(holds: Sequence[Hold]) -> Iterator[str]:
    for each in holds:
        state = "released" if each.released else "standing"
        yield f"Hold {each.id} · {state} · {_scope(each.scope)}"
        yield from _acts(("Placed", each.placed), ("Released", each.released))
    yield from [] if holds else ["No hold has been placed."]


def _disposals(disposals: Sequence[Disposal]) -> Iterator[str]:
    for each in disposals:
        counts = {name: getattr(each, name) for name in ("records", "imports", "blocks", "files")}
        yield f"Disposal {each.id} · {each.status} · {_scope(each.scope)}"
        yield from wrapped(", ".join(f"{k}: {n:,}" for k, n in counts.items() if n is not None))
        yield from _acts(("Proposed", each.proposed), (each.status.capitalize(), each.decided))
    yield from [] if disposals else ["No disposal has been proposed."]


def _scope(scope: Scope) -> str:
    span = scope.first and f"from {scope.first}", scope.last and f"to {scope.last}"
    parts = *span, scope.methodology, scope.portfolio, scope.instrument
    return ", ".join(str(part) for part in parts if part) or "every record"


def _acts(*acts: tuple[str, Act | None]) -> Iterator[str]:
    for done, act in acts:
        if act:
            said = f": {act.reason}" if act.reason else "."
            yield from wrapped(f"{done} by {act.by} on {act.at[:10]}{said}")
