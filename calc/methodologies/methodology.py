"""A methodology, built from the document that the ledger stores."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Annotated, Literal, NamedTuple

from attrs import field, frozen

from calc.canonical import Document
from calc.rules.parameters import Between, Like
from calc.rules.procedure import Clause, Procedure, Text

Language = Literal["en", "ru"]
ENGINE = 1
"""The revision of the shared arithmetic and the layout of blocks."""

PLACEHOLDER = re.compile(r"\{(\w+)(:term)?\}")


class Fault(NamedTuple):
    place: tuple[str | int, ...]
    cause: str
    remedy: str = ""
    line: int | None = None

    @property
    def path(self) -> str:
        steps = (f"[{each + 1}]" if isinstance(each, int) else f".{each}" for each in self.place)
        return "".join(steps).removeprefix(".")

    def __str__(self) -> str:
        return " ".join(filter(None, (self.path and f"{self.path}:", self.cause, self.remedy)))


class MethodologyError(ValueError):
    def __init__(self, faults: Sequence[Fault]) -> None:
        super().__init__(" ".join(map(str, faults)))
        self.faults = faults


@frozen
class Publication:
    """The document that a methodology implements."""

    bank: Annotated[Text, "Whose it is."]
    title: Annotated[Text, "Its title."]
    date: Annotated[date, "Its date."]


Reference = Annotated[str, Like("^[a-z][a-z0-9_-]*@[1-9][0-9]*$", "a name with its version")]
Code = Annotated[str, Like("^[A-Z][A-Z0-9_]*$", "capital Latin letters, digits and _")]


@frozen(kw_only=True)
class Methodology(Procedure):
    """A bank's methodology."""

    version: Annotated[int, Between(1, 999_999), "A version, once in a ledger, never changes."]
    extends: Annotated[Reference | None, "The `name@version` that this file changes."] = None
    engine: Annotated[int, Between(1), "The revision of the shared arithmetic: 1."]
    publication: Annotated[Publication, "The document that it implements."]
    retention_years: Annotated[int, Between(1, 100), "How long its records are to be kept."]
    retention_from: Annotated[
        Literal["calculation", "last_use"],
        "Whether that runs from a record's calculation, or from the last use of any of its inputs.",
    ] = "calculation"
    messages: Annotated[
        Mapping[Code, Text], "Reasons and warnings, besides or in place of the shared ones."
    ] = field(factory=dict)
    terms: Annotated[Mapping[str, Text], "Words for coded figures, likewise."] = field(factory=dict)
    digest: str
    body: bytes  # the canonical JSON that the digest covers

    @property
    def id(self) -> str:
        return f"{self.name}@{self.version}"

    def part(self, section: str, name: str) -> Clause:
        parts: Mapping[str, Clause] = getattr(self, section)
        return parts[name]

    def term(self, name: str, language: Language) -> str:
        """A word of the records' vocabulary. Anything else comes back as it is."""
        return getattr(self.terms[name], language) if name in self.terms else name

    def say(self, text: Text, figures: Mapping[str, str], language: Language) -> str:
        """Fill in a text. `{name:term}` puts a coded figure into words."""

        def fill(placeholder: re.Match[str]) -> str:
            figure = figures.get(placeholder[1], "—")
            if placeholder[2]:
                return ", ".join(self.term(each, language) for each in figure.split(", "))
            return figure

        return PLACEHOLDER.sub(fill, getattr(text, language))

    def message(self, message: Document, language: Language) -> str:
        return self.say(self.messages[message["code"]], message["figures"], language)
