"""Steps that take a price from the terms of an issue: its placement, main issue or offer."""

from datetime import timedelta
from typing import Annotated, ClassVar

from attrs import evolve, frozen

from calc.facts.calendar import months_later
from calc.messages import Missing
from calc.numbers import ONE, rounded
from calc.rules.case import Case
from calc.rules.outcomes import Price, at_most
from calc.rules.parameters import Days, Months, exactly_one


@frozen(kw_only=True)
class PlacementPrice:
    """The placement price of a new issue. A position was bought at placement when it was acquired
    on the issue date.
    """

    figures: ClassVar[str] = "price issue_date"
    max_age_days: Annotated[Days | None, "For how many days after the placement it serves."] = None
    max_age_months: Annotated[Months | None, "Instead: for how many calendar months."] = None
    any_holder: Annotated[bool, "It serves a position that was bought later, too."] = False
    until_traded: Annotated[bool, "It stops serving at the first trade after the placement."] = (
        False
    )
    price_paid: Annotated[bool, "Take the position's cost price, where it has one."] = False

    def __attrs_post_init__(self) -> None:
        exactly_one(self, "max_age_days", "max_age_months")

    def price(self, case: Case) -> Price:
        security, issued = case.security, case.security.issue_date
        if issued is None or not (self.any_holder or case.bought_at_placement):
            raise Missing("NO_ISSUE_DATE" if self.any_holder else "NOT_BOUGHT_AT_PLACEMENT")
        if issued > case.on:
            raise Missing("NOT_YET_PLACED", issue_date=issued)
        days = self.max_age_days
        if days is None:
            days = (months_later(issued, self.max_age_months or 0) - issued).days
        age = at_most("days_since_placement", (case.on - issued).days, days)
        if not age.met:
            raise Missing("PLACED_LONG_AGO", issue_date=issued, days=days)
        if self.until_traded:
            for day in case.inputs.trading(security, case.on, issued + timedelta(1)):
                if day.trades:
                    raise Missing("TRADED_SINCE_PLACEMENT", price_date=day.date)
        paid = case.cost_price if self.price_paid and case.bought_at_placement else None
        if not (amount := paid or security.placement_price):
            raise Missing("NO_PLACEMENT_PRICE")
        return Price(
            amount=amount,
            currency=case.currency,
            method="placement_price",
            comparisons=[age],
            figures={"price": amount, "issue_date": issued},
        )


@frozen
class MainIssuePrice:
    """The main issue's price on its active market, times the ratio where there is one."""

    figures: ClassVar[str] = "price price_date board source venue basis main_issue ratio"
    unless_own_active: Annotated[
        bool, "Give way to the security's own price, unless only that one is due an adjustment."
    ] = False

    def price(self, case: Case) -> Price:
        name = case.security.main_issue
        if name is None:
            raise Missing("NO_MAIN_ISSUE")
        main, is_bond = case.inputs.security(name), case.security.kind == "bond"
        of_main = case.about(main, case.on) if main and (main.kind == "bond") == is_bond else None
        if of_main is None or (price := of_main.active_price(adjusted=False)) is None:
            raise Missing("MAIN_ISSUE_INACTIVE", main_issue=name)
        if self.unless_own_active and (
            own := case.about(case.security, case.on, held=True).active_price()
        ):
            followed = of_main.active_price()
            if own.level == 1 or (followed and followed.level > 1):
                raise Missing("OWN_MARKET_SERVES")
        ratio = ONE if is_bond else case.security.ratio or ONE
        return evolve(
            price,
            amount=price.amount if ratio == 1 else rounded(price.amount * ratio, 6),
            currency=case.currency if is_bond else price.currency,
            method="main_issue",
            traded_as=main,
            figures={**price.figures, "main_issue": name, "ratio": ratio},
        )


@frozen
class OfferPrice:
    """The price of an offer that falls on the date or just after it."""

    figures: ClassVar[str] = "price offer_date"
    within_days: Annotated[Days, "How many days ahead the offer may be."]

    def price(self, case: Case) -> Price:
        security = case.security
        offers = {security.offer_date: security.offer_price} if security.offer_date else {}
        offers |= {r.date: r.offer_price for r in case.inputs.cashflows(security) if r.offer_price}
        for day, amount in sorted(offers.items()):
            ahead = at_most("days_to_offer", (day - case.on).days, self.within_days)
            if amount and day >= case.on and ahead.met:
                return Price(
                    amount=amount,
                    currency=case.currency,
                    method="model",
                    comparisons=[ahead],
                    figures={"price": amount, "offer_date": day},
                )
        raise Missing("NO_OFFER_DUE", days=self.within_days)
