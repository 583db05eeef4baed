"""What differs between two valuations of a position, in words: for `show` and `restate`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from calc.numbers import total_of
from ledger.cli.paper_words import Words, kind_of_input
from ledger.cli.terminal import figure

if TYPE_CHECKING:
    from ledger.services.record_changes import Change, InputChange
    from ledger.services.restating import RestateReport

_CELLS_SHOWN = 3
_CODED = ("method", "status", "step", "accrued_basis")  # fields whose values are the engine's names


def changed(changes: Sequence[Change], inputs: Sequence[InputChange], words: Words) -> list[str]:
    """A line for each figure, then one for each input that accounts for them."""
    lines = [_change(each, words) for each in changes]
    # Calculations that differ only in their parameters read alike, and one line does for them.
    return lines + list(dict.fromkeys(_input(each, words) for each in inputs))


def _change(change: Change, words: Words) -> str:
    def side(value: object) -> str:
        if isinstance(value, bool):
            return words("yes" if value else "no")
        return words(figure(value).replace("_", " ")) if change.field in _CODED else figure(value)

    if change.field.startswith("adjustments."):
        name = f"{words('adjustment')} ({change.field.partition('.')[2].replace('_', ' ')})"
    else:
        *row, column = change.field.split(" ")
        name = " ".join([*row, words(column.replace("_", " "))])
    return f"{name}: {side(change.before)} → {side(change.after)}"


def _input(cause: InputChange, words: Words) -> str:
    subject = cause.subject.replace("issuer:", f"{words('issuer')} ")
    about = " ".join(filter(None, (kind_of_input(cause.kind, words), subject, cause.period)))
    cells = [_change(each, words) for each in cause.changes[:_CELLS_SHOWN]]
    cells += [f"… ({len(cause.changes):,})"] * (len(cause.changes) > _CELLS_SHOWN)
    return f"{words('input ' + cause.change)}, {about}{': ' * bool(cells)}{'; '.join(cells)}"


def restatement(report: RestateReport, words: Words) -> Iterator[str]:
    def signed(amount: object) -> str:
        return f"{amount:+,.2f}".replace(",", words(","))

    for each in report.differences:
        valuation = f"{words('valuation')} {figure(each.id)}"
        position = f"{each.instrument} · {each.portfolio} · {each.date} · {valuation}"
        yield f"{position}: {signed(each.difference)} RUB"
        yield from (f"  {line}" for line in changed(each.changes, each.inputs, words))
    others = report.of_other_methodologies
    for count, said in (
        (report.restated - others, "Taken as valuations of {}: {}."),
        (others, "Recorded under other methodologies, and valued under {} instead: {}."),
    ):
        if count and report.methodology:
            yield words(said).format(report.methodology, figure(count, words(",")))
    yield words("Restated {}: {} changed, by {} RUB in all. Nothing was recorded.").format(
        *(figure(count, words(",")) for count in (report.restated, len(report.differences))),
        signed(total_of(each.difference for each in report.differences)),
    )
