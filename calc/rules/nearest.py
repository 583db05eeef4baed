"""A price from the one bond that is most like the subject."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, ClassVar, Literal

from attrs import evolve, frozen

from calc.messages import Figures, Missing, message
from calc.numbers import HUNDRED, ZERO, rounded
from calc.rules.candidates import (
    BY_DURATION,
    BY_PRICE,
    BondCandidate,
    Candidate,
    Candidates,
    coupon_days,
)
from calc.rules.case import Case
from calc.rules.conditions import issuer_type
from calc.rules.discounted import MODELLED, modelled_bond
from calc.rules.outcomes import Comparison, Price, at_most
from calc.rules.parameters import Amount, Days, Exclude, NationalRatings, Notches
from calc.rules.ratings import Standing

CARRIED = f"{MODELLED} analogue analogue_price"


def price_carried(analogue: Candidate) -> Price:
    seen: Figures = {
        "analogue": analogue.label,
        "analogue_price": analogue.price,
        "price": analogue.price,
    }
    return Price(
        amount=analogue.price,
        currency=analogue.currency,
        method="analogue",
        analogues=[analogue.shown()],
        warnings=analogue.doubts,
        figures=seen,
    )


def yield_carried(case: Case, analogue: BondCandidate, premium: Decimal = ZERO) -> Price:
    seen: Figures = {"analogue": analogue.label, "analogue_price": analogue.price}
    annual_yield = (analogue.bond_yield or ZERO) + premium
    return modelled_bond(case, annual_yield, "analogue", seen, [analogue])


@frozen(kw_only=True)
class NearestBond:
    """The price or the yield of the nearest comparable bond, in the same currency, that has an
    active market.

    Ties go to the larger turnover in 30 days, then to the code. The issuer's own bond needs no
    rating; otherwise what is unknown never matches.
    """

    figures: ClassVar[str] = f"{CARRIED} duration"
    among: Annotated[
        Literal["issuer", "industry"], "The issuer's own bonds, or its industry's too."
    ]
    nearest: Annotated[
        Literal["maturity", "duration"],
        "What is compared. The subject's duration is measured at each candidate's yield.",
    ]
    carry: Annotated[Literal["price", "yield"], "What is taken from the analogue."]
    same_sector: Annotated[bool, "Another issuer must be of the same type, too."] = False
    rating_notches: Notches = 0
    national_ratings: NationalRatings = True
    max_maturity_gap_days: Annotated[Days | None, "How far apart the maturities may be."] = None
    max_coupon_period_gap: Annotated[
        Amount | None, "How far the coupon periods may differ, in percent of the analogue's."
    ] = None
    distant_after_years: Annotated[
        Amount | None, "A duration further than this from the bond's own gives `DISTANT_ANALOGUE`."
    ] = None
    exclude: Exclude = ()

    def price(self, case: Case) -> Price:
        if case.security.issuer is None:
            raise Missing("NO_ISSUER")
        by_price = self.carry == "price" and self.nearest == "maturity"
        if not by_price and not case.bond.flows:
            raise Missing("NO_COUPONS")
        candidates = Candidates(case, BY_PRICE if by_price else BY_DURATION, self.exclude)
        period = coupon_days(case)
        ranked = [
            (distance, -(each.turnover or ZERO), each.label, each.security)
            for each in self._related(case, candidates.pool())
            if all(limit.met for limit in self._limits(case, period, each))
            and (distance := self._distance(case, each)) is not None
        ]
        analogue = candidates.cite(min(ranked)[-1]) if ranked else None
        if analogue is None:
            raise Missing("NO_ANALOGUE")
        price = price_carried(analogue) if self.carry == "price" else yield_carried(case, analogue)
        duration, warnings = None, list(price.warnings)
        if self.nearest == "duration":
            duration = rounded(case.bond.duration_at(analogue.bond_yield or ZERO), 4)
            gap = rounded(abs(duration - (analogue.duration or ZERO)), 2)
            if self.distant_after_years is not None and gap > self.distant_after_years:
                warnings.append(message("DISTANT_ANALOGUE", analogue=analogue.label, gap=gap))
        return evolve(
            price,
            comparisons=self._limits(case, period, analogue),
            figures={**price.figures, "duration": duration},
            warnings=warnings,
        )

    def _related(self, case: Case, pool: Sequence[BondCandidate]) -> list[BondCandidate]:
        own, currency, sector = Standing.of(case), case.currency, issuer_type(case.security)
        industry = own.industry if self.among == "industry" else None
        return [
            each
            for each in pool
            if (
                (each.issuer == own.issuer and not self._rated_apart(own, each))
                or (
                    industry is not None
                    and each.issuer != own.issuer
                    and each.industry == industry
                    and (not self.same_sector or (sector and sector == each.issuer_type))
                    and own.rated_within(each, self.rating_notches, national=self.national_ratings)
                )
            )
            and each.currency == currency
            and each.security != case.security.id
        ]

    def _rated_apart(self, own: Standing, other: Standing) -> bool:
        """Two issues of an unrated issuer may have ratings of their own."""
        gaps = own.rating_gaps(other, national=self.national_ratings)
        return self.among == "industry" and min(gaps, default=0) > self.rating_notches

    def _limits(self, case: Case, period: int | None, other: BondCandidate) -> list[Comparison]:
        limits = []
        if self.max_maturity_gap_days is not None:
            apart = _days_apart(case, other)
            limits.append(at_most("maturity_gap", apart, self.max_maturity_gap_days))
        if self.max_coupon_period_gap is not None:
            gap = ZERO if period is not None and period == other.coupon_days else None
            if period and other.coupon_days:
                gap = rounded(abs(period - other.coupon_days) * HUNDRED / other.coupon_days, 6)
            limits.append(at_most("coupon_period_gap", gap, self.max_coupon_period_gap))
        return limits

    def _distance(self, case: Case, other: BondCandidate) -> Decimal | int | None:
        if self.nearest == "maturity":
            return _days_apart(case, other)
        return abs(case.bond.duration_at(other.bond_yield or ZERO) - (other.duration or ZERO))


def _days_apart(case: Case, other: BondCandidate) -> int | None:
    maturity = case.bond.schedule.maturity
    return abs((other.maturity - maturity).days) if maturity and other.maturity else None
