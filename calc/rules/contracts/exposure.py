"""What one contract stands to lose to a default: its add-on, and the probabilities."""

from decimal import Decimal
from typing import Annotated, NamedTuple

from attrs import frozen

from calc.facts.issuers import CLEARED, CORPORATE_ACTION, EVENTS, Event
from calc.facts.ratings import WITHDRAWN
from calc.messages import Figures, Missing
from calc.numbers import HUNDRED, ONE, YEAR, ZERO, rounded
from calc.pricing.credit import default_probability
from calc.rules.case import Case
from calc.rules.conditions import events_in_force, issuer_type
from calc.rules.contracts.assets import Asset, money_per_point, underlying_of
from calc.rules.contracts.options import parts_of
from calc.rules.contracts.terms import contract_of, days_left, needed
from calc.rules.parameters import Days, Grade, NotEmpty, OneOf, Percent
from calc.rules.ratings import RatingTable, reaches

EXPOSURE = "counterparty rating agency one_year_pd pd event lgd add_on_class add_on_percent add_on"
_CLASSES = {"currency": "currency", "metal": "metals", "index": "securities"}


@frozen(kw_only=True)
class AddOns:
    """The add-on for terms up to a bound, in percent of the contract amount, by the underlying."""

    max_days: Annotated[Days | None, "The longest term in the band. The last band has none."] = None
    government: Annotated[Percent, "Securities of a state or a central bank."]
    currency: Annotated[Percent, "Currencies."]
    rates: Annotated[Percent, "Interest rates."]
    securities: Annotated[Percent, "Other securities, and indices."]
    metals: Annotated[Percent, "Precious metals."]
    other: Annotated[Percent, "Anything else."]


class Exposure(NamedTuple):
    add_on: Decimal  # roubles
    pd: Decimal  # the counterparty's, over the term, in percent
    lgd: Decimal
    figures: Figures


@frozen(kw_only=True)
class Exposures:
    one_year_pd: Annotated[RatingTable, "PD₁ in percent, for the counterparty and for the bank."]
    lgd: Annotated[Percent, "The loss given default."]
    subordinated_lgd: Annotated[Percent, "The same, on a subordinated claim."]
    add_ons: Annotated[tuple[AddOns, ...], NotEmpty(), "Bands of the term, shortest first."]
    government_rating: Annotated[
        Grade | None, "The lowest international rating at which a state's paper counts as such."
    ] = None
    default_events: Annotated[
        tuple[
            Annotated[
                str,
                OneOf(tuple(each for each in EVENTS if each not in (CLEARED, CORPORATE_ACTION))),
            ],
            ...,
        ],
        "Events that put a counterparty in default.",
    ] = ()
    overdue_days: Annotated[Days | None, "So does a payment overdue for longer than this."] = None
    default_pd: Annotated[Percent, "The PD of one in default, for any term."] = HUNDRED

    def __attrs_post_init__(self) -> None:
        *bounds, last = (band.max_days for band in self.add_ons)
        if last is not None or bounds != sorted({bound for bound in bounds if bound is not None}):
            raise ValueError("each band of add_ons needs a greater max_days, and the last none")

    def exposure(self, case: Case) -> Exposure:
        contract, days = contract_of(case), days_left(case)
        pd, standing = self._counterparty_pd(case, days)
        band = next(b for b in self.add_ons if b.max_days is None or days <= b.max_days)
        kind = max(self._classes(case), key=lambda each: getattr(band, each))
        quantity = case.position.quantity if case.position else ONE
        amount = abs(quantity * _unit_amount(case)) * case.fx_rate(case.currency)
        add_on = amount * getattr(band, kind) / HUNDRED
        lgd = self.subordinated_lgd if contract.subordinated else self.lgd
        seen: Figures = {"add_on_class": kind, "add_on_percent": getattr(band, kind), "lgd": lgd}
        figures = {**standing, **seen, "add_on": rounded(add_on, 2), "pd": rounded(pd, 6)}
        return Exposure(add_on, pd, lgd, figures)

    def own_pd(self, case: Case) -> tuple[Decimal, Figures]:
        """The bank's, over one year."""
        ratings = case.inputs.own_ratings()
        return self.one_year_pd.look_up(each for each in ratings if each.rating != WITHDRAWN)

    def _counterparty_pd(self, case: Case, days: int) -> tuple[Decimal, Figures]:
        security = case.security
        if security.issuer is None:
            raise Missing("NO_COUNTERPARTY", instrument=security.label)
        ratings = case.inputs.ratings(security)
        if security.issuer_unknown and not ratings and not any(case.inputs.events(security)):
            raise Missing("UNKNOWN_COUNTERPARTY", counterparty=security.issuer_name)
        one_year, rating = self.one_year_pd.look_up(ratings)
        figures = {**rating, "counterparty": security.issuer_name, "one_year_pd": one_year}
        for event in events_in_force(case):
            if self._is_default(case, event):
                return self.default_pd, {**figures, "event": event.event}
        return default_probability(one_year, Decimal(days) / YEAR), figures

    def _is_default(self, case: Case, event: Event) -> bool:
        if event.event == "overdue" and self.overdue_days is not None:
            return (case.on - event.date).days > self.overdue_days
        return event.event in self.default_events

    def _classes(self, case: Case) -> list[str]:
        """A basket has one for each part."""
        kind = contract_of(case).type
        if kind == "rate_swap":
            return ["rates"]
        assets = (
            [part.asset for part in parts_of(case)] if kind == "option" else [underlying_of(case)]
        )
        return [self._class(case, asset) for asset in assets]

    def _class(self, case: Case, asset: Asset) -> str:
        if asset.security and asset.kind == "future":
            try:
                asset = underlying_of(case.about(asset.security, case.on))
            except Missing:
                return "other"
        security, floor = asset.security, self.government_rating
        if security is None or asset.kind == "future":
            return _CLASSES.get(asset.kind, "other")
        if asset.is_bond and issuer_type(security) in ("sovereign", "central_bank"):
            ratings = case.inputs.ratings(security) if floor else ()
            if floor is None or any(reaches(rating, floor, None) for rating in ratings):
                return "government"
        return "securities"


def _unit_amount(case: Case) -> Decimal:
    """The contract amount, for one unit of the position."""
    contract = contract_of(case)
    if contract.type == "rate_swap":
        return ONE
    if contract.type != "option":
        return needed(contract.strike, "strike") * money_per_point(case)
    if contract.style == "binary":
        return needed(contract.payout, "payout")
    parts = parts_of(case)
    if parts[0].strike is None:
        return needed(contract.strike, "strike")
    return sum((part.weight * (part.strike or ZERO) for part in parts), ZERO) * money_per_point(
        case
    )
