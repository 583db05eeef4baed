"""What a methodology says of when things are done, and of how the books are kept."""

from datetime import date, timedelta
from typing import Annotated, Literal

from attrs import frozen

from calc.facts.calendar import months_later
from calc.rules.parameters import INSTRUMENT_KINDS, Amount, Between, Months, OneOf, Quality


@frozen(kw_only=True)
class Calendar:
    """When things are due. Every working day is valued."""

    month_ends: Annotated[bool, "Whether a month's last day is valued, even as a day off."] = False
    month_starts: Annotated[
        tuple[Annotated[str, OneOf(INSTRUMENT_KINDS)], ...],
        "Kinds of instrument. While one is held, a month's first day is valued, even as a day off.",
    ] = ()
    monitoring: Annotated[
        Literal["daily", "monthly"], "Each working day, or a month's last working day."
    ] = "monthly"
    review_months: Annotated[Months | None, "A review is due so long after the last."] = None
    review_in_month: Annotated[
        Annotated[int, Between(1, 12)] | None, "A review is due on the first of this month."
    ] = None

    def values(self, day: date, *, working: bool) -> bool:
        """Apart from `month_starts`, which depends on what is held."""
        return working or (self.month_ends and (day + timedelta(1)).day == 1)

    def review_after(self, last: date) -> date | None:
        due = [months_later(last, self.review_months)] if self.review_months else []
        if month := self.review_in_month:
            due.append(date(last.year + (last.month >= month), month, 1))
        return min(due, default=None)


@frozen(kw_only=True)
class Accounting:
    """How the journal is kept."""

    capitalise_all_fees: Annotated[
        bool, "Whether the fees of a purchase are part of its cost even at FVTPL."
    ] = False
    linear_under_months: Annotated[
        Months | None, "A loan with less than this to run when recognised takes a straight line."
    ] = None
    linear_within_points: Annotated[
        Amount | None, "So does one whose effective rate is this near its assessed market rate."
    ] = None
    max_certain_quality: Annotated[
        Quality | None, "At a worse category of quality, interest is held back from income."
    ] = None
    recycle_equity: Annotated[
        bool, "Whether a share's revaluation goes from OCI to profit, or to retained earnings."
    ] = False
