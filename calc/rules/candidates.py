"""Securities that may serve as analogues: those with a price on an active market.

Each candidate is a calculation of its own. A record cites only those it chose, and its envelope
names the pool that was searched.
"""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, Generic, TypeVar

from attrs import asdict, evolve, frozen

from calc.facts.instruments import ROUBLE
from calc.inputs import Inputs
from calc.messages import Figures, Message, Missing, message
from calc.numbers import rounded
from calc.rules.case import Case
from calc.rules.conditions import issuer_type
from calc.rules.outcomes import Outcome, Price, Refused
from calc.rules.ratings import Standing
from calc.rules.windows import Gaps, activity_of

_TURNOVER_DAYS = 30


@frozen(kw_only=True)
class Candidate(Standing, Gaps):
    security: str
    label: str
    currency: str
    price: Decimal
    price_date: date | None = None
    unadjusted: Decimal | None = None  # the market's own price, where that was adjusted
    notices: str | None = None  # the warnings that went with the adjustments, between spaces

    def shown(self) -> Figures:
        prices = {"unadjusted": self.unadjusted, "price": self.price}
        return {"instrument": self.label, **prices, "price_date": self.price_date}

    @property
    def doubts(self) -> list[Message]:
        """What is doubtful in its price is doubtful in any price that follows from it."""
        return [*self.warnings(self.label), *map(message, (self.notices or "").split())]


@frozen(kw_only=True)
class BondCandidate(Candidate):
    maturity: date | None = None
    coupon_days: int | None = None
    issuer_type: str | None = None
    turnover: Decimal | None = None  # in roubles; it breaks ties
    term_days: int | None = None
    bond_yield: Decimal | None = None
    duration: Decimal | None = None  # years

    def shown(self) -> Figures:
        figures = {"yield": self.bond_yield, "duration": self.duration}
        return {
            **super().shown(),
            "term_days": self.term_days,
            **{name: figure and rounded(figure, 4) for name, figure in figures.items()},
        }


@frozen(kw_only=True)
class ShareCandidate(Candidate):
    capitalisation: Decimal | None = None


C = TypeVar("C", bound=Candidate)


@frozen
class Family(Generic[C]):
    """What is worked out for each candidate. Steps that ask for the same share one pool."""

    name: str
    type: type[C]
    describe: Callable[[Case], C | None]


class Candidates(Generic[C]):
    """The candidates of one kind for a case, on its own day or another."""

    def __init__(
        self, case: Case, family: Family[C], exclude: Sequence[str], on: date | None = None
    ) -> None:
        self._inputs, self._procedure, self._kind = case.inputs, case.procedure, case.security.kind
        self._own = case.security.id
        self._family, self._exclude, self._on = family, exclude, on or case.on
        self._name = "/".join(("analogue", self._kind or "", family.name, *exclude))

    def pool(self) -> Sequence[C]:
        """All of them, the case's own security too. None is cited."""
        return self._inputs.pool(self._name, self._on, self._work).facts(self._family.type)

    def cite(self, security: str) -> C | None:
        if security == self._own:
            return None
        return self._inputs.calculation(
            self._name, security, self._on, self._work, self._family.type
        )

    def _work(self, name: str, inputs: Inputs) -> C | None:
        security = inputs.security(name)
        if security is None or security.kind != self._kind:
            return None
        case = Case(security, self._on, inputs, self._procedure)
        try:
            return None if any(map(case.meets, self._exclude)) else self._family.describe(case)
        except (Missing, Refused, ArithmeticError):
            return None


def _candidate(case: Case, price: Price, candidate: type[C], **own: Any) -> C:
    applied = [(name, seen) for _, name, outcome, seen in case.trace if outcome == "applied"]
    if applied:
        notices = (
            code for name, _ in applied for code in case.procedure.adjustments[name].warnings
        )
        priced = next(seen for _, _, outcome, seen in case.trace if outcome == "priced")
        own["unadjusted"] = priced.amount if isinstance(priced, Price) else None
        own["notices"] = " ".join(dict.fromkeys(notices)) or None
        doubts = (w for _, seen in applied if isinstance(seen, Outcome) for w in seen.warnings)
        own |= next((asdict(Gaps.told_by(w)) for w in doubts if w.code == "INCOMPLETE_HISTORY"), {})
    return candidate(
        **asdict(Standing.of(case)),
        security=case.security.id,
        label=case.security.label,
        currency=price.currency,
        price=price.amount,
        price_date=price.observed_on,
        **own,
    )


def coupon_days(case: Case) -> int | None:
    """The usual length of the bond's coupon periods; 0 for a bond without coupons."""
    if case.security.coupon_type == "zero":
        return 0
    periods = [each for each in case.bond.schedule.periods or () if each.end > case.on]
    lengths = sorted((each.end - each.start).days for each in periods if each.start)
    return lengths[len(lengths) // 2] if lengths else case.security.coupon_days


def _with_price(case: Case) -> BondCandidate | None:
    price = case.active_price() if case.security.coupon_type else None
    if price is None or case.bond.has_matured:
        return None
    return _for_matching(case, _candidate(case, price, BondCandidate))


def _with_yield(case: Case) -> BondCandidate | None:
    price = case.active_price() if case.security.coupon_type in ("fixed", "zero") else None
    if price is None or case.bond.has_matured:
        return None
    bond = case.bond
    if not bond.coupons_known or bond.is_assumed or bond.broken_period:
        return None
    bond_yield = bond.yield_at(price.amount, 10)
    return _candidate(case, price, BondCandidate, term_days=bond.term_days, bond_yield=bond_yield)


def _with_duration(case: Case) -> BondCandidate | None:
    found = _with_yield(case)
    if found is None or found.bond_yield is None:
        return None
    return _for_matching(case, evolve(found, duration=case.bond.duration_at(found.bond_yield)))


def _for_matching(case: Case, candidate: BondCandidate) -> BondCandidate:
    window = list(case.inputs.trading(case.security, case.on, case.days_ago(_TURNOVER_DAYS)))
    return evolve(
        candidate,
        maturity=case.bond.schedule.maturity,
        coupon_days=coupon_days(case),
        issuer_type=issuer_type(case.security),
        turnover=activity_of(case, window, ROUBLE).turnover,
    )


def _share(case: Case) -> ShareCandidate | None:
    price = case.active_price()
    if price is None:
        return None
    size = case.security.issue_size
    capitalisation = price.amount * size if size else None
    return _candidate(case, price, ShareCandidate, capitalisation=capitalisation)


BY_PRICE = Family("price", BondCandidate, _with_price)
BY_YIELD = Family("yield", BondCandidate, _with_yield)
BY_DURATION = Family("duration", BondCandidate, _with_duration)
SHARES = Family("price", ShareCandidate, _share)
