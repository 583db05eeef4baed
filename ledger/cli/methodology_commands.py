"""The `methodology` commands, and what they print."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

import click

from ledger.cli.options import Day, Invocation, invoked, language_option, shared_options
from ledger.cli.paper_words import Words, clause, words_in
from ledger.cli.terminal import table, wrapped

if TYPE_CHECKING:
    from calc.methodologies.methodology import Language
    from ledger.services.methodologies import Added, MethodologyInfo
    from ledger.services.methodologies.outlines import Diff, Outline
    from ledger.services.methodologies.pinning import Pin
    from ledger.services.methodologies.reviews import Review


@click.group()
def methodology() -> None:
    """Read, add, compare and pin methodologies."""


@methodology.command("list")
@language_option
@shared_options
def list_(call: Invocation, language: Language) -> None:
    """List every version: those that ship, and those added."""
    call.print(call.ledger.methodologies(language), _listed)


@methodology.command()
@click.argument("name", metavar="NAME[@V]")
@click.option("--note", required=True, help="What was concluded. It is recorded.")
@click.option("--date", "on", type=Day(), help="When it was held. Default: today.")
@shared_options
def review(call: Invocation, name: str, note: str, on: date | None) -> None:
    """Record its periodic review."""
    call.print(call.ledger.review(name, note, on), _reviewed)


@methodology.command()
@click.argument("name", metavar="NAME[@V]")
@language_option
@click.option(
    "--format", "form", type=click.Choice(["text", "json", "toml"]), help="Default: text."
)
@invoked
def show(call: Invocation, name: str, language: Language) -> None:
    """Show its steps, parameters and rulings; or its file, to copy and change."""
    found = call.ledger.methodology(name, language)
    if call.form == "toml":
        click.echo(found.toml.encode(), nl=False)
    else:
        call.print(found, lambda _: _outline(found, words_in(language)))


@methodology.command()
@click.argument("path", metavar="FILE")
@shared_options
def add(call: Invocation, path: str) -> None:
    """Check a TOML file whole, and record it."""
    call.print(call.ledger.add_methodology(path), _added)


@methodology.command()
@click.argument("before", metavar="A")
@click.argument("after", metavar="B")
@shared_options
def diff(call: Invocation, before: str, after: str) -> None:
    """Show the steps and parameters that differ."""
    call.print(call.ledger.diff_methodologies(before, after), _diff)


@methodology.command()
@click.argument("portfolio")
@click.argument("name", metavar="NAME[@V]")
@click.option("--from", "first", type=Day(), required=True, help="The first date that it governs.")
@shared_options
def pin(call: Invocation, portfolio: str, name: str, first: date) -> None:
    """Bind a portfolio to a version, for `value` without --methodology."""
    call.print(call.ledger.pin(portfolio, name, first), _pinned)


@methodology.command()
@shared_options
def pins(call: Invocation) -> None:
    """List the pins, past and present."""
    call.print(call.ledger.pins(), _pins)


@methodology.command()
@shared_options
def schema(call: Invocation) -> None:
    """Print the JSON Schema of a methodology's file, for an editor."""
    from calc.methodologies.schema import for_editors

    click.echo(json.dumps(for_editors()))


@methodology.command()
@shared_options
def rules(call: Invocation) -> None:
    """Print the reference of every rule and parameter, as Markdown."""
    from calc.methodologies.reference import markdown

    call.print({"markdown": markdown()}, lambda page: page["markdown"].splitlines())


def _listed(found: Sequence[MethodologyInfo]) -> list[str]:
    rows = [(each.id, each.bank, each.published, each.digest[:12], _origin(each)) for each in found]
    return table([("Methodology", "Bank", "Dated", "Digest", ""), *rows], "<<<<<")


def _reviewed(done: Review) -> list[str]:
    due = f" The next is due on {done.next_due}." if done.next_due else ""
    return [f"The review of {done.methodology} on {done.date} is recorded as {done.id}.{due}"]


def _origin(info: MethodologyInfo) -> str:
    return "built in" if info.built_in else f"extends {info.extends}" if info.extends else "added"


def _added(done: Added) -> list[str]:
    info = done.methodology
    if not done.added:
        return [f"{info.id} is there already, with the same content. Nothing was added."]
    return [f"Added {info.id}, with the digest {info.digest}.", "`compare` shows what it changes."]


def _plain(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_plain(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_plain, value)) + "]"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _outline(found: Outline, words: Words) -> Iterator[str]:
    info = found.methodology
    yield f"{info.id} · {info.bank} · {info.published} · {_origin(info)}"
    yield from wrapped(info.title, "")
    yield f"Digest {info.digest}"
    yield ""
    for kind, steps in found.order.items():
        yield from wrapped(f"order.{kind}: {', '.join(steps)}", "")
    yield from (
        f"always.{kind}: {', '.join(names)}" for kind, names in found.always.items() if names
    )
    for policy in ("conventions", "calendar", "accounting"):
        settings = getattr(found, policy).items()
        yield from (f"{policy}.{key}: {_plain(each)}" for key, each in settings)
    for part in found.parts:
        yield ""
        titled = f"{part.title} ({clause(part.clause, words)})"
        yield f"{part.section}.{part.name} · {titled} · {part.rule}"
        yield from wrapped("; ".join(f"{k} = {_plain(v)}" for k, v in part.settings.items()))
        yield from wrapped(f"※ {part.ruling}" if part.ruling else "")
    yield ""
    yield "※ marks a ruling: a reading of a place where the document leaves a gap."


def _diff(found: Diff) -> Iterator[str]:
    yield f"From {found.before} to {found.after}"
    for each in sorted(found.differences, key=lambda each: each.wording):
        before, after = _plain(each.before), _plain(each.after)
        change = {"added": f"+ {each.path}: {after}", "removed": f"- {each.path}: {before}"}
        yield from wrapped(change.get(each.change, f"~ {each.path}: {before} → {after}"), "")
    worded = sum(each.wording for each in found.differences)
    count = len(found.differences)
    yield (
        f"Differences: {count:,}; in wording alone: {worded:,}." if count else "They do not differ."
    )


def _pinned(done: Pin) -> list[str]:
    until = f" to {done.last}, when a later pin takes over" if done.last else ""
    unknown = f"No positions of {done.portfolio} are imported yet. Check how it is spelled."
    pinned = f"{done.portfolio} is pinned to {done.methodology} from {done.first}{until}."
    return [pinned] if done.has_positions else [pinned, unknown]


def _pins(found: Sequence[Pin]) -> list[str]:
    rows = [
        (
            *(each.id, each.portfolio, each.methodology, each.first),
            *("replaced" if each.replaced else each.last or "", each.recorded_at[:19] + "Z"),
            each.recorded_by,
        )
        for each in found
    ]
    header = ("Id", "Portfolio", "Methodology", "From", "To", "Time", "By")
    return table([header, *rows], "><<<<<<") if rows else ["No portfolio is pinned."]
