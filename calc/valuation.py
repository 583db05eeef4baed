"""The engine: a position, a date, a methodology and evidence give a record."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from attrs import evolve

from calc.blocks import Evidence
from calc.canonical import Document
from calc.facts.instruments import Security
from calc.facts.positions import Position
from calc.facts.rows import to_row
from calc.inputs import Inputs
from calc.messages import Figure, Figures, Message, Missing, message, spelled_figures
from calc.methodologies.methodology import Methodology
from calc.numbers import MONEY, in_model_context, normal, rounded
from calc.records import VALUATION, Calculated, completed, named
from calc.rules.case import Case
from calc.rules.choosing import adjustments_after, base_price, checks_after
from calc.rules.outcomes import Price, Refused, cause_of
from calc.rules.verdicts import WarnWhen

PROPOSAL = "JUDGEMENT_REQUIRED"
_KINDS_OF_POSITION = 6  # long and short, in three categories


def value_position(
    position: Position,
    on: date,
    methodology: Methodology,
    evidence: Evidence,
    *,
    strict: bool = False,
) -> Calculated:
    """Value one position. What cannot be valued gets a record too, with the reason.

    With `strict`, a threshold missed on incomplete history leaves the position not valued.
    """
    return Valuer(on, methodology, evidence, strict=strict).value(position)


class Valuer:
    """Values as `value_position` does. Positions that no rule tells apart are priced once."""

    def __init__(
        self, on: date, methodology: Methodology, evidence: Evidence, *, strict: bool = False
    ) -> None:
        self._on, self._methodology, self._evidence = on, methodology, evidence
        self._strict = strict
        self._earlier: deque[_Valued] = deque(maxlen=_KINDS_OF_POSITION)

    def value(self, position: Position) -> Calculated:
        """Only the last few are remembered, so one instrument's positions should come together."""
        for earlier in self._earlier:
            if shared := earlier.shared_with(position):
                return shared
        self._earlier.appendleft(self._anew(position))
        return self._earlier[0].calculated

    @in_model_context
    def _anew(self, position: Position) -> "_Valued":
        inputs = Inputs(self._evidence, self._methodology.digest)
        security = inputs.security(position.instrument)
        known = security or Security(id=position.instrument)
        case = Case(known, self._on, inputs, self._methodology, position)
        unit: _Unit | None
        try:
            with _refusing_gaps(case, strict=self._strict):
                unit = _price(case)
                outcome = unit.times(position.quantity)
        except (Missing, Refused, ArithmeticError) as error:
            unit, outcome = None, {"result": _not_valued(case, cause_of(error)), "adjustments": []}
        unused = [kind for kind, each in case.decisions.items() if each not in case.relied_on]
        case.warn(*(message("JUDGEMENT_UNUSED", kind=kind) for kind in unused))
        content = {
            "position": to_row(position),
            "security": named(security),
            **outcome,
            "judgements": [to_row(decision) for decision in case.relied_on],
            "warnings": [warning.document() for warning in case.warnings],
            "trace": case.trace_document(),
        }
        calculated = completed(VALUATION, case, self._methodology, content)
        return _Valued(position.instrument, case, unit, calculated)


class _Unit(NamedTuple):
    """What one unit came to."""

    result: Document
    adjustments: Sequence[Document]
    worths: Sequence[Decimal]  # in roubles: at the base price, and after each adjustment

    def times(self, quantity: Decimal) -> Document:
        values = [rounded(MONEY.multiply(quantity, each), 2) for each in self.worths]
        ends = {"base_value": normal(values[0]), "fair_value": normal(values[-1])}
        return {
            "result": self.result | ends,
            "adjustments": [
                each | {"amount": normal(MONEY.subtract(after, before))}
                for each, (before, after) in zip(self.adjustments, pairwise(values), strict=True)
            ],
        }


class _Valued(NamedTuple):
    instrument: str
    case: Case
    unit: _Unit | None
    calculated: Calculated

    def shared_with(self, position: Position) -> Calculated | None:
        if position.instrument != self.instrument or not self.case.serves(position):
            return None
        if (absent := self.case.inputs.also_for(position.portfolio)) is None:
            return None
        try:
            own = self.unit.times(position.quantity) if self.unit else {}
        except ArithmeticError:
            return None
        return self.calculated.changed({"position": to_row(position), **own}, absent)


def _not_valued(case: Case, reason: Message) -> Document:
    """Warnings about a price go with the price; those about the tests still stand."""
    standing = _standing(case)
    about_tests = standing + [
        warning
        for section, _, _, seen in case.trace
        if section == "tests" and not isinstance(seen, Message)
        for warning in seen.warnings
    ]
    about_tests += [warning for warning in case.warnings if warning.code == "INCOMPLETE_HISTORY"]
    case.warnings = [w for w in case.warnings if w in about_tests and w != reason]
    return {"status": "not_valued", "reason": reason.document(), "active_market": False}


def _standing(case: Case) -> list[Message]:
    """A security with no value may still be impaired."""
    found: list[Message] = []
    for name in case.procedure.always.checks if case.security.kind else ():
        if isinstance(rule := case.procedure.checks[name].rule, WarnWhen):
            with suppress(Missing, Refused, ArithmeticError):
                if (finding := rule.check(case)).warnings:
                    case.note("checks", name, "missed", finding)
                    found += finding.warnings
    return found


@contextmanager
def _refusing_gaps(case: Case, *, strict: bool) -> Iterator[None]:
    try:
        yield
    finally:
        # Whatever came of it, it was reached on evidence that `strict` rejects.
        incomplete = [w for w in case.warnings if w.code == "INCOMPLETE_HISTORY"]
        if strict and incomplete:
            raise Refused(incomplete[0])


def _price(case: Case) -> _Unit:
    name, base = base_price(case)
    case.warn(*map(message, case.procedure.steps[name].warnings))
    figures: dict[str, Figure] = {"step": name, "method": base.method, "currency": base.currency}
    fx_rate = case.fx_rate(base.currency)
    if case.security.kind == "bond":
        face, (accrued, basis, doubt) = case.bond.face, case.bond.accrued
        figures |= {"face": face, "accrued": accrued, "accrued_basis": basis}
        case.warn(*filter(None, [doubt]))

    price, adjustments, amounts = base, [], [base.amount]
    for own_name, seen, after in case.adjustments(adjustments_after(case, name), base):
        adjustment = case.procedure.adjustments[own_name]
        adjustments.append(
            {
                "name": own_name,
                "kind": adjustment.kind,
                "clause": adjustment.clause,
                "figures": spelled_figures(seen.figures),
            }
        )
        price = after
        amounts.append(price.amount)
    for check in checks_after(case, name):
        finding = case.procedure.checks[check].rule.check(case, price)
        if finding.comparisons or finding.warnings:
            case.note("checks", check, "met" if finding.met else "missed", finding)
        if finding.level > price.level:
            price = evolve(price, level=finding.level)
    _settle_proposal(case, name, price)

    figures |= {"fx_rate": fx_rate, "base_price": base.amount, "price": price.amount}
    level = case.level_of(name, price)
    verdict = {"status": "valued", "level": level, "active_market": level == 1}
    worths = [case.unit_worth(amount, base.currency) for amount in amounts]
    return _Unit(verdict | spelled_figures(figures), adjustments, worths)


def analogues_named(analogues: Sequence[Figures]) -> str | None:
    return ", ".join(sorted(str(each["instrument"]) for each in analogues)) or None


def _settle_proposal(case: Case, step: str, price: Price) -> None:
    """A proposal is no longer one when its step was chosen, or confirmed, by a judgement.

    The analogues must still be those that people saw, and so must the price of the date confirmed.
    """
    if message(PROPOSAL) not in case.warnings:
        return
    confirmation = case.decisions.get("confirm")
    if (
        confirmation
        and confirmation.value == step
        and confirmation.confirmed_analogues == analogues_named(price.analogues)
        and (confirmation.confirmed_on != case.on or confirmation.confirmed_price == price.amount)
    ):
        case.rely_on(confirmation)
    if any(case.decisions.get(kind) in case.relied_on for kind in ("confirm", "method")):
        case.warnings.remove(message(PROPOSAL))
