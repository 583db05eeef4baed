"""A bond's value against the curve and the indices, and any security's against a price centre."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Annotated, ClassVar

from attrs import evolve, frozen

from calc.facts.rates import IndexLevel
from calc.facts.recorded import Monitored
from calc.messages import Figures, Message, Missing, message
from calc.numbers import HUNDRED, YEAR, ZERO, rounded
from calc.pricing.bond import Bond
from calc.rules.case import Case
from calc.rules.discounted import risk_free_curve
from calc.rules.monitors.bounds import (
    EXCESS,
    IndexAge,
    either,
    excess_of,
    indices_held,
    price_of,
    with_excess,
    within,
)
from calc.rules.observations import latest_quotes
from calc.rules.outcomes import Finding, at_least, at_most, compared, under
from calc.rules.parameters import Amount, Currency, CurveAge, MaxAge, NotEmpty, Percent, Sources

Points = Annotated[Amount, "The points of yield by which it may be in the bank's favour."]


def _bond(case: Case) -> Bond:
    if case.security.coupon_type == "indexed":
        raise Missing("YIELD_NOT_COMPARABLE")
    return case.bond


def _assumptions(bond: Bond) -> list[Message]:
    assumed = [message("SCHEDULE_ASSUMED")] * bond.is_assumed
    return assumed + [message("COUPON_HELD_CONSTANT")] * (not bond.coupons_known)


@frozen(kw_only=True)
class _NearFace:
    short_years: Annotated[
        Amount, "A bond of shorter duration, or a floater, also passes if it is near its face."
    ] = ZERO
    near_face: Annotated[
        Percent | None, "How near, in percent of the price that it is redeemed at."
    ] = None

    def settled(
        self, case: Case, price: Decimal, finding: Finding, bound: Callable[[], Decimal]
    ) -> Finding:
        """`bound` gives the price at the yield's limit. The comparison that decides comes first."""
        bond = case.bond
        finding = evolve(finding, warnings=_assumptions(bond))
        if finding.met:
            return finding
        short = under("duration", bond.duration_at(bond.yield_at(price)), self.short_years)
        floats = case.security.coupon_type == "floating" or not bond.coupons_known
        if self.near_face is None or not (short.met or floats):
            return with_excess(finding, price, bound())
        par = bond.redemption.price
        near = at_most("from_face", rounded(abs(price / par - 1) * HUNDRED, 6), self.near_face)
        comparisons = [near, *[short] * short.met]
        if near.met:
            return evolve(finding, met=True, comparisons=[*comparisons, *finding.comparisons])
        side, limit = (-1 if case.is_short else 1), bound()
        edge = par * (1 + side * self.near_face / HUNDRED)
        if side * limit < side * edge < side * price:
            limit = edge
        failed = evolve(finding, comparisons=[*finding.comparisons, *comparisons])
        return with_excess(failed, price, limit)


@frozen(kw_only=True)
class CurveSpread(_NearFace):
    """A bond's spread over the risk-free curve: what is added to each payment's own rate for them
    to be worth the value. A long position's must be above the negative of the bound, and a short
    one's under the bound.
    """

    figures: ClassVar[str] = f"{EXCESS} curve_date spread"
    points: Points
    curve_max_age_days: CurveAge

    def monitor(self, case: Case, valued: Monitored) -> Finding:
        price, bond = price_of(valued), _bond(case)
        curve = risk_free_curve(case, self.curve_max_age_days)
        yields = [curve.at(Decimal(flow.days)) for flow in bond.payments]
        spread = rounded(bond.spread_at(price, yields), 6)
        operator, limit = ("<", self.points) if case.is_short else (">", -self.points)
        finding = Finding.all_of(
            compared("curve_spread", spread, operator, limit),
            figures={"price": price, "curve_date": curve.date, "spread": spread},
        )
        return self.settled(
            case, price, finding, lambda: bond.price_on_curve([y + limit for y in yields])
        )


@frozen(kw_only=True)
class IndexYield(_NearFace):
    """A bond's yield against that of an index: of those held, the one nearest in duration.

    A bond that fails is held against its own `second_index`, where it has one.
    """

    figures: ClassVar[str] = f"{EXCESS} yield duration index index_yield index_date"
    indices: Annotated[
        Mapping[Currency, Annotated[tuple[str, ...], NotEmpty()]],
        "The indices for each currency. An instrument's `first_index` takes their place.",
    ]
    points: Points
    index_max_age_days: IndexAge

    def monitor(self, case: Case, valued: Monitored) -> Finding:
        price, security = price_of(valued), case.security
        names = (security.first_index,) if security.first_index else self.indices.get(case.currency)
        if names is None:
            raise Missing("NO_INDEX_FOR_CURRENCY", currency=case.currency)
        held, bond = self._with_yields(case, names), _bond(case)
        own = bond.yield_at(price)
        years = bond.duration_at(own)
        gaps = {n: abs(d - years * YEAR) for n, level in held.items() if (d := level.duration_days)}
        if len(held) > 1 and (lacking := [name for name in held if name not in gaps]):
            raise Missing("NO_INDEX_DURATION", index=", ".join(lacking))
        name = min(gaps, key=gaps.__getitem__) if gaps else next(iter(held))
        seen: Figures = {"price": price, "yield": rounded(own, 6), "duration": rounded(years, 4)}

        def against(name: str, index: IndexLevel) -> Finding:
            limit = (index.index_yield or ZERO) + (self.points if case.is_short else -self.points)
            figures: Figures = {"index_yield": index.index_yield, "index_date": index.date}
            compared = (at_most if case.is_short else at_least)(
                "bond_yield", rounded(own, 6), limit
            )
            finding = Finding.all_of(compared, figures={**seen, **figures, "index": name})
            return self.settled(case, price, finding, lambda: bond.quoted_at(limit))

        finding = against(name, held[name])
        if finding.met or not security.second_index:
            return finding
        ((name, level),) = self._with_yields(case, (security.second_index,)).items()
        return either(finding, against(name, level))

    def _with_yields(self, case: Case, names: tuple[str, ...]) -> dict[str, IndexLevel]:
        held = indices_held(case, names, self.index_max_age_days)
        if found := {name: level for name, level in held.items() if level.index_yield is not None}:
            return found
        raise Missing("NO_INDEX_YIELD", index=", ".join(names), date=case.on)


@frozen(kw_only=True)
class PriceCentre(_NearFace):
    """The price, and a bond's yield, against a price centre's. Neither may be too far in the
    bank's favour.
    """

    figures: ClassVar[str] = f"{EXCESS} centre_price price_date source"
    sources: Sources
    max_age_days: MaxAge
    percent: Annotated[Percent, "The percent of the centre's price by which the price may be."]
    points: Points

    def monitor(self, case: Case, valued: Monitored) -> Finding:
        price, since = price_of(valued), case.days_ago(self.max_age_days)
        quotes = latest_quotes(case, self.sources, since, "date")
        if not quotes or not (centre := quotes[0].price):
            raise Missing("NO_QUOTE", sources=", ".join(self.sources))
        if valued.source == quotes[0].source:
            raise Missing("SAME_SOURCE", source=valued.source)
        if valued.currency != case.currency:
            raise Missing("OTHER_CURRENCY", currency=valued.currency)
        gap = rounded((price / centre - 1) * HUNDRED, 6)
        quoted: Figures = {"price_date": quotes[0].date, "source": quotes[0].source}
        seen = {**quoted, "price": price, "centre_price": centre}
        near = within(case, "over_centre", gap, -self.percent, self.percent)
        finding = Finding.all_of(near, figures=seen)
        if not finding.met:
            allowed = -self.percent if case.is_short else self.percent
            finding = with_excess(finding, price, centre * (1 + allowed / HUNDRED))
        by_yield = self._by_yield(case, price, centre, seen)
        if by_yield is None:
            return finding
        worse, other = sorted((finding, by_yield), key=lambda each: (each.met, -excess_of(each)))
        return evolve(worse, comparisons=[*worse.comparisons, *other.comparisons])

    def _by_yield(
        self, case: Case, price: Decimal, centre: Decimal, seen: Figures
    ) -> Finding | None:
        """None where there is no yield to compare."""
        if case.security.kind != "bond":
            return None
        try:
            theirs = _bond(case).yield_at(centre)
            gap = rounded(theirs - case.bond.yield_at(price), 6)
        except Missing:
            return None
        limit = theirs + (self.points if case.is_short else -self.points)
        finding = Finding.all_of(
            within(case, "yield_under_centre", gap, -self.points, self.points), figures=seen
        )
        return self.settled(case, price, finding, lambda: case.bond.quoted_at(limit))
