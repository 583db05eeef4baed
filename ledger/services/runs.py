"""What a date's run came to. Its valuations are put into words only as they are read."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple, Protocol, overload

from attrs import frozen

from calc.canonical import Document
from calc.methodologies.methodology import Methodology
from calc.numbers import money, total_of
from ledger.services.valuation_views import Valuation, valuation_view
from ledger.store import log
from ledger.store.chains import CURRENT


@frozen
class LevelTotal:
    level: int
    positions: int
    fair_value: Decimal


class Valued(Protocol):
    @property
    def level(self) -> int | None: ...

    @property
    def fair_value(self) -> Decimal | None: ...


def level_totals(valuations: Iterable[Valued]) -> list[LevelTotal]:
    values = defaultdict(list)
    for valuation in valuations:
        if valuation.level is not None and valuation.fair_value is not None:
            values[valuation.level].append(valuation.fair_value)
    return [LevelTotal(level, len(each), total_of(each)) for level, each in sorted(values.items())]


class Brief(NamedTuple):
    """As much of a valuation as a summary needs. Its reason and warnings are codes."""

    instrument: str
    level: int | None
    fair_value: Decimal | None
    reason: str | None
    warnings: Sequence[str]


def brief_of(record: Document) -> Brief:
    result = record["result"]
    return Brief(
        record["position"]["instrument"],
        result.get("level"),
        Decimal(money(result["fair_value"])) if "fair_value" in result else None,
        result["reason"]["code"] if "reason" in result else None,
        [warning["code"] for warning in record["warnings"]],
    )


class Kept(NamedTuple):
    """A valuation of an earlier run, still packed."""

    subject: tuple[str, str]
    stored: log.Stored
    brief: Brief


class Valuations(Sequence[Valuation]):
    def __init__(self, held: Sequence[tuple[log.Entry | Kept, Methodology]]) -> None:
        self._held = held
        self.briefs = [
            each.brief if isinstance(each, Kept) else brief_of(each.payload["record"])
            for each, _ in held
        ]

    def __len__(self) -> int:
        return len(self._held)

    @overload
    def __getitem__(self, index: int) -> Valuation: ...

    @overload
    def __getitem__(self, index: slice) -> list[Valuation]: ...

    def __getitem__(self, index: int | slice) -> Valuation | list[Valuation]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        each, methodology = self._held[index]
        entry = each.stored.entry(each.stored.body or b"") if isinstance(each, Kept) else each
        return valuation_view(entry, CURRENT, methodology, "en")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and [*self] == [*other]

    def __repr__(self) -> str:
        return f"<{len(self):,} valuations>"


@frozen(kw_only=True)
class Run:
    """One date's current valuations, whether this run recorded them or an earlier one did."""

    date: dt.date
    methodologies: Sequence[str]
    pins: Mapping[str, str]  # by portfolio, where the pins chose
    valuations: Valuations
    calculated: int  # the others stood, since nothing that they had read has changed
    recorded: int
    voided: int
    as_of: int  # the last entry that it could see

    @property
    def totals(self) -> list[LevelTotal]:
        return level_totals(self.valuations.briefs)

    @property
    def not_valued(self) -> int:
        return sum(each.reason is not None for each in self.valuations.briefs)

    @property
    def warnings(self) -> Counter[str]:
        return Counter(code for each in self.valuations.briefs for code in each.warnings)
