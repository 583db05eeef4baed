"""Which step gives a position its price, and what follows that step."""

from collections.abc import Sequence

from attrs import evolve

from calc.messages import Message, Missing
from calc.rules.case import Case
from calc.rules.outcomes import Price, Refused
from calc.rules.verdicts import NotValued


def base_price(case: Case) -> tuple[str, Price]:
    security = case.security
    if security.kind is None:
        raise Missing("UNKNOWN_INSTRUMENT", instrument=security.label)
    if security.kind not in case.procedure.order:
        raise Missing("NOT_COVERED", kind=security.kind)
    if security.kind == "bond" and case.bond.has_matured:
        raise Missing("MATURED", maturity=case.bond.schedule.maturity)
    if case.contract and case.has_expired:
        raise Missing("EXPIRED", expiry=case.contract.expiry)
    order = case.procedure.order[security.kind]
    if found := _by_judged_method(case, order) or case.first_price(order):
        return found
    causes = [seen for *_, seen in case.trace if isinstance(seen, Message)]
    if causes and security.is_agreement:  # its last step is its model, which knows what it lacks
        raise Refused(causes[-1])
    raise Missing("NO_PRICE")


def adjustments_after(case: Case, step: str) -> Sequence[str]:
    return _once(case.procedure.steps[step].adjustments, case.procedure.always.adjustments)


def checks_after(case: Case, step: str) -> Sequence[str]:
    return _once(case.procedure.steps[step].checks, case.procedure.always.checks)


def _once(own: Sequence[str], common: Sequence[str]) -> Sequence[str]:
    return [*own, *(name for name in common if name not in own)]


def _by_judged_method(case: Case, order: Sequence[str]) -> tuple[str, Price] | None:
    """A judgement may pick a step out of turn. It waives no condition, and gives no Level 1.

    Nor does it give a better level than that of a refusal which it passes over.
    """
    method = case.decisions.get("method")
    if method is None or method.value not in order or "price" in case.decisions:
        return None
    if not case.admits(case.procedure.steps[method.value]):
        return None
    try:
        price = case.price_by(method.value)
    except Refused:
        case.rely_on(method)
        raise
    if price is None:
        return None
    case.rely_on(method)
    passed_over = (case.procedure.steps[name] for name in order[: order.index(method.value)])
    bars = [s.level for s in passed_over if isinstance(s.rule, NotValued) and case.admits(s)]
    return method.value, evolve(price, level=max(price.level, 2, *bars))
