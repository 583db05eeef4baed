"""The commands that read valuations, from the ledger or from a bundle."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

from ledger.cli import summaries, terminal
from ledger.cli.options import Day, Invocation, as_of_option, language_option, shared_options
from ledger.cli.paper import working_paper
from ledger.cli.paper_words import words_in

if TYPE_CHECKING:
    from calc.methodologies.methodology import Language
    from ledger.services.queries import Ended
    from ledger.services.valuation_views import Valuation

_bundle = click.option("--bundle", metavar="FILE", help="Read this bundle, and open no ledger.")


@click.command("list")
@click.option("--date", type=Day())
@click.option("--portfolio")
@click.option("--instrument", help="Its code or its ISIN.")
@click.option("--methodology", metavar="NAME[@V]")
@click.option("--level", type=click.IntRange(1, 3))
@click.option("--status", type=click.Choice(["valued", "not_valued"]))
@as_of_option
@_bundle
@language_option
@shared_options
def list_(
    call: Invocation, as_of: int | None, bundle: str | None, language: Language, **filters: Any
) -> None:
    """List the latest version of each valuation."""
    from ledger.services import queries

    where = queries.Filter(**filters)
    if bundle is None:
        found = call.ledger.valuations(**filters, as_of=as_of, language=language)
        _list(call, found, lambda: queries.ended(call.context, where, as_of=as_of))
        return
    from ledger.services.evidence.bundle_reading import reading

    with reading(bundle) as held:
        _list(call, held.valuations(where, as_of, language), lambda: held.ended(where, as_of))
    _remind(call, language)


@click.command()
@click.argument("valuation_id", metavar="ID")
@_bundle
@language_option
@shared_options
def show(call: Invocation, valuation_id: str, bundle: str | None, language: Language) -> None:
    """Show one valuation, or other record, with its trace and inputs."""
    if bundle is None:
        call.print(call.ledger.record(valuation_id, language), lambda p: working_paper(p, language))
        return
    from ledger.services.evidence.bundle_opening import refusing_unsound
    from ledger.services.evidence.bundle_reading import reading

    with reading(bundle) as held:
        paper = held.paper(valuation_id, language)
    with refusing_unsound(bundle):
        lines = [] if call.json else list(working_paper(paper, language))
    call.print(paper, lambda _: lines)
    _remind(call, language)


COMMANDS = (list_, show)


def _list(call: Invocation, found: Sequence[Valuation], ended: Callable[[], Ended | None]) -> None:
    call.print(found, summaries.valuations if found else lambda _: summaries.no_valuations(ended()))


def _remind(call: Invocation, language: Language) -> None:
    """Whoever makes a bundle can make its hashes agree. Only the bank's key shows whose it is."""
    said = "Read from a bundle. Only `fairledger verify BUNDLE --key FILE` proves it."
    if call.json:
        terminal.complain(words_in(language)(said))
    else:
        terminal.say("", words_in(language)(said))
