"""Tests of what a security is, of how it is held, and of its issuer's standing."""

from typing import Annotated, ClassVar

from attrs import frozen

from calc.facts.instruments import ROUBLE, Security
from calc.facts.issuers import Event, uncleared
from calc.messages import Message, Missing, message
from calc.rules.case import Case
from calc.rules.outcomes import Finding
from calc.rules.parameters import (
    INSTRUMENT_KINDS,
    Category,
    IssuerType,
    Market,
    NotEmpty,
    OneOf,
    TestName,
)

Tests = Annotated[tuple[TestName, ...], NotEmpty(), "Other tests, applied in order."]


def issuer_type(security: Security) -> str | None:
    return "sovereign" if security.is_federal_rouble_bond else security.issuer_type


def events_in_force(case: Case) -> list[Event]:
    """Of the issuer and of the issue, earliest first."""
    events = (e for held in case.inputs.events(case.security) for e in uncleared(held, case.on))
    return sorted(events, key=lambda event: event.date)


def credit_event(case: Case) -> list[Message]:
    """A warning of the earliest, if there is any."""
    earliest = events_in_force(case)[:1]
    return [message("CREDIT_EVENT", event=each.event, event_date=each.date) for each in earliest]


@frozen
class _Combination:
    figures: ClassVar[str] = ""
    tests: Tests

    @property
    def needs_met(self) -> tuple[str, ...]:
        return self.tests


@frozen
class AnyOf(_Combination):
    """Met when any of some other tests is met."""

    def test(self, case: Case) -> Finding:
        return Finding(met=any(map(case.meets, self.tests)))


@frozen
class AllOf(_Combination):
    """Met when all of some other tests are met."""

    def test(self, case: Case) -> Finding:
        return Finding(met=all(map(case.meets, self.tests)))


@frozen
class NoneOf:
    """Met when none of some other tests is met."""

    figures: ClassVar[str] = ""
    tests: Tests

    def test(self, case: Case) -> Finding:
        return Finding(met=not any(map(case.meets, self.tests)))


@frozen
class SecurityKind:
    """Met when the instrument is of one of some kinds."""

    figures: ClassVar[str] = "kind"
    kinds: Annotated[tuple[Annotated[str, OneOf(INSTRUMENT_KINDS)], ...], NotEmpty(), "The kinds."]

    def test(self, case: Case) -> Finding:
        return Finding(met=case.security.kind in self.kinds, figures={"kind": case.security.kind})


@frozen
class MainMarket:
    """Met when the security trades mainly on one of some markets."""

    figures: ClassVar[str] = "main_market"
    markets: Annotated[tuple[Market, ...], NotEmpty(), "The markets."]

    def test(self, case: Case) -> Finding:
        market = case.security.main_market
        return Finding(met=market in self.markets, figures={"main_market": market})


@frozen(kw_only=True)
class IssuerIs:
    """Met when the issuer, and the currency of the issue, are as described."""

    figures: ClassVar[str] = "issuer_type origin currency"
    types: Annotated[tuple[IssuerType, ...], "The issuer's type is one of these."] = ()
    domestic: Annotated[bool | None, "It is Russian, or is not: by its country, else the ISIN."] = (
        None
    )
    in_roubles: Annotated[bool | None, "The issue is in roubles, or in another currency."] = None

    def test(self, case: Case) -> Finding:
        security = case.security
        in_roubles = security.currency and security.currency == ROUBLE
        return Finding(
            met=(not self.types or issuer_type(security) in self.types)
            and self.domestic in (None, security.is_domestic)
            and self.in_roubles in (None, in_roubles),
            figures={
                "issuer_type": issuer_type(security) or "unknown",
                "origin": "domestic" if security.is_domestic else "abroad",
                "currency": security.currency or "unknown",
            },
        )


@frozen
class IssuerEvents:
    """Met when the issuer or the issue had a credit event that has not been cleared."""

    figures: ClassVar[str] = "event event_date"

    def test(self, case: Case) -> Finding:
        for seen in credit_event(case):
            return Finding(met=True, figures=seen.figures, warnings=[seen])
        return Finding(met=False)


@frozen
class CouponsUnset:
    """Met when some payment before the bond's term is not yet set."""

    figures: ClassVar[str] = "term_date"

    def test(self, case: Case) -> Finding:
        if case.security.kind != "bond":
            return Finding(met=False)
        try:
            bond = case.bond
            return Finding(met=not bond.coupons_known, figures={"term_date": bond.redemption.date})
        except Missing:
            return Finding(met=False)


@frozen
class HasTerm:
    """Met when the bond has a maturity or an offer ahead of it."""

    figures: ClassVar[str] = ""

    def test(self, case: Case) -> Finding:
        return Finding(met=case.bond.schedule.redemption is not None)


@frozen
class HeldAs:
    """Met when the position is in one of some accounting categories."""

    figures: ClassVar[str] = "category"
    categories: Annotated[tuple[Category, ...], NotEmpty(), "The categories."]
    default: Annotated[Category, "The category of a position that names none."] = "FVTPL"

    def test(self, case: Case) -> Finding:
        category = case.category or self.default
        return Finding(met=category in self.categories, figures={"category": category})


@frozen
class BoughtThisMonth:
    """Met when the position was acquired in the calendar month of the valuation date."""

    figures: ClassVar[str] = "acquired_on"

    def test(self, case: Case) -> Finding:
        acquired = case.acquired_on
        met = acquired is not None and acquired >= case.on.replace(day=1)
        return Finding(met=met, figures={"acquired_on": acquired})
