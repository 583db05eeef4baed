"""Fetching what securities are: their codes, terms, issuers and schedules."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import NamedTuple

from calc.facts import kinds
from calc.facts.instruments import Security
from calc.facts.kinds import fold, looks_like_isin
from calc.knowledge.names import Names
from ledger.fetching import addresses
from ledger.fetching.addresses import BONDS, SHARES
from ledger.fetching.cache import Note
from ledger.fetching.series import DAY
from ledger.readers.tables import Fact
from ledger.services.fetching.downloads import Downloads
from ledger.services.fetching.held import Held

_MANY = 40  # for more securities than this, the whole market's snapshot is the smaller download


class Lacking(NamedTuple):
    name: str
    security: Security | None
    entry: bool  # in the directory
    snapshot: bool


def market_of(kind: str) -> str:
    return BONDS if kind == "bond" else SHARES


def lacking_terms(held: Held, downloads: Downloads, names: Collection[str]) -> list[Lacking]:
    found = []
    for name in names:
        security, lately = held.security(name), held.is_listed_lately(name)
        complete = security is not None and security.listed and security.issuer is not None
        complete = complete or (lately and held.is_listed_by_hand(name))
        entry = not complete and not downloads.is_noted(f"directory {name}", held.last)
        unfinished = held.last >= downloads.today  # the day's trading so far is in the snapshot
        noted = downloads.is_noted(f"snapshot {name}", held.last)
        if (snapshot := not noted and (unfinished or not lately)) or entry:
            found.append(Lacking(name, security, entry, snapshot))
    return found


class Terms:
    """`names` are the ledger's, to tell if the directory would describe an issuer twice."""

    def __init__(self, downloads: Downloads, names: Names, *, whole: bool) -> None:
        self._downloads, self._names, self._whole = downloads, names, whole
        self._listed: set[str] = set()  # codes and ISINs, in the snapshots of this run
        self._issuers: dict[str, str] = {}  # by tax number, likewise

    def fetch(self, lacking: Sequence[Lacking]) -> None:
        downloads = self._downloads
        whole = self._whole or sum(each.snapshot for each in lacking) > _MANY
        unlisted, markets = set(), set()
        for each in downloads.context.progress(lacking, "Fetching terms"):
            code, kind = self._identified(each)
            if not each.snapshot or each.name in self._listed:
                continue
            if whole or not (code and kind) or not self._snapshot(market_of(kind), code):
                unlisted.add(each.name)
                markets |= {market_of(kind)} if kind else {BONDS, SHARES}
        for market in sorted(markets):
            if unlisted - self._listed:
                self._snapshot(market, None, unlisted)
        for each in lacking:
            if each.snapshot:
                until = date.max if each.name in self._listed else downloads.today
                downloads.note(
                    Note(f"snapshot {each.name}", date.min, downloads.today - DAY, until)
                )

    def of_market(self, market: str, last: date) -> None:
        if not self._downloads.is_noted(f"snapshot of {market}", last):
            self._snapshot(market, None)

    def _identified(self, lacking: Lacking) -> tuple[str | None, str | None]:
        """Its code and its kind."""
        name, security = lacking.name, lacking.security
        code, kind = (security.code, security.kind) if security else (None, None)
        if not lacking.entry:
            return code, kind
        isin = (security and security.isin) or (name if looks_like_isin(name) else None)
        found = self._search(isin) if isin else []
        # A security that changed its code is found under each. Only one of them is traded.
        codes = [fact.name for fact in found] or [code or name]
        described = None
        for each in codes[:5]:
            facts = self._downloads.take(addresses.description(each)) or ()
            terms = next((fact for fact in facts if fact.kind is kinds.TERMS), None)
            if terms and (described is None or len(facts) == 1):
                described = terms
        if described and not isin and "isin" in described.row:
            self._search(described.row["isin"])
        told = described or next(iter(found), None)
        today = self._downloads.today
        until = date.max if told else today  # it may be listed tomorrow
        self._downloads.note(Note(f"directory {name}", date.min, date.max, until))
        return (told.name, told.row["kind"]) if told else (code, kind)

    def _search(self, isin: str) -> list[Fact]:
        facts = self._downloads.take(addresses.search(isin), self._has_no_second_name) or ()
        return [fact for fact in facts if fact.kind is kinds.TERMS and fact.row.get("isin") == isin]

    def _has_no_second_name(self, facts: Sequence[Fact]) -> bool:
        """A tax number that two issuers share leads to neither, and their ratings would be lost."""
        for fact in (fact for fact in facts if fact.kind is kinds.ISSUER):
            tax_number, named = fold(fact.row["tax_number"]), self._names.issuer(fold(fact.name))
            known = (
                self._names.issuer(tax_number) if self._names.knows_issuer(tax_number) else named
            )
            if self._issuers.setdefault(tax_number, known) != named:
                self._downloads.warn(
                    f"The exchange calls the issuer with tax number {tax_number} {fact.name}, and "
                    f"the ledger has it as {self._issuers[tax_number]}.",
                    "Give its securities their issuer in the instruments table.",
                )
                return False
        return True

    def _snapshot(self, market: str, code: str | None, sought: Collection[str] = ()) -> bool:
        """Whether it lists any. A market that has none of those `sought` is not imported."""

        def names(facts: Sequence[Fact]) -> set[str]:
            listings = [fact for fact in facts if fact.kind is kinds.LISTING]
            return {name for each in listings for name in (each.name, each.row.get("isin", ""))}

        def fits(facts: Sequence[Fact]) -> bool:
            return not sought or not names(facts).isdisjoint(sought)

        downloads = self._downloads
        facts = downloads.take(addresses.snapshot(market, code), fits)
        if facts and fits(facts):
            self._listed |= names(facts)
            if code is None:
                downloads.note(Note(f"snapshot of {market}", date.min, downloads.today - DAY))
        return bool(facts)


def lacking_schedules(
    held: Held, downloads: Downloads, securities: Iterable[Security | None], since: date
) -> list[Security]:
    """`since` is the first day on which a schedule that is still good may have been taken."""
    bonds = [each for each in securities if each and each.kind == "bond"]
    return [
        bond
        for bond in bonds
        if not downloads.is_noted(f"schedule {bond.id}", since)
        and held.lacks_schedule(bond.id, since)
    ]


def fetch_schedules(downloads: Downloads, bonds: Sequence[Security]) -> list[str]:
    """Returns the bonds for which the exchange has none."""
    without = []
    for bond in downloads.context.progress(bonds, "Fetching schedules"):
        found = any(map(downloads.take, addresses.schedules(bond.label, bond.isin)))
        until = date.max if found else downloads.today
        downloads.note(Note(f"schedule {bond.id}", date.min, downloads.today, until))
        without += [] if found else [bond.label]
    return without
