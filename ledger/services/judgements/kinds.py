"""What each kind of judgement may set. A slip is refused before anyone is asked to approve it."""

import re
from decimal import Decimal

from attrs import frozen

from calc.facts.contracts import CONTRACT_TYPES
from calc.facts.instruments import Security
from calc.facts.judgements import INADEQUATE, REGIMES, SETTING_KINDS, Decision
from calc.facts.kinds import fold
from calc.facts.rows import NO, YES
from calc.inputs import Inputs
from calc.knowledge.answers import Knowledge
from calc.methodologies.methodology import Methodology
from calc.methodologies.places import nearest
from calc.numbers import normal
from calc.rules.impairment import JudgedImpaired
from calc.rules.judged import JudgedAdjustment, JudgedAnalogue, JudgedPrice, JudgedRate
from calc.rules.regime import InactiveRegime, InadequateRegime
from ledger.errors import LedgerError
from ledger.services.context import stated_reason

Number = Decimal | int | str

_NUMBER = re.compile(r"[+-]?[0-9]{1,15}(\.[0-9]{1,12})?")
_RANGES = {
    "price": (0, None, "a clean price: percent of face for a bond, else money"),
    "value": (None, None, "what one unit of the contract is worth to its buyer"),
    "rate": (-99, 10_000, "a yearly rate in percent"),
    "coupon": (0, 10_000, "a yearly coupon rate in percent"),
    "adjustment": (0, 100, "a percentage of the price, which goes against the holder"),
    "spread": (-100, 100, "points of yield"),
}
_TAKEN_BY = {
    "price": JudgedPrice,
    "rate": JudgedRate,
    "analogue": JudgedAnalogue,
    "adjustment": JudgedAdjustment,
    "regime": InactiveRegime,
    INADEQUATE: InadequateRegime,
    "impaired": JudgedImpaired,
}


@frozen(kw_only=True)
class Asked:
    """A decision as a user gave it."""

    kind: str
    value: Number
    reason: str
    spread: Number | None = None
    level: int | None = None


def decision_for(
    asked: Asked, security: Security | None, methodology: Methodology | None, knowledge: Knowledge
) -> Decision:
    if asked.kind not in SETTING_KINDS:
        advice = nearest(asked.kind, SETTING_KINDS)
        raise _bad(f"There is no judgement of kind {asked.kind!r}. {advice}")
    is_bond = security is not None and security.kind == "bond"
    if asked.spread is not None and not (asked.kind == "analogue" and is_bond):
        raise _bad("A spread goes only with a bond's analogue.")
    if asked.level is not None and (asked.kind != "price" or asked.level not in (2, 3)):
        raise _bad("A level goes only with a price, and is 2 or 3.")
    value = _value(asked, security, methodology, knowledge)
    what = value if (asked.kind, value) == ("regime", INADEQUATE) else asked.kind
    if methodology and what in _TAKEN_BY and not takes(methodology, what, security):
        raise _bad(f"{methodology.id} has no rule that would apply such a judgement ({what}).")
    return Decision(
        kind=asked.kind,
        reason=stated_reason(asked.reason, "judgement"),
        value=value,
        spread=None if asked.spread is None else _number("spread", asked.spread),
        level=asked.level,
    )


def security_named(knowledge: Knowledge, name: str) -> Security:
    security = Inputs(knowledge, "").security(name)
    if security is None or security.kind is None:
        advice = "Import its terms first."
        if known := [each for each in knowledge.names.spellings if each != fold(name)]:
            advice += f" {nearest(fold(name), known)}"
        raise LedgerError("NOT_FOUND", f"The ledger does not know what {name!r} is. {advice}")
    return security


def _value(
    asked: Asked, security: Security | None, methodology: Methodology | None, knowledge: Knowledge
) -> str:
    text = str(asked.value)
    if asked.kind == "regime":
        if text not in REGIMES:
            raise _bad(f"A regime is {' or '.join(REGIMES)}.")
        return text
    if security is None:
        raise _bad("Name the instrument, or one of its valuations.")
    if asked.kind == "impaired":
        if text not in (YES, NO) or security.is_agreement:
            raise _bad("Only a security is judged impaired, with yes or no.")
        return text
    if asked.kind == "method":
        if methodology is None:
            raise _bad("A method is a step of one methodology. Name that methodology.")
        steps = methodology.order.get(security.kind or "", ())
        if text not in steps:
            step = f"step {text!r} for a {security.kind}"
            raise _bad(f"{methodology.id} has no {step}. {nearest(text, steps)}")
        return text
    if security.is_agreement and asked.kind == "analogue":
        raise _bad("Only a security takes an analogue. A contract's twin is found by its terms.")
    if security.kind in CONTRACT_TYPES and asked.kind == "rate":
        raise _bad("A contract is discounted on the curve. A judgement may set its price.")
    if asked.kind == "analogue":
        analogue = security_named(knowledge, text)
        alike = (analogue.kind, analogue.currency) == (security.kind, security.currency)
        if analogue.id == security.id or not alike:
            raise _bad("An analogue is another security, of the same kind and currency.")
        return analogue.label
    if asked.kind == "coupon" and security.kind != "bond":
        raise _bad("Only a bond has coupons.")
    signed = asked.kind == "price" and security.kind in CONTRACT_TYPES
    if signed and security.kind == "option":  # only a variation margin can be negative
        contract = Inputs(knowledge, "").contract(security)
        signed = bool(contract and contract.margined)
    return normal(_number("value" if signed else asked.kind, asked.value))


def _number(name: str, given: Number) -> Decimal:
    low, high, meaning = _RANGES[name]
    text = f"{given:f}" if isinstance(given, Decimal) else str(given)
    if not _NUMBER.fullmatch(text):
        raise _bad(f"{text!r} is not a number such as 95.5. The {name} is {meaning}.")
    if (low is not None and Decimal(text) < low) or (high is not None and Decimal(text) > high):
        bounds = f"{low} or more" if high is None else f"from {low} to {high:,}"
        raise _bad(f"The {name} is {meaning}. It must be {bounds}.")
    return Decimal(text)


def takes(methodology: Methodology, kind: str, security: Security | None) -> bool:
    names = methodology.order.get(security.kind or "", ()) if security else ()
    steps = [methodology.steps[name] for name in names]
    adjustments = (name for each in (*steps, methodology.always) for name in each.adjustments)
    rules = [
        *(step.rule for step in steps),
        *(methodology.adjustments[name].rule for name in adjustments),
        *(test.rule for test in methodology.tests.values()),
    ]
    return any(isinstance(rule, _TAKEN_BY[kind]) for rule in rules)


def _bad(message: str) -> LedgerError:
    return LedgerError("BAD_ARGUMENT", message)
