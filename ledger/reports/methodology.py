"""A methodology as a document that a bank can publish."""

from calc.methodologies.methodology import Language, Methodology
from ledger.reports.printable import templates


def as_html(methodology: Methodology, language: Language) -> bytes:
    page = templates().from_string('<!doctype html><meta charset="utf-8"><h1>{{ id }}</h1>')
    return page.render(id=methodology.id).encode()
