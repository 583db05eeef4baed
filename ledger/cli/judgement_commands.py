"""The `judgement` commands."""

import re
from datetime import date
from pathlib import Path
from typing import Any

import click

from calc.facts.judgements import SETTING_KINDS
from ledger.cli import judgement_summaries as summaries
from ledger.cli.options import Day, Invocation, reason_option, shared_options
from ledger.errors import LedgerError

_RANGE = re.compile(r"([0-9]{1,18})-([0-9]{1,18})")
_LONGEST_RANGE = 1_000_000


@click.group()
def judgement() -> None:
    """Propose, approve and review judgements. Each needs two users."""


@judgement.command()
@click.argument("valuations", metavar="[VALUATION]...", nargs=-1)
@click.option("--confirm", is_flag=True, help="Confirm the valuations given, or all of --date.")
@click.option("--price", metavar="N", help="Set the clean price, or a contract's unit value.")
@click.option("--rate", metavar="PERCENT", help="Set the income method's discount rate.")
@click.option("--analogue", metavar="INSTRUMENT", help="Name the analogue.")
@click.option("--coupon", metavar="PERCENT", help="Forecast the rate of coupons not yet set.")
@click.option("--method", metavar="STEP", help="Use this step of the methodology.")
@click.option("--adjustment", metavar="PERCENT", help="Adjust the price against the holder.")
@click.option(
    "--regime", metavar="REGIME", help="Of the bond market: active, inactive, inadequate."
)
@click.option("--impaired", metavar="yes|no", help="Declare the security impaired, or no longer.")
@click.option("--spread", metavar="POINTS", help="With --analogue: add this to its yield.")
@click.option("--level", type=int, help="With --price: 2 or 3. Default: 3.")
@click.option("--instrument", help="Its code or its ISIN, where no valuation is given.")
@click.option("--portfolio", help="Only in this portfolio.")
@click.option("--methodology", metavar="NAME", help="Only under this methodology.")
@click.option("--from", "--date", "first", type=Day(), help="The first date that it holds for.")
@click.option("--to", "last", type=Day(), help="The last. A price or a confirmation has one day.")
@click.option("--reason", required=True, help="Why. It goes into each record that uses it.")
@click.option("--attach", "attachments", metavar="FILE", multiple=True, help="Keep a file with it.")
@shared_options
def propose(call: Invocation, valuations: tuple[str, ...], confirm: bool, **options: Any) -> None:
    """Propose a judgement, about a valuation or an instrument."""
    values = {kind: value for kind in SETTING_KINDS if (value := options.pop(kind)) is not None}
    if len(values) + confirm != 1:
        raise click.UsageError(f"Give one of --confirm, --{', --'.join(SETTING_KINDS)}.")
    if confirm:
        if options.pop("spread") is not None or options.pop("level") is not None:
            raise click.UsageError("--confirm takes no --spread or --level.")
        done = call.ledger.confirm(*_ids(valuations), date=options.pop("first"), **options)
    elif len(valuations) > 1:
        raise click.UsageError("Give one valuation. Only --confirm takes many.")
    else:
        ((kind, value),) = values.items()
        done = [call.ledger.propose(kind, value, valuation=next(iter(valuations), None), **options)]
    call.print(done, summaries.proposed)


@judgement.command()
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@click.option("--note", "--reason", "note", help="It is recorded.")
@shared_options
def approve(call: Invocation, ids: tuple[str, ...], note: str | None) -> None:
    """Approve other users' proposals: all, or none. An ID may be a range, as 101-250."""
    call.print(call.ledger.approve(*_ids(ids), note=note), summaries.decided)


@judgement.command()
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@reason_option
@shared_options
def reject(call: Invocation, ids: tuple[str, ...], reason: str) -> None:
    """Reject other users' proposals."""
    call.print(call.ledger.reject(*_ids(ids), reason=reason), summaries.decided)


@judgement.command()
@click.argument("judgement_id", metavar="ID")
@click.option("--from", "first", type=Day(), help="The first date that it no longer holds for.")
@reason_option
@shared_options
def withdraw(call: Invocation, judgement_id: str, first: date | None, reason: str) -> None:
    """End an approved judgement from a date, or take back your own proposal."""
    call.print(call.ledger.withdraw(judgement_id, reason, first), summaries.withdrawn)


@judgement.command("list")
@click.option("--date", type=Day())
@click.option("--portfolio")
@click.option("--instrument", help="Its code or its ISIN.")
@click.option("--methodology", metavar="NAME[@V]")
@shared_options
def list_(call: Invocation, **filters: Any) -> None:
    """The queue of what awaits a judgement or an approval, largest value first."""
    call.print(call.ledger.judgement_queue(**filters), summaries.queue)


@judgement.command()
@click.option("--status", metavar="proposed|approved|rejected|withdrawn")
@click.option("--date", type=Day(), help="Only those in force on this date.")
@click.option("--portfolio", help="Only those about this portfolio, or about all.")
@click.option("--instrument", help="Its code or its ISIN.")
@shared_options
def history(call: Invocation, **filters: Any) -> None:
    """List every judgement ever proposed."""
    call.print(call.ledger.judgements(**filters), summaries.history)


@judgement.command()
@click.argument("judgement_id", metavar="ID")
@click.option("--save", "folder", metavar="FOLDER", help="Write its attached files there.")
@shared_options
def show(call: Invocation, judgement_id: str, folder: str | None) -> None:
    """Show one judgement: what it sets, why, and who signed it."""
    from ledger.reports.files import write_whole

    found = call.ledger.judgement(judgement_id)
    for each in found.attachments if folder is not None else ():
        # The digest keeps two files of one name apart, and keeps the user's own from harm.
        name = f"{each.digest[:12]}-{Path(each.name).name}"
        try:
            Path(folder or "").mkdir(parents=True, exist_ok=True)
            write_whole(Path(folder or "", name), [call.ledger.source_file(each.digest)])
        except OSError as error:
            message = f"{name} cannot be written to {folder}: {error.strerror}."
            raise LedgerError("BAD_ARGUMENT", message) from None
    call.print(found, summaries.judgement)


def _ids(given: tuple[str, ...]) -> list[str]:
    ids: list[str] = []
    for each in given:
        span = _RANGE.fullmatch(each)
        numbers = range(int(span[1]), int(span[2]) + 1) if span else ()
        ids += map(str, numbers) if 0 < len(numbers) <= _LONGEST_RANGE else [each]
    return ids
