"""The liquidity grade: set at a month's end from the exchange's results, and held for the next."""

from datetime import date, timedelta
from typing import Annotated, ClassVar, NamedTuple

from attrs import asdict, evolve, frozen

from calc.blocks import MONTHLY
from calc.facts.calendar import months_later
from calc.facts.instruments import MOEX, Security
from calc.inputs import Inputs
from calc.messages import Figure, Message, message
from calc.numbers import ZERO
from calc.rules.case import Case
from calc.rules.haircuts import CUT, ByDuration, cut
from calc.rules.outcomes import Adjusted, Comparison, Price
from calc.rules.parameters import Months, NotEmpty, Percent, Span, one_at_most
from calc.rules.windows import (
    Activity,
    Gaps,
    Thresholds,
    activity_of,
    gaps_in,
    last_trading_days,
    last_working_days,
)

_DAY = timedelta(1)


@frozen(kw_only=True)
class WindowActivity(Activity, Gaps):
    first: date


@frozen(kw_only=True)
class Tier(Thresholds):
    """Thresholds over one window. With no length, the window is the issue's whole life."""

    percent: Annotated[Percent, "The adjustment, where this is the last tier missed."]
    trading_days: Annotated[Span | None, "The window, in trading days."] = None
    months: Annotated[Months | None, "Instead: in calendar months."] = None

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        one_at_most(self, "trading_days", "months")

    @property
    def whole_life(self) -> bool:
        return self.trading_days is None and self.months is None

    def activity(self, case: Case, security: Security, graded_on: date) -> WindowActivity:
        """A calculation that cites only past months, and so holds for all of this one."""
        # Terms may be dated by the day, so the two that matter are in its name, not its inputs.
        bare = Security(id=security.id, issue_date=security.issue_date, currency=security.currency)
        length = f"{self.trading_days}d" if self.trading_days else f"{self.months}m"
        facts = ("life" if self.whole_life else length, bare.issue_date, bare.currency)
        name = MONTHLY + "/".join(
            str(each or "") for each in ("activity", *facts, self.currency_asked)
        )
        procedure = case.procedure

        def work(_: str, inputs: Inputs) -> WindowActivity:
            return self._measure(Case(bare, graded_on, inputs, procedure))

        found = case.inputs.calculation(name, security.id, graded_on, work, WindowActivity)
        assert found is not None
        return found

    def _measure(self, case: Case) -> WindowActivity:
        inputs, security, last = case.inputs, case.security, case.on
        first = security.issue_date or date.min
        if self.trading_days:
            first = last_trading_days(inputs, security, last, self.trading_days)[0]
        elif self.months:
            first = months_before(last, self.months) + _DAY
        window = list(inputs.trading(security, last, first))
        if first == date.min:
            first = window[-1].date if window else last
        lacking = gaps_in(case, window, first, last)
        activity = activity_of(case, window, self.currency_asked)
        return WindowActivity(**asdict(activity), **asdict(lacking), first=first)


def months_before(last: date, months: int) -> date:
    """So many months before a day. From a month's last day, that is another month's last."""
    if (last + _DAY).day == 1:
        return months_later(last + _DAY, -months) - _DAY
    return months_later(last, -months)


class Grade(NamedTuple):
    missed: int  # the last tier missed, or 0
    comparisons: list[Comparison]
    warnings: list[Message]


@frozen(kw_only=True)
class LiquidityTiers:
    """A percentage by how thinly the security traded on the Moscow Exchange's main boards.

    The grade is set on the last working day of the month before, with windows that end on that
    day. Tiers are tested in order until one is met, and the last one missed gives the percentage.
    A price from a vendor or a foreign exchange takes none. A price that follows a main issue takes
    the main issue's grade.
    """

    figures: ClassVar[str] = f"{CUT} duration_factor graded_on tier"
    tiers: Annotated[tuple[Tier, ...], NotEmpty(), "The tiers, the most demanding first."]
    only_full_windows: Annotated[
        bool,
        "A young issue is tested only on windows that it has lived through, "
        "and on its whole life once that is the longest.",
    ] = False
    by_duration: ByDuration = False

    def adjust(self, case: Case, price: Price) -> Adjusted:
        if price.market not in (MOEX, None):
            return Adjusted(amount=price.amount)
        security = price.traded_as or case.security
        (graded_on,) = last_working_days(case.inputs, case.on.replace(day=1) - _DAY, 1)
        missed, comparisons, warnings = self.grade(case, security, graded_on)
        figures: dict[str, Figure] = {"graded_on": graded_on, "tier": missed}
        percent = self.tiers[missed - 1].percent if missed else ZERO
        graded = cut(
            case, price, percent, *comparisons, figures=figures, by_duration=self.by_duration
        )
        return evolve(graded, warnings=warnings)

    def grade(self, case: Case, security: Security, graded_on: date) -> Grade:
        comparisons: list[Comparison] = []
        warnings: list[Message] = []
        missed, widest, issued = 0, graded_on, security.issue_date or date.min
        for number, tier in enumerate(self.tiers, 1):
            if issued > graded_on or (
                self.only_full_windows and tier.whole_life and issued >= widest
            ):
                break
            activity = tier.activity(case, security, graded_on)
            if self.only_full_windows and issued > activity.first:
                break
            widest = activity.first
            compared = tier.compare(activity, security)
            comparisons += [evolve(each, name=f"{each.name}#{number}") for each in compared]
            if all(each.met for each in compared):
                break
            missed = number
            # The widest window missed says all that the narrower ones would.
            warnings = [*activity.warnings(security.label), *tier.doubts(activity, security)]
            if tier.whole_life and security.issue_date is None:
                warnings.append(message("LIFE_UNKNOWN", first=activity.first))
        return Grade(missed, comparisons, warnings)
