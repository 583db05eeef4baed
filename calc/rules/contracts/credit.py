"""The credit adjustment: CVA and DVA, netted by counterparty within a portfolio."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import Annotated, ClassVar, Literal, NamedTuple

from attrs import evolve, frozen

from calc.facts.positions import Position
from calc.facts.rows import Row, from_rows, to_row
from calc.inputs import Inputs
from calc.messages import Figures, Message, Missing, message
from calc.numbers import HUNDRED, YEAR, ZERO, rounded, total_of
from calc.pricing.credit import default_probability
from calc.rules.case import Case
from calc.rules.choosing import adjustments_after, base_price
from calc.rules.conditions import credit_event
from calc.rules.contracts.exposure import EXPOSURE, Exposures
from calc.rules.contracts.terms import days_left
from calc.rules.outcomes import Adjusted, NotApplicable, Price, Refused, compared

_NAMED = 5  # of the contracts that could not be counted
_COLLATERAL_DAYS = 31  # a balance is confirmed at least monthly


@frozen
class _Share:
    """One contract's part in a netting set, in roubles."""

    instrument: str
    quantity: Decimal
    mtm: Decimal
    cva: Decimal
    dva: Decimal
    charge: Decimal


@frozen(kw_only=True)
class _Totals:
    contracts: int
    total_cva: Decimal
    total_dva: Decimal
    collateral: Decimal
    total_if_offsets: Decimal
    total_if_adds: Decimal
    left_out: int = 0
    left_out_names: str | None = None


class _Netted(NamedTuple):
    totals: _Totals
    shares: dict[str, _Share]


def _netted(rows: list[Row]) -> _Netted:
    shares = from_rows(rows[1:], _Share)
    return _Netted(from_rows(rows[:1], _Totals)[0], {each.instrument: each for each in shares})


@frozen(kw_only=True)
class CounterpartyCredit(Exposures):
    """CVA = LGD × max(MtM + add-on, 0) × the counterparty's PD over the term. DVA is the same on
    min(MtM + add-on, 0), with the bank's own PD. MtM is the value before any adjustment.

    They are totalled for each counterparty within a portfolio, less collateral, and the total is
    never below zero. It is shared among the contracts in proportion to what each added to it.
    """

    figures: ClassVar[str] = (
        f"{EXPOSURE} mtm cva dva charge own_rating own_one_year_pd contracts total_cva total_dva "
        "collateral total_if_offsets total_if_adds"
    )
    explains_nothing_due: ClassVar[bool] = True
    dva: Annotated[
        Literal["offsets", "adds"], "Whether DVA is taken off the CVA, or is a further charge."
    ]

    def adjust(self, case: Case, price: Price) -> Adjusted:
        if case.contract is None or (position := case.position) is None or not position.quantity:
            raise NotApplicable
        exposure = self.exposure(case)
        totals, shares = self._netting_set(case, position)
        own, (own_pd, own_rating) = shares[position.instrument], self.own_pd(case)
        figures: Figures = {
            **exposure.figures,
            **{name: getattr(own, name) for name in ("mtm", "cva", "dva", "charge")},
            **{name: text for name, text in to_row(totals).items() if "left_out" not in name},
            "own_rating": own_rating["rating"],
            "own_one_year_pd": own_pd,
        }
        offset = totals.total_dva if self.dva == "offsets" else -totals.total_dva
        uncovered = compared("netted_credit", totals.total_cva - offset, ">", totals.collateral)
        # The value before is in whole kopecks, so that the adjustment is the charge exactly.
        left = case.worth(price.amount, price.currency) - own.charge
        amount = left / (position.quantity * case.fx_rate(price.currency))
        return Adjusted(
            amount=amount if own.charge else price.amount,
            comparisons=[uncovered],
            figures=figures,
            warnings=_doubts(case, position.portfolio, totals),
        )

    def _netting_set(self, case: Case, position: Position) -> _Netted:
        counterparty, portfolio = case.security.issuer or "", position.portfolio
        _collateral(case, portfolio)  # a shared calculation cannot say what it lacks, so ask first

        def work(inputs: Inputs) -> list[Row]:
            shared = Case(case.security, case.on, inputs, case.procedure)
            return self._rows(shared, portfolio, inputs.book(counterparty, portfolio))

        name, subject = f"credit/{case.procedure.name_of(self)}", f"{portfolio}/{counterparty}"
        netted = case.inputs.shared(name, subject, case.on, work).derived(_netted)
        own = netted.shares.get(position.instrument)
        if own and own.quantity == position.quantity:
            return netted
        # It is valued apart from any ledger's positions, and joins those that are known.
        book = case.inputs.book(counterparty, portfolio)
        others = [each for each in book if each.instrument != position.instrument]
        return _netted(self._rows(case, portfolio, [*others, position]))

    def _rows(self, case: Case, portfolio: str, book: Sequence[Position]) -> list[Row]:
        """The totals, and then each contract's share."""
        counted: list[_Share] = []
        left_out = []
        for position in book:
            try:
                counted += filter(None, [self._count(case, position)])
            except (Missing, Refused, ArithmeticError):
                left_out.append(position.instrument)
        cva, dva = (total_of(getattr(each, part) for each in counted) for part in ("cva", "dva"))
        collateral = _collateral(case, portfolio)
        totals = _Totals(
            contracts=len(counted),
            total_cva=cva,
            total_dva=dva,
            collateral=collateral,
            total_if_offsets=max(cva - dva - collateral, ZERO),
            total_if_adds=max(cva + dva - collateral, ZERO),
            left_out=len(left_out),
            left_out_names=", ".join(left_out[:_NAMED]) or None,
        )
        total = totals.total_if_adds if self.dva == "adds" else totals.total_if_offsets
        weights = [each.cva + (each.dva if self.dva == "adds" else ZERO) for each in counted]
        charged = zip(counted, _shared_out(total, weights), strict=True)
        return [to_row(totals), *(to_row(evolve(each, charge=charge)) for each, charge in charged)]

    def _count(self, beside: Case, position: Position) -> _Share | None:
        """None for a contract that takes no such adjustment."""
        procedure, security = beside.procedure, beside.inputs.security(position.instrument)
        case = Case(security or beside.security, beside.on, beside.inputs, procedure, position)
        name = procedure.name_of(self)
        if case.has_expired or not case.admits(procedure.adjustments[name]):
            return None
        step, price = base_price(case)
        if name not in adjustments_after(case, step):
            return None
        exposure, mtm = self.exposure(case), case.worth(price.amount, price.currency)
        at_risk, cva, dva = mtm + exposure.add_on, ZERO, ZERO
        if at_risk > 0:
            cva = exposure.lgd * at_risk * exposure.pd
        else:
            years = Decimal(days_left(case)) / YEAR
            dva = exposure.lgd * -at_risk * default_probability(self.own_pd(case)[0], years)
        cva, dva = (rounded(each / (HUNDRED * HUNDRED), 2) for each in (cva, dva))
        return _Share(position.instrument, position.quantity, mtm, cva, dva, charge=ZERO)


def _collateral(case: Case, portfolio: str) -> Decimal:
    held = case.inputs.collateral(case.security.issuer or "", portfolio)
    return rounded(total_of(e.amount * case.fx_rate(e.currency) for e in held if e.amount), 2)


def _shared_out(total: Decimal, weights: Sequence[Decimal]) -> list[Decimal]:
    """In kopecks that add up to the total: each is the step between two rounded running sums."""
    whole = total_of(weights)
    sums = [rounded(total * each / whole, 2) if total else ZERO for each in accumulate(weights)]
    return [after - before for before, after in pairwise([ZERO, *sums])]


def _doubts(case: Case, portfolio: str, totals: _Totals) -> list[Message]:
    doubts = credit_event(case)
    held = case.inputs.collateral(case.security.issuer or "", portfolio)
    if totals.collateral and held[0].date < case.days_ago(_COLLATERAL_DAYS):
        doubts.append(message("STALE_COLLATERAL", date=held[0].date))
    if totals.total_dva and not case.inputs.own_ratings():
        doubts.append(message("OWN_RATING_UNSET"))
    if totals.left_out:
        named = totals.left_out_names
        doubts.append(message("NETTING_INCOMPLETE", count=totals.left_out, contracts=named))
    return doubts
