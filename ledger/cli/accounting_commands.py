"""The commands for lots and the journal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, Any

import attrs
import click

from calc.numbers import total_of
from ledger.cli.options import Day, Invocation, language_option, shared_options
from ledger.cli.summaries import some
from ledger.cli.terminal import table, wrapped

if TYPE_CHECKING:
    from ledger.services.booking import Journal
    from ledger.services.lots import Lots


@click.command()
@click.option("--date", "on", type=Day(), required=True, help="At the end of this day.")
@click.option("--portfolio", help="Only this portfolio.")
@shared_options
def lots(call: Invocation, on: date, portfolio: str | None) -> None:
    """List the open lots, and where deals and positions disagree."""
    call.print(call.ledger.lots(on, portfolio=portfolio), _lots)


@click.command()
@click.option("--from", "first", type=Day(), required=True)
@click.option("--to", "last", type=Day(), required=True)
@click.option("--methodology", metavar="NAME[@V]", help="Whose valuations. Default: the pins.")
@click.option("--portfolio", help="Only this portfolio.")
@click.option("--out", metavar="FILE", required=True, help="A .csv or .json file.")
@language_option
@shared_options
def journal(call: Invocation, out: str, **options: Any) -> None:
    """Balanced lines for deals, interest and revaluation."""
    done = call.ledger.journal(out=out, **options)
    summary = attrs.asdict(done, recurse=False) | {"file": out, "lines": len(done.lines)}
    call.print(summary, lambda _: _journal(done, out))


COMMANDS = (lots,)


def _lots(found: Lots) -> Iterator[str]:
    header = "Portfolio", "Instrument", "Lot", "Category", "Acquired", "Quantity", "Price"
    rows = [attrs.astuple(each) for each in found.lots]
    yield from table([header, *rows], "<<<<<>>") if rows else ["No lot is open."]
    yield from [""] * bool(found.disagreements) + list(map(str, found.disagreements))


def _journal(done: Journal, out: str) -> Iterator[str]:
    span = f"{done.first} to {done.last} · {', '.join(done.methodologies)}"
    yield f"{span} · lines: {len(done.lines):,}, in {out}"
    if rows := [attrs.astuple(each) for each in done.turnover]:
        rows.append(("Total", "", "", *(total_of(row[side] for row in rows) for side in (3, 4))))
        yield ""
        yield from table([("Account", "Category", "Number", "Debit", "Credit"), *rows], "<<<>>")
    if unmapped := sorted({each.account for each in done.turnover if each.number is None}):
        yield from wrapped(f"With no number in the accounts table: {', '.join(unmapped)}.", "")
    remarks = defaultdict(list)
    for each in done.remarks:
        remarks[each.booked, each.code].append(each)
    for (booked, code), own in sorted(remarks.items()):
        names = some([each.instrument for each in own])
        yield from ("", f"{'Warning' if booked else 'NOT BOOKED'} {code} ({len(own):,}): {names}")
        yield from wrapped(f"{own[0].instrument}: {own[0].message}")
    yield from [""] * bool(done.disagreements) + list(map(str, done.disagreements))
