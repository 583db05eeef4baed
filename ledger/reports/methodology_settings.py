"""The parameters of a methodology's parts, as labelled values and tables."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import attrs
from attrs import field, frozen

from calc.canonical import Document
from calc.methodologies import schema
from calc.methodologies.methodology import Methodology
from calc.rules.impairment import PriceFall
from calc.rules.monitors.shares import IndexMove
from calc.rules.procedure import Clause
from ledger.reports.methodology_words import Vocabulary

_HEADING = frozenset(attrs.fields_dict(Clause))
# Without its threshold the rule finds nothing, and a reader must be told.
_NEEDED = ((PriceFall, "percent"), (IndexMove, "points"))
# A part reads from when it applies, through what it does, to what follows it.
_ROWS = {"when": -2, "unless": -2, "kinds": -3, "adjustments": 1, "checks": 1, "warnings": 2}
# A band reads from what it applies to, to what it gives.
_COLUMNS = {"trading_days": -2, "months": -2, "currencies": -1, "percent": 1, "basis_points": 1}


@frozen
class Line:
    """Words, which may lead to a place in the document."""

    text: str
    anchor: str = ""
    before: str = ""
    after: str = ""


Cell = Sequence[Line]


@frozen
class Table:
    caption: str
    head: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    look: str = "figures"
    numeric: Sequence[int] = ()  # the columns that hold numbers


@frozen
class Settings:
    values: list[tuple[str, Cell]] = field(factory=list)
    tables: list[Table] = field(factory=list)


@frozen
class Describer:
    methodology: Methodology
    words: Vocabulary
    numbers: Mapping[tuple[str, str], str]  # of each part in the document, by section and name

    def reference(self, section: str, name: str, before: str = "") -> Line:
        title = self.words.text(self.methodology.part(section, name).title)
        return Line(f"{title} (§\xa0{self.numbers[section, name]})", f"{section}.{name}", before)

    def settings(self, *owners: Any, only: Iterable[str] | None = None) -> Settings:
        """Every parameter in force, whether the file states it or leaves it at its default."""
        chosen = [(o, p) for o in owners for p in _in_force(o) if only is None or p.name in only]
        found = Settings()
        self._add(found, sorted(chosen, key=lambda each: _ROWS.get(each[1].name, 0)))
        return found

    def _add(
        self, found: Settings, parameters: list[tuple[Any, schema.Parameter]], within: str = ""
    ) -> None:
        measures: list[tuple[str, Any]] = []
        for owner, each in parameters:
            value, label = getattr(owner, each.name), self.words.label(type(owner), each.name)
            if _is_table(value):
                numbered = [(str(number), row) for number, row in enumerate(value, 1)]
                caption = f"{within}, {label}" if within else label
                found.tables.append(self._table(caption, self.words("number"), numbered))
            elif not attrs.has(type(value)):
                found.values.append((label, self._cell(owner, each)))
            elif any(_is_table(getattr(value, inner.name)) for inner in _in_force(value)):
                self._add(found, [(value, inner) for inner in _in_force(value)], label)
            else:
                measures.append((label, value))
        if measures:
            found.tables.append(self._table("", self.words("measure"), measures))

    def _table(self, caption: str, first: str, rows: Sequence[tuple[str, Any]]) -> Table:
        of = type(rows[0][1])
        given = [
            {each.name for each in _in_force(row) if getattr(row, each.name) is not False}
            for _, row in rows
        ]
        columns = [each for each in schema.parameters(of) if any(each.name in g for g in given)]
        columns.sort(key=lambda each: _COLUMNS.get(each.name, 0))
        body = [
            [[Line(name)], *(self._cell(row, c) if c.name in names else [] for c in columns)]
            for (name, row), names in zip(rows, given, strict=True)
        ]
        head = [first, *(self.words.label(of, each.name) for each in columns)]
        types = (schema.of_value(each.type).get("type") for each in columns)
        numeric = [n for n, each in enumerate(types, 1) if each in ("integer", "number")]
        return Table(caption, head, body, numeric=numeric)

    def _cell(self, owner: Any, parameter: schema.Parameter) -> Cell:
        value = getattr(owner, parameter.name)
        lines = self._lines(parameter.name, value, schema.of_value(parameter.type))
        return lines or [Line(self.words("unset"))]

    def _lines(self, name: str, value: Any, takes: Document) -> list[Line]:
        if value is None:
            return []
        if isinstance(value, Mapping):
            return [
                attrs.evolve(
                    self._line(name, key, takes["propertyNames"]),
                    after=f": {self._lines(name, each, takes['additionalProperties'])[0].text}",
                )
                for key, each in value.items()
            ]
        if not isinstance(value, tuple):
            return [self._line(name, value, takes)]
        lines = [self._line(name, each, takes["items"]) for each in value]
        if schema.NAME_IN in takes["items"]:
            return lines
        return [Line(", ".join(line.text for line in lines) or self.words("unset"))]

    def _line(self, name: str, value: bool | int | Decimal | str, takes: Document) -> Line:
        if isinstance(value, bool):
            return Line(self.words("yes" if value else "no"))
        if not isinstance(value, str):
            return Line(self.words.number(value))
        section = takes.get(schema.NAME_IN)
        if section == "messages":
            return Line(f"{self.words.blanked(self.methodology.messages[value])} ({value})")
        if section:
            return self.reference(section, value)
        if "enum" in takes or name == "kind":
            term = self.methodology.term(value, self.words.language)
            return Line(self.words.choice(name, value) or term)
        return Line(self.words.choice(name, value) or value)


def _is_table(value: Any) -> bool:
    return isinstance(value, tuple) and any(attrs.has(type(each)) for each in value)


def _in_force(owner: Any) -> list[schema.Parameter]:
    return [each for each in schema.parameters(type(owner)) if _applies(owner, each)]


def _applies(owner: Any, parameter: schema.Parameter) -> bool:
    name, value = parameter.name, getattr(owner, parameter.name)
    if isinstance(owner, Clause) and name in _HEADING:
        return False
    if name == "turnover_currency" and value == parameter.default:
        return owner.min_turnover is not None
    emptied = value == () and parameter.default != ()
    return value not in (None, (), {}) or emptied or (type(owner), name) in _NEEDED
