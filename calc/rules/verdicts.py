"""Rules by which a methodology only says something: a refusal, or a warning."""

from typing import Annotated, ClassVar

from attrs import frozen

from calc.messages import message
from calc.rules.case import Case
from calc.rules.outcomes import Finding, Price, Refused
from calc.rules.parameters import MessageCode, TestName


@frozen
class NotValued:
    """Ends the valuation with a coded reason."""

    figures: ClassVar[str] = ""
    reason: Annotated[MessageCode, "The code. `JUDGEMENT_NEEDED` puts the position in the queue."]

    def price(self, case: Case) -> Price:
        raise Refused(message(self.reason))


@frozen
class WarnWhen:
    """Warns when a test is met. Listed in `always`, it warns of a position with no value too."""

    figures: ClassVar[str] = ""
    test: Annotated[TestName, "The test."]
    warning: Annotated[MessageCode, "The warning's code."]

    def check(self, case: Case, price: Price | None = None) -> Finding:
        met = case.meets(self.test)
        return Finding(met=not met, warnings=[message(self.warning)] if met else [])
