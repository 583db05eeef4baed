"""A report as sheets of typed cells, whatever form it is then written in."""

import datetime as dt
import tomllib
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Literal, NamedTuple, Self

from attrs import frozen

from calc.methodologies.methodology import Language
from calc.rules.procedure import Text

Cell = str | int | Decimal | dt.date | None
Kind = Literal["text", "long", "digest", "ref", "date", "id", "count", "money", "number"]
RECORDS = "records"  # the sheet that a `ref` leads to


class Term(str):
    """Words for people, and a code for programs. Terms sort alike in every language."""

    __slots__ = ("code", "rank")
    code: str
    rank: int

    def __new__(cls, code: str, text: str, rank: int = 0) -> Self:
        made = super().__new__(cls, text)
        made.code, made.rank = code, rank
        return made


class Total(tuple[Cell, ...]):
    __slots__ = ()


class Alert(tuple[Cell, ...]):
    __slots__ = ()


class Column(NamedTuple):
    title: Term
    kind: Kind

    @property
    def is_figure(self) -> bool:
        return self.kind in ("count", "money", "number")


class Bar(NamedTuple):
    label: str
    start: Decimal
    amount: Decimal
    tone: str


@frozen(kw_only=True)
class Sheet:
    name: Term  # short, for its tab
    title: str
    columns: Sequence[Column]
    rows: Iterable[Sequence[Cell]]  # those of a long sheet can be read only once
    notes: Sequence[str] = ()
    bars: Sequence[Bar] = ()
    is_summary: bool = False  # whether its figures are sums that a reader files


@frozen
class Words:
    language: Language

    def __call__(self, code: str, **figures: object) -> Term:
        rank, pair = _wording()[code]
        return Term(code, pair[self.language == "ru"].format(**figures), rank)

    def day(self, day: dt.date) -> str:
        return f"{day:%d.%m.%Y}" if self.language == "ru" else str(day)

    def clause(self, clause: str) -> str:
        return clause.replace("App. ", "прил. ") if self.language == "ru" else clause

    def number(self, number: Decimal) -> str:
        text = f"{number:,f}"
        return text.replace(",", "\xa0").replace(".", ",") if self.language == "ru" else text

    def titled(self, title: Text, clause: str) -> str:
        return f"{getattr(title, self.language)} ({self.clause(clause)})"

    def columns(self, **kinds: Kind) -> list[Column]:
        return [Column(self(code), kind) for code, kind in kinds.items()]


@frozen(kw_only=True)
class Report:
    title: Term
    date: dt.date
    words: Words
    sheets: Sequence[Sheet]
    plain: Sheet | None = None  # where one table says it all, CSV holds only that


@cache
def _wording() -> dict[str, tuple[int, list[str]]]:
    text = files("ledger.reports").joinpath("words.toml").read_text("utf-8")
    return {code: (rank, pair) for rank, (code, pair) in enumerate(tomllib.loads(text).items())}
