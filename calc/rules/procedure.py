"""The parts of a methodology that calculate, and what each asks of its rule."""

from collections.abc import Iterable, Mapping
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, ClassVar, Protocol, runtime_checkable

from attrs import field, frozen

from calc.facts.instruments import KINDS
from calc.facts.recorded import Monitored
from calc.rules.outcomes import Adjusted, Finding, Outcome, Price
from calc.rules.parameters import (
    INSTRUMENT_KINDS,
    Between,
    Currency,
    Days,
    Identifier,
    Level,
    Like,
    MessageCode,
    NameIn,
    NotEmpty,
    OneOf,
    StepName,
    TestName,
)
from calc.rules.policies import Accounting, Calendar

if TYPE_CHECKING:
    from calc.rules.case import Case

ACTIVE_MARKET = "active_market"


class Rule(Protocol):
    figures: ClassVar[str]
    """The figures that its text may name, between spaces."""


class TestRule(Rule, Protocol):
    def test(self, case: "Case") -> Finding: ...


@runtime_checkable
class ActivityRule(TestRule, Protocol):
    def last_met(self, case: "Case", since: date) -> date | None:
        """The last day, from `since` up to the case's own, on which the test was met."""


@runtime_checkable
class CombiningRule(TestRule, Protocol):
    @property
    def needs_met(self) -> tuple[str, ...]:
        """The tests by whose being met it may be met."""


class PriceRule(Rule, Protocol):
    def price(self, case: "Case") -> Price:
        """Raises `Missing` to pass to the next step, or `Refused` to end the valuation."""


class AdjustmentRule(Rule, Protocol):
    def adjust(self, case: "Case", price: Price) -> Adjusted: ...


class CheckRule(Rule, Protocol):
    def check(self, case: "Case", price: Price) -> Finding: ...


class MonitorRule(Rule, Protocol):
    def monitor(self, case: "Case", valued: Monitored) -> Finding:
        """Met is passed. Raises `Missing` to be skipped."""


@runtime_checkable
class BankRule(Rule, Protocol):
    def monitor_bank(self, case: "Case") -> Finding:
        """The same, once for all that the bank holds."""


class CalibrationRule(Rule, Protocol):
    def calibrate(self, case: "Case", name: str) -> Outcome: ...


@frozen
class Text:
    """A text in both languages. A plain string serves for both."""

    en: Annotated[str, "In English."]
    ru: Annotated[str, "In Russian."]


@frozen(kw_only=True)
class Clause:
    """Where a part comes from in the bank's document, and how it reads in a record."""

    clause: Annotated[str, "The clause of the bank's document."]
    title: Annotated[Text, "Its heading in a record. By default, the rule's own."]
    text: Annotated[Text, "Its justification, with figures in braces. By default, the rule's own."]
    ruling: Annotated[Text | None, "How a gap in the document was filled."] = None


@frozen(kw_only=True)
class Conditional(Clause):
    when: Annotated[tuple[TestName, ...], "Tests that must all be met."] = ()
    unless: Annotated[tuple[TestName, ...], "Tests of which none may be met."] = ()
    warnings: Annotated[tuple[MessageCode, ...], "Warnings that go with its use."] = ()


@frozen(kw_only=True, slots=False)
class Sequel:
    """What follows a price."""

    adjustments: Annotated[
        tuple[Annotated[str, NameIn("adjustments")], ...], "Adjustments to apply, in order."
    ] = ()
    checks: Annotated[
        tuple[Annotated[str, NameIn("checks")], ...], "Checks of the adjusted price."
    ] = ()


@frozen(kw_only=True)
class Test(Clause):
    """A question about a security, which is met or missed."""

    rule: TestRule


@frozen(kw_only=True, slots=False)
class Step(Conditional, Sequel):
    """A way to a price."""

    rule: PriceRule
    level: Annotated[Level, "The level of its price in the fair value hierarchy."]
    level_when: Annotated[Mapping[TestName, Level], "A worse level for each test that is met."] = (
        field(factory=dict)
    )


@frozen(kw_only=True)
class Adjustment(Conditional):
    """A change to a price. It lowers a long position's value, and raises a short one's debt."""

    rule: AdjustmentRule
    kind: Annotated[Identifier, "Its kind in records and reports, such as `liquidity`."]
    level: Annotated[Level, Between(2, 3), "The best level of a price that it has changed."] = 2


@frozen(kw_only=True)
class Check(Clause):
    """A look at the final price, which may warn or lower the level, and changes no figure."""

    rule: CheckRule


@frozen(kw_only=True)
class Monitor(Conditional):
    """A check that `monitor` makes. It is passed, failed, or skipped with the reason."""

    rule: MonitorRule | BankRule
    kinds: Annotated[
        tuple[Annotated[str, OneOf(INSTRUMENT_KINDS)], ...],
        "The kinds of instrument that it is about. By default, securities.",
    ] = KINDS
    skip_when: Annotated[
        Mapping[TestName, MessageCode], "Tests that have it skipped, each with the reason."
    ] = field(factory=dict)


@frozen(kw_only=True)
class Calibration(Clause):
    """A way for `calibrate` to propose new coefficients."""

    rule: CalibrationRule


@frozen(kw_only=True)
class Conventions:
    """How contracts and loans read the market, in all their steps."""

    long_year_currencies: Annotated[
        tuple[Currency, ...],
        "Those whose rates count a year as 365 days, not 360. By default, RUB and GBP.",
    ] = ("RUB", "GBP")
    compound_beyond_a_year: Annotated[
        bool, "Whether a rate for over a year compounds yearly. Otherwise DF = 1 ÷ (1 + r·t)."
    ] = False
    series: Annotated[
        Mapping[Currency, Annotated[tuple[str, ...], NotEmpty()]],
        "The series of a currency's curve. By default, all that have a tenor.",
    ] = field(factory=dict)
    max_age_days: Annotated[
        Days, "How many days old a rate, a volatility, or an index's or commodity's price may be."
    ] = 15
    policy_series: Annotated[
        tuple[str, ...], "Rates that hold until changed, and never age. By default, `KEY_RATE`."
    ] = ("KEY_RATE",)
    stale_rate_level: Annotated[
        Level, Between(2, 3), "The best level where a rate is from before the last working day."
    ] = 2
    assets_stop_at_zero: Annotated[
        bool, "Whether adjustments stop short of turning a contract from an asset into a liability."
    ] = False


@frozen(kw_only=True)
class Procedure:
    name: Annotated[
        str,
        Like("^[a-z][a-z0-9_-]{0,49}$", "small Latin letters, digits, _ and -, at most 50"),
        "What the methodology is called in commands and records.",
    ]
    order: Annotated[
        Mapping[Annotated[str, OneOf((*INSTRUMENT_KINDS, ACTIVE_MARKET))], tuple[StepName, ...]],
        "The steps for each kind of instrument: the first that gives a price wins. `active_market` "
        "lists those by which an analogue, a main issue or an earlier day is priced.",
    ]
    always: Annotated[Sequel, "What follows every step, after the step's own."] = Sequel()
    conventions: Annotated[Conventions, "For contracts and loans."] = Conventions()
    tests: Annotated[Mapping[Identifier, Test], "Tests, by name."] = field(factory=dict)
    steps: Annotated[Mapping[Identifier, Step], "Steps, by name."]
    adjustments: Annotated[Mapping[Identifier, Adjustment], "Adjustments, by name."] = field(
        factory=dict
    )
    checks: Annotated[Mapping[Identifier, Check], "Checks, by name."] = field(factory=dict)

    monitors: Annotated[Mapping[Identifier, Monitor], "Monitors, by name."] = field(factory=dict)
    calibrations: Annotated[Mapping[Identifier, Calibration], "Calibrations, by name."] = field(
        factory=dict
    )
    calendar: Annotated[Calendar, "When things are due."] = field(factory=Calendar)
    accounting: Annotated[Accounting, "For the journal."] = field(factory=Accounting)

    def name_of(self, rule: Rule) -> str:
        """The name of the adjustment or check that has this very rule."""
        parts: list[tuple[str, Adjustment | Check]] = [
            *self.adjustments.items(),
            *self.checks.items(),
        ]
        return next(name for name, part in parts if part.rule is rule)

    @cached_property
    def active_market_rules(self) -> list[ActivityRule]:
        """The tests of trading on which the steps of `active_market` depend."""
        steps = (self.steps[name] for name in self.order.get(ACTIVE_MARKET, ()))
        return self._activity_rules(test for step in steps for test in step.when)

    def _activity_rules(self, tests: Iterable[str]) -> list[ActivityRule]:
        """Those among some tests, and among the tests that they combine."""
        found: list[ActivityRule] = []
        for rule in (self.tests[name].rule for name in dict.fromkeys(tests)):
            if isinstance(rule, ActivityRule):
                found.append(rule)
            elif isinstance(rule, CombiningRule):
                found += self._activity_rules(rule.needs_met)
        return found
