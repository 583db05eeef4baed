"""What an import does to the facts that the ledger knows."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from operator import itemgetter

from attrs import frozen

from calc.facts.kinds import Kind
from calc.facts.rows import Row
from calc.knowledge.merging import merge
from calc.knowledge.names import Names
from calc.knowledge.statements import Facts, Statements

_EXAMPLES = 10


@frozen(kw_only=True)
class Change:
    """To the facts of one kind."""

    kind: str
    new: int
    corrected: int
    removed: int
    examples: Sequence[str]  # the first corrections and removals


class Effects:
    def __init__(self, known: Statements, names: Names, seq: int, *, counting: bool) -> None:
        """Without `counting`, it stops looking at a file once that has changed something."""
        self._known, self._names, self._seq, self._counting = known, names, seq, counting
        self.changing: set[int] = set()  # the files, by their place in the import
        self._counts: dict[str, Counter[str]] = defaultdict(Counter)
        self._examples: dict[str, list[str]] = defaultdict(list)

    def add(self, stated: Facts) -> None:
        for (kind, period), subjects in stated.filed.items():
            done: set[str] = set()
            for name, statements in subjects.items():
                files = {file for (_, file, _), _ in statements}
                if name not in done and (self._counting or not files <= self.changing):
                    named = kind.about in ("security", "issuer", "either")
                    others = self._names.of(self._names.subject(kind, name)) if named else ()
                    done |= (spellings := {name, *others})
                    self._compare(kind, period, name, spellings, stated)

    def changes(self) -> list[Change]:
        return [
            Change(
                kind=kind,
                new=counts["new"],
                corrected=counts["corrected"],
                removed=counts["removed"],
                examples=self._examples[kind],
            )
            for kind, counts in sorted(self._counts.items())
        ]

    def _compare(self, kind: Kind, period: str, name: str, names: set[str], stated: Facts) -> None:
        before = [each for n in names for each in self._known.about(kind, period, n)]
        now = [each for n in names for each in stated.about(kind, period, n)]
        files = {file for (_, file, _), _ in now}
        if not before:
            self.changing |= files
            if not self._counting:
                return
        merged = merge(kind, sorted(before + now, key=itemgetter(0)))
        old = [fact.row for fact in merge(kind, sorted(before, key=itemgetter(0)))]
        new = [fact.row for fact in merged]
        if new != old:
            cited = {file for fact in merged for at, file, _ in fact.sources if at == self._seq}
            self.changing |= cited or files
            if self._counting:
                self._count(kind, f"{name} {period * (kind.about == 'portfolio')}", old, new)

    def _count(self, kind: Kind, name: str, old: Sequence[Row], new: Sequence[Row]) -> None:
        was, now = ({kind.key_of(row): row for row in rows} for rows in (old, new))
        counts, examples = self._counts[kind.name], self._examples[kind.name]
        counts["new"] += len(now.keys() - was.keys())
        for key, row in was.items():
            if now.get(key) == row:
                continue
            counts["corrected" if key in now else "removed"] += 1
            if len(examples) < _EXAMPLES:
                what = _differences(row, now[key]) if key in now else "removed"
                examples.append(f"{' '.join(filter(None, (name.strip(), *key)))}: {what}")


def _differences(old: Row, new: Row) -> str:
    return ", ".join(
        f"{field} {old.get(field, 'none')} → {new.get(field, 'none')}"
        for field in sorted(old.keys() | new.keys())
        if old.get(field) != new.get(field)
    )
