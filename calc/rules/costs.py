"""The cost approach: net assets, or the price paid."""

from datetime import date
from decimal import Decimal
from typing import Annotated, ClassVar

from attrs import frozen

from calc.facts.instruments import ROUBLE
from calc.messages import Figures, Missing, message
from calc.numbers import HUNDRED, ONE, ZERO, rounded
from calc.rules.case import Case
from calc.rules.outcomes import Price
from calc.rules.parameters import Days
from calc.rules.ratings import RatingTable


@frozen
class NetAssets:
    """Net assets per share from the latest report, or a fund's net asset value per unit.

    A receipt takes the shares that it stands for. Negative net assets give a price of zero.
    """

    figures: ClassVar[str] = (
        "price per_share report_date net_assets shares ratio discount rating agency"
    )
    stale_after_days: Annotated[Days, "A report older than this carries `STALE_REPORT`."]
    discount: Annotated[RatingTable | None, "A discount by rating, in percent."] = None

    def price(self, case: Case) -> Price:
        per_share, reported, figures = _net_assets_per_share(case)
        warnings = [message("NEGATIVE_NET_ASSETS")] if per_share < 0 else []
        if reported < case.days_ago(self.stale_after_days):
            warnings.append(message("STALE_REPORT", report_date=reported))
        figures = {**figures, "report_date": reported}
        ratio = ONE
        if case.security.kind == "receipt":
            if not case.security.ratio:
                raise Missing("NO_RATIO")
            ratio = case.security.ratio
            figures = {**figures, "ratio": ratio}
        discount = ZERO
        if self.discount:
            discount, rating = self.discount.look_up(case.inputs.ratings(case.security))
            figures = {**figures, **rating, "discount": discount}
        amount = rounded(max(per_share, ZERO) * ratio * (1 - discount / HUNDRED), 6)
        return Price(
            amount=amount,
            currency=ROUBLE,
            method="cost",
            figures={**figures, "per_share": rounded(per_share, 6), "price": amount},
            warnings=warnings,
        )


def _net_assets_per_share(case: Case) -> tuple[Decimal, date, Figures]:
    reports = case.inputs.financials(case.security)
    shares = None
    found: tuple[Decimal, date, Figures] | None = None
    for report in reports:
        shares = report.shares or shares
        if case.security.kind == "fund" and report.nav_per_unit is not None:
            found = report.nav_per_unit, report.date, {}
        elif report.net_assets is not None and shares:
            figures: Figures = {"net_assets": report.net_assets, "shares": shares}
            found = report.net_assets / shares, report.date, figures
    if found is None:
        raise Missing("NO_FINANCIALS")
    return found


@frozen
class PurchaseCost:
    """The price that the bank paid."""

    figures: ClassVar[str] = "price"

    def price(self, case: Case) -> Price:
        cost = case.cost_price
        if cost is None:
            raise Missing("NO_COST_PRICE")
        return Price(amount=cost, currency=case.currency, method="cost", figures={"price": cost})
