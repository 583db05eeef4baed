"""What the holdings of a span need: securities, contracts, indices and currencies."""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from attrs import define, field

from calc.facts import kinds
from calc.facts.contracts import METALS, Contract
from calc.facts.instruments import MOEX, ROUBLE
from calc.facts.kinds import fold
from calc.facts.rows import parse_date
from calc.inputs import Inputs
from ledger.fetching.addresses import FUTURES, OPTIONS
from ledger.services.fetching.held import Held

_CURRENCY = re.compile("[A-Z]{3}")


@define
class Wanted:
    """A loan or a private contract is not named here: its name is no business of the exchange."""

    securities: dict[str, str] = field(factory=dict)  # a name for each, by its id
    derivatives: dict[str, str] = field(factory=dict)  # the market of each, by its code
    indices: set[str] = field(factory=set)
    currencies: set[str] = field(factory=set)
    has_agreements: bool = False
    fixings_from: date = date.max  # the start of a rate swap, or of an Asian option's average

    def __bool__(self) -> bool:
        return bool(self.securities) or self.has_agreements


def wanted_by(held: Held, portfolio: str | None, analogues: Sequence[str]) -> Wanted:
    """`analogues` are those that judgements name."""
    search = _Search(held)
    for name in (*_instruments(held, portfolio), *analogues):
        search.instrument(name)
    for counterparty in held.statements.nearest(kinds.COLLATERAL, held.last):
        balances = held.rows(kinds.COLLATERAL, [counterparty])
        search.wanted.currencies |= {row.get("currency", ROUBLE) for _, row in balances}
    search.wanted.currencies.discard(ROUBLE)
    return search.wanted


def _instruments(held: Held, portfolio: str | None) -> Iterator[str]:
    """A portfolio that starts after the span counts with its first positions."""
    book = held.knowledge.book
    counted = map(parse_date, held.statements.periods(kinds.POSITION))
    for day in (held.first, *(day for day in counted if held.first < day <= held.last)):
        for name, positions in book.on(day, looking_to=date.max).items():
            if portfolio in (None, name):
                yield from (position.row["instrument"] for position in positions)
    for name, movements in book.deals.items():
        deals = (each.deal for each in movements if portfolio in (None, name))
        yield from (deal.instrument for deal in deals if held.first <= deal.date <= held.last)


class _Search:
    def __init__(self, held: Held) -> None:
        self._held, self._inputs = held, Inputs(held.knowledge, "")
        self._seen: set[str] = set()
        self.wanted = Wanted()

    def instrument(self, name: str) -> None:
        security, wanted = self._held.security(name), self.wanted
        identifier = security.id if security else fold(name)
        if identifier in self._seen:
            return
        self._seen.add(identifier)
        if security is None or not security.is_agreement:
            wanted.securities[identifier] = fold(name)
        if security is None:
            return
        wanted.currencies.add(security.currency or ROUBLE)
        wanted.indices.update(
            map(fold, filter(None, (security.first_index, security.second_index)))
        )
        wanted.has_agreements |= security.is_agreement
        if security.main_issue:
            self.instrument(security.main_issue)
        if security.is_agreement and (contract := self._inputs.contract(security)):
            self._contract(name, contract)

    def _contract(self, name: str, contract: Contract) -> None:
        market = {"future": FUTURES, "option": OPTIONS}.get(contract.type)
        venue = contract.venue or (None if contract.counterparty else MOEX)
        if market and venue == MOEX:
            self.wanted.derivatives[name] = market
        if contract.start and (contract.type == "rate_swap" or contract.style == "asian"):
            self.wanted.fixings_from = min(self.wanted.fixings_from, contract.start)
        if contract.underlying and contract.type != "rate_swap":
            told = contract.underlying_kind or ("currency" if contract.type == "fx_swap" else None)
            self._underlying(contract.underlying, told)

    def _underlying(self, given: str, told: str | None) -> None:
        """As a valuation takes it: what the ledger knows by that name, else a currency."""
        name, inputs, on = fold(given), self._inputs, self._held.last
        if told in ("security", "future") or (not told and inputs.security(name)):
            self.instrument(given)
        elif told in (None, "basket") and (parts := inputs.basket(name)):
            if f"basket {name}" not in self._seen:
                self._seen.add(f"basket {name}")
                for part in parts:
                    self._underlying(part.underlying, None)
        elif told == "index" or (not told and inputs.index(name, on)):
            self.wanted.indices.add(name)
        elif told in ("commodity", "basket") or (not told and inputs.spot(name, on)):
            return
        elif name in METALS or _CURRENCY.fullmatch(name):
            self.wanted.currencies.add(name)
        elif not told:
            self.instrument(given)
