"""Contracts on an exchange: whether they are traded, and their settlement."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, ClassVar, Literal

from attrs import evolve, frozen

from calc.facts.calendar import months_later
from calc.facts.contracts import Contract
from calc.facts.instruments import Security
from calc.messages import Figures, Message, Missing, message
from calc.numbers import ZERO
from calc.rules.case import Case
from calc.rules.contracts.assets import money_per_point
from calc.rules.contracts.results import latest_price, results
from calc.rules.contracts.terms import contract_of, doubts_of_units, needed
from calc.rules.outcomes import Finding, Price, at_least
from calc.rules.parameters import Count, MaxAge, Months, NotEmpty, Span, exactly_one
from calc.rules.windows import gaps, last_working_days

Bases = Annotated[
    tuple[Literal["settlement_price", "wap", "close"], ...],
    NotEmpty(),
    "The exchange's prices, the preferred one first.",
]
_RECENT_DAYS = 31


def is_on_exchange(case: Case) -> bool:
    contract = case.contract
    if contract is None or contract.type == "future" or contract.venue:
        return contract is not None
    recent = results(case.inputs, case.security, contract, case.days_ago(_RECENT_DAYS), case.on)
    return contract.counterparty is None and any(recent)


@frozen
class ExchangeContract:
    """Met for a future, and for a contract that names a venue. One with no counterparty also
    counts if an exchange has shown results for it in the last 31 days.
    """

    figures: ClassVar[str] = ""

    def test(self, case: Case) -> Finding:
        return Finding(met=is_on_exchange(case))


@frozen(kw_only=True)
class ContractTrades:
    """Met when a contract was traded on its exchange in a window that ends on the date."""

    figures: ClassVar[str] = "first last traded"
    min_trades: Annotated[Count, "Trades in the window."]
    window_days: Annotated[Span | None, "The calendar days before the date."] = None
    window_months: Annotated[Months | None, "Instead: the calendar months."] = None
    whole_series: Annotated[
        bool, "For an option, count every strike, call or put, of its underlying and expiry."
    ] = False

    def __attrs_post_init__(self) -> None:
        exactly_one(self, "window_days", "window_months")

    def test(self, case: Case) -> Finding:
        if (contract := case.contract) is None:
            return Finding(met=False)
        first = months_later(case.days_ago(self.window_days or 0), -(self.window_months or 0))
        rows = [*results(case.inputs, case.security, contract, first, case.on)]
        trades, traded = sum(row.trades for row in rows), case.security.id
        for peer in self._series(case, contract, first) if trades < self.min_trades else ():
            theirs = results(case.inputs, Security(id=peer), contract, first, case.on)
            trades, traded = trades + sum(row.trades for row in theirs), peer
            if trades >= self.min_trades:
                break
        figures: Figures = {"first": first, "last": case.on, "traded": traded if trades else None}
        finding = Finding.all_of(at_least("trades", trades, self.min_trades), figures=figures)
        if finding.met:
            return finding
        working = case.inputs.working_days(first, case.days_ago(1))
        expected = [day for day in working if day >= (contract.start or first)]
        lacking = gaps({row.date for row in rows}, expected)
        return evolve(finding, warnings=lacking.warnings(case.security.label))

    def _series(self, case: Case, option: Contract, first: date) -> Sequence[str]:
        if not (self.whole_series and option.type == "option" and option.expiry):
            return ()
        peers = case.inputs.peers(option.underlying or "", option.expiry, first, case.on)
        return [p.id for p in peers if p.type == "option" and p.id != case.security.id]


def settled_price(case: Case, session: date) -> tuple[Decimal, str, list[Message]]:
    """The price from which a contract's gain is still owed, what that price is, and any doubt."""
    contract, position = contract_of(case), case.position
    if not is_on_exchange(case):
        agreed = ZERO if contract.type == "option" else needed(contract.strike, "strike")
        return agreed, "contract_price", []
    paid = position.cost_price if position else None
    if paid is None and contract.type != "option":
        paid = contract.strike
    unsaid = contract.type == "future" and contract.margined is None
    if not contract.margined and not (unsaid and paid is None):
        if contract.type == "option":
            return ZERO, "premium_paid", [message("MARGIN_UNKNOWN")] * (contract.margined is None)
        return needed(paid, "strike"), "contract_price", [message("MARGIN_UNKNOWN")] * unsaid
    if position and position.acquired_on and position.acquired_on >= session:
        if paid is None:
            raise Missing("NO_COST_PRICE")
        return paid, "contract_price", []
    eve = session - timedelta(1)
    since = last_working_days(case.inputs, eve, 1)[0]
    before = latest_price([*results(case.inputs, case.security, contract, since, eve)], contract)
    if before is None:
        raise Missing("NO_EARLIER_SETTLEMENT", date=since)
    return before.price, "previous_settlement", []


@frozen(kw_only=True)
class SettlementPrice:
    """The exchange's price, less what has been settled.

    A margined contract is worth its last session's variation margin. Otherwise a future is worth
    its gain on the contract price, and an option its price.
    """

    figures: ClassVar[str] = "market_price price_date basis settled settled_as"
    prices: Bases
    max_age_days: MaxAge

    def price(self, case: Case) -> Price:
        contract, since = contract_of(case), case.days_ago(self.max_age_days)
        rows = [*results(case.inputs, case.security, contract, since, case.on)]
        seen = latest_price(rows, contract, self.prices)
        if seen is None:
            raise Missing("NO_SETTLEMENT_PRICE", instrument=case.security.label, since=since)
        settled, settled_as, doubts = settled_price(case, seen.date)
        if contract.type != "option":
            doubts += doubts_of_units(seen.price, settled)
        if seen.date < case.on and seen.date < last_working_days(case.inputs, case.on, 1)[0]:
            age = (case.on - seen.date).days
            doubts.append(message("STALE_PRICE", age_days=age, price_date=seen.date))
        figures: Figures = {"market_price": seen.price, "price_date": seen.date}
        return Price(
            amount=(seen.price - settled) * money_per_point(case),
            currency=case.currency,
            method="exchange_price",
            observed_on=seen.date,
            figures={**figures, "basis": seen.basis, "settled": settled, "settled_as": settled_as},
            warnings=doubts,
        )
