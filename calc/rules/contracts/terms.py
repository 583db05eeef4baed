"""A contract's terms as the rules need them, and the tests of what kind of contract it is."""

from datetime import date
from decimal import Decimal
from typing import Annotated, ClassVar, TypeVar

from attrs import frozen

from calc.facts.contracts import STYLES, Contract
from calc.messages import Message, Missing, message
from calc.rules.case import Case
from calc.rules.outcomes import Finding
from calc.rules.parameters import OneOf

T = TypeVar("T")
_LIKELY = 5  # a price further than so many times from the contract's is in other units


def needed(term: T | None, column: str) -> T:
    if term is None:
        raise Missing("TERMS_INCOMPLETE", table="contracts", column=column)
    return term


def contract_of(case: Case) -> Contract:
    return needed(case.contract, "type")


def expiry_of(case: Case) -> date:
    return needed(contract_of(case).expiry, "expiry")


def days_left(case: Case) -> int:
    return (expiry_of(case) - case.on).days


def doubts_of_units(market: Decimal, agreed: Decimal) -> list[Message]:
    if market > 0 and agreed > 0 and max(market / agreed, agreed / market) > _LIKELY:
        return [message("UNITS_IN_DOUBT", times=_LIKELY)]
    return []


@frozen(kw_only=True)
class ContractIs:
    """Met when the position is in a contract, and that is as described."""

    figures: ClassVar[str] = ""
    styles: Annotated[
        tuple[Annotated[str, OneOf(STYLES)], ...], "It is an option of one of these styles."
    ] = ()
    sold_option: Annotated[bool | None, "It is an option that the bank has sold, or is not."] = None
    margined: Annotated[bool | None, "It is margined, or is not."] = None

    def test(self, case: Case) -> Finding:
        contract = case.contract
        return Finding(
            met=contract is not None
            and (not self.styles or contract.style in self.styles)
            and self.sold_option in (None, contract.type == "option" and case.is_short)
            and self.margined in (None, bool(contract.margined))
        )
