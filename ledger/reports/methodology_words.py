"""The words of a methodology's document, in one language."""

import tomllib
from decimal import Decimal
from functools import cache
from importlib.resources import files

from attrs import frozen

from calc.canonical import Document
from calc.methodologies import schema
from calc.methodologies.methodology import PLACEHOLDER, Language
from calc.numbers import normal
from calc.rules.procedure import Text
from ledger.reports.layout import Words


@frozen
class Vocabulary:
    language: Language

    def __call__(self, code: str, **figures: object) -> str:
        return self._of(_words()["page"][code]).format(**figures)

    def chapter(self, code: str) -> tuple[str, str]:
        """Its title, and its introduction if it has one."""
        introduction = _words()["introductions"].get(code, ["", ""])
        return self._of(_words()["chapters"][code]), self._of(introduction)

    def rule(self, name: str, rule: type) -> str:
        return str(({"en": schema.summary(rule)} | _words()["rules"][name])[self.language])

    def label(self, owner: type, parameter: str) -> str:
        labels = _words()["labels"]
        return self._of(labels.get(owner.__name__, {}).get(parameter) or labels["any"][parameter])

    def choice(self, parameter: str, value: str) -> str | None:
        pair = _words()["choices"].get(parameter, {}).get(value)
        return self._of(pair) if pair else None

    def text(self, text: Text) -> str:
        return str(getattr(text, self.language))

    def blanked(self, text: Text) -> str:
        """A record's text, without the figures that only a valuation has."""
        return PLACEHOLDER.sub("[…]", self.text(text))

    def clause(self, clause: str) -> str:
        return Words(self.language).clause(clause)

    def number(self, number: Decimal | int) -> str:
        return Words(self.language).number(Decimal(normal(Decimal(number))))

    def _of(self, pair: list[str]) -> str:
        return pair[self.language == "ru"]


@cache
def _words() -> Document:
    path = files("ledger.reports").joinpath("methodology_words.toml")
    return tomllib.loads(path.read_text("utf-8"))
