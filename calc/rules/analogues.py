"""Prices from a group of comparable securities that have an active market."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, ClassVar

from attrs import frozen

from calc.messages import Figures, Missing
from calc.numbers import HUNDRED, ZERO, rounded, total_of
from calc.rules.candidates import BY_YIELD, SHARES, BondCandidate, Candidates, ShareCandidate
from calc.rules.case import Case
from calc.rules.discounted import MODELLED, Curve, modelled_bond, risk_free_curve
from calc.rules.outcomes import Price
from calc.rules.parameters import (
    Amount,
    CurveAge,
    Days,
    Exclude,
    Lookback,
    NationalRatings,
    Notches,
)
from calc.rules.ratings import Standing
from calc.rules.trends import LOWERED, lowered

OVER_CURVE = (
    f"{MODELLED} criteria count mean_term_days mean_yield curve_date curve_at_mean_term spread "
    "curve_at_term"
)


@frozen(kw_only=True)
class BondAnalogues:
    """The analogues' spread over the risk-free curve, added to the curve at the bond's own term.

    Analogues are in the same currency, and of the same industry if any are. Their yields are
    weighted by term.
    """

    figures: ClassVar[str] = OVER_CURVE
    rating_notches: Notches
    national_ratings: NationalRatings
    term_tolerance: Annotated[Amount, "How far the terms may differ, in percent of the bond's own."]
    short_term_days: Annotated[Days, "Two terms this short are always alike."]
    curve_max_age_days: CurveAge
    exclude: Exclude = ()

    def price(self, case: Case) -> Price:
        term = case.bond.term_days
        curve = risk_free_curve(case, self.curve_max_age_days)
        candidates = Candidates(case, BY_YIELD, self.exclude)
        criteria, found = self._search(case, candidates.pool(), term)
        analogues = [analogue for each in found if (analogue := candidates.cite(each.security))]
        if not analogues:
            raise Missing("NO_ANALOGUE")
        return over_curve(case, curve, analogues, criteria)

    def _search(
        self, case: Case, pool: Sequence[BondCandidate], term: int
    ) -> tuple[str, list[BondCandidate]]:
        own, currency = Standing.of(case), case.currency
        leeway = int(term * self.term_tolerance / HUNDRED)
        short = self.short_term_days if term <= self.short_term_days else 0
        rated = own.international is not None or own.national is not None
        alike = [
            each
            for each in pool
            if (rated or each.issuer == own.issuer)  # the quickest way to rule most of them out
            and each.term_days
            and (abs(each.term_days - term) <= leeway or each.term_days <= short)
            and each.currency == currency
            and each.security != case.security.id
            and own.rated_within(each, self.rating_notches, national=self.national_ratings)
        ]
        if closest := [each for each in alike if own.same_industry(each)]:
            return "rating_term_industry", closest
        return "rating_term", alike


def over_curve(
    case: Case,
    curve: Curve,
    analogues: Sequence[BondCandidate],
    criteria: str,
    premium: Decimal = ZERO,
) -> Price:
    terms = [(each.term_days or 0, each.bond_yield or ZERO) for each in analogues]
    days = sum(term for term, _ in terms)
    mean_term = Decimal(days) / len(analogues)
    mean_yield = total_of(bond_yield * term for term, bond_yield in terms) / days
    at_mean_term, at_term = curve.at(mean_term), curve.at(Decimal(case.bond.term_days))
    spread = mean_yield - at_mean_term
    figures: Figures = {
        "criteria": criteria,
        "count": len(analogues),
        "mean_term_days": rounded(mean_term, 2),
        "mean_yield": rounded(mean_yield, 4),
        "curve_date": curve.date,
        "curve_at_mean_term": rounded(at_mean_term, 4),
        "spread": rounded(spread, 4),
        "curve_at_term": rounded(at_term, 4),
    }
    return modelled_bond(case, at_term + spread + premium, "analogue", figures, analogues)


@frozen(kw_only=True)
class ShareAnalogues:
    """The last price on an active market, lowered by the analogues' mean change since.

    Analogues are of the same kind, currency and industry, and of a like capitalisation if any are.
    The price is never raised.
    """

    figures: ClassVar[str] = f"{LOWERED} criteria count"
    rating_notches: Notches
    national_ratings: NationalRatings
    capitalisation_tolerance: Annotated[Amount, "How far it may differ, in percent of its own."]
    lookback_days: Lookback
    exclude: Exclude = ()

    def price(self, case: Case) -> Price:
        then, last = case.last_active_price(self.lookback_days)
        for criteria, found in self._search(case, Candidates(case, SHARES, self.exclude), last):
            names = [each.security for each in found]
            if price := following(case, then, last, names, criteria, self.exclude):
                return price
        raise Missing("NO_ANALOGUE")

    def _search(
        self, case: Case, candidates: Candidates[ShareCandidate], last: Price
    ) -> list[tuple[str, list[ShareCandidate]]]:
        own = Standing.of(case)
        alike = [
            each
            for each in candidates.pool()
            if each.currency == last.currency
            and own.same_industry(each)
            and own.rated_within(each, self.rating_notches, national=self.national_ratings)
        ]
        size = last.amount * (case.security.issue_size or ZERO)
        leeway = size * self.capitalisation_tolerance / HUNDRED
        closest = [
            each
            for each in alike
            if each.capitalisation and abs(each.capitalisation - size) <= leeway
        ]
        return [("rating_industry_capitalisation", closest), ("rating_industry", alike)]


def following(
    case: Case, then: date, last: Price, names: Sequence[str], criteria: str, exclude: Sequence[str]
) -> Price | None:
    """A past price, moved by those of some shares that had an active market then and now."""
    earlier, today = Candidates(case, SHARES, exclude, then), Candidates(case, SHARES, exclude)
    changes: list[Decimal] = []
    listed: list[Figures] = []
    for name in names:
        before = earlier.cite(name)
        if before and before.currency == last.currency and (now := today.cite(name)):
            changes.append((now.price / before.price - 1) * HUNDRED)
            case.warn(*before.doubts, *now.doubts)
            prices = {"price_then": before.price, "price": now.price}
            listed.append({"instrument": now.label, **prices, "change": rounded(changes[-1], 4)})
    if not changes:
        return None
    figures: Figures = {"criteria": criteria, "count": len(changes)}
    return lowered(last, then, sum(changes, ZERO) / len(changes), "analogue", figures, listed)
