"""Which names lead to the same security, and which to the same issuer."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from functools import cached_property

from calc.blocks import ISSUER_PREFIX
from calc.facts.kinds import CONTRACT, ISSUER, LOAN, TERMS, Kind, fold
from calc.facts.rows import Row
from calc.knowledge.merging import merge
from calc.knowledge.statements import Nearest, Statement, Statements
from calc.knowledge.terms import from_own_terms


class Names:
    """Built over one or more layers of statements, the later of which win. Names are folded."""

    def __init__(self, layers: Sequence[Statements], listings: Sequence[Nearest], on: date) -> None:
        self._layers = layers
        isins: dict[str, str] = {}
        named: set[str] = set()
        self._issuers_of_terms: set[str] = set()
        for listed in listings:
            named |= listed.keys()
            for code, (_, statements) in listed.items():
                isins.update((code, row["isin"]) for _, row in statements if "isin" in row)
        for name, statements in self._timeless(TERMS).items():
            named.add(name)
            if any("isin" in row for _, row in statements):
                isins[name] = from_own_terms(merge(TERMS, statements), on).row["isin"]
            self._issuers_of_terms |= {fold(r["issuer"]) for _, r in statements if "issuer" in r}
        self.described = frozenset(named)  # by a listing or the instruments table
        self.contracts, self.loans = (
            frozenset(name for layer in layers for name in layer.subjects(kind, ""))
            for kind in (CONTRACT, LOAN)
        )
        named |= self.contracts | self.loans
        self._securities = {name: isins.get(name, name) for name in named | set(isins.values())}
        self._names: dict[str, set[str]] = defaultdict(set)
        for name, security in self._securities.items():
            self._names[security] |= {name, security}
        for name, issuer in self._issuers.items():
            self._names[ISSUER_PREFIX + issuer].add(name)

    @property
    def securities(self) -> list[str]:
        return sorted({self._securities[name] for name in self.described})

    @property
    def spellings(self) -> Collection[str]:
        return self._securities.keys()

    def security(self, name: str) -> str:
        return self._securities.get(name, name)

    def issuer(self, name: str) -> str:
        return self._issuers.get(name, name)

    def knows_security(self, name: str) -> bool:
        return name in self._securities

    def knows_issuer(self, name: str) -> bool:
        return name in self._issuers

    @cached_property
    def debtors(self) -> set[str]:
        """The counterparties and the borrowers."""
        named = ((CONTRACT, "counterparty"), (LOAN, "borrower"))
        return {
            fold(row[field])
            for kind, field in named
            for statements in self._timeless(kind).values()
            for _, row in statements
            if field in row
        }

    def of(self, subject: str) -> Collection[str]:
        """Every name of a security, or of an issuer given with its prefix."""
        return self._names.get(subject) or (subject.removeprefix(ISSUER_PREFIX),)

    def subject(self, kind: Kind, name: str) -> str:
        """The one subject that all spellings of a fact's subject come to."""
        if kind.about == "security" or (kind.about == "either" and self.knows_security(name)):
            return self.security(name)
        if kind.about in ("issuer", "either"):
            return ISSUER_PREFIX + self.issuer(name)
        return name

    @cached_property
    def _issuers(self) -> dict[str, str]:
        issuers = self._timeless(ISSUER)
        current = {i: [merge(ISSUER, stated)[0].row] for i, stated in issuers.items()}
        former = {i: [row for _, row in stated] for i, stated in issuers.items()}
        own = {name: name for name in issuers.keys() | self._issuers_of_terms}
        # A former name still leads to its issuer, or a renaming would shed ratings and defaults.
        return own | _claimed(former) | _claimed(current)

    def _timeless(self, kind: Kind) -> dict[str, list[Statement]]:
        statements: dict[str, list[Statement]] = defaultdict(list)
        for layer in self._layers:
            for subject in layer.subjects(kind, ""):
                statements[subject] += layer.about(kind, "", subject)
        return statements


def _claimed(issuers: Mapping[str, Sequence[Row]]) -> dict[str, str]:
    """Names and tax numbers, with their issuer. One that two issuers share identifies neither."""
    claims = defaultdict(set)
    for issuer, rows in issuers.items():
        for name in (row[f] for row in rows for f in ("name", "tax_number") if f in row):
            claims[fold(name)].add(issuer)
    return {name: next(iter(by)) for name, by in claims.items() if len(by) == 1}
