"""One instrument on one day, as the rules see it, and the trace of what was tried."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property

from attrs import evolve

from calc.canonical import Document
from calc.facts.contracts import CONTRACT_TYPES, Contract
from calc.facts.instruments import ROUBLE, Security
from calc.facts.judgements import Decision
from calc.facts.positions import Position
from calc.facts.rates import DOLLAR
from calc.inputs import Held, Inputs
from calc.messages import Message, Missing, message
from calc.numbers import HUNDRED, MONEY, ONE, ZERO, rounded
from calc.pricing.bond import Bond
from calc.rules.outcomes import Adjusted, Finding, NotApplicable, Outcome, Price, Refused
from calc.rules.procedure import ACTIVE_MARKET, Conditional, Procedure

_FX_MAX_AGE_DAYS = 15
_RECENT_DAYS = 30  # how far back the exchange's own face and accrued coupon are sought


class Case:
    def __init__(
        self,
        security: Security,
        on: date,
        inputs: Inputs,
        procedure: Procedure,
        position: Position | None = None,
    ) -> None:
        self.security = security
        self.on = on
        self.inputs = inputs
        self.procedure = procedure
        self._position = position
        self._consulted: set[str] = set()  # which of its own properties about the position
        self.trace: list[tuple[str, str, str, Outcome | Message]] = []
        self.warnings: list[Message] = []
        self.relied_on: list[Decision] = []
        self._findings: dict[str, Finding] = {}

    def about(self, security: Security, on: date, *, held: bool = False) -> "Case":
        """Another security or day. What it reads is cited here, but not traced."""
        other = Case(security, on, self.inputs, self.procedure, self._position if held else None)
        if held:
            other._consulted = self._consulted
        return other

    def serves(self, position: Position) -> bool:
        """Whether another position is the same in all that the rules have consulted of this one.

        Its portfolio is left to `Inputs.also_for`.
        """
        other = Case(self.security, self.on, self.inputs, self.procedure, position)
        return all(getattr(self, name) == getattr(other, name) for name in [*self._consulted])

    def days_ago(self, days: int) -> date:
        return self.on - timedelta(days)

    @property
    def currency(self) -> str:
        """A price with no currency ends the valuation: a later step is no substitute for it."""
        if self.security.currency is None and self.security.is_agreement:
            table = "contracts" if self.contract else "loans"
            raise Refused(message("TERMS_INCOMPLETE", table=table, column="currency"))
        if self.security.currency is None:
            raise Refused(message("NO_CURRENCY"))
        return self.security.currency

    @property
    def position(self) -> Position | None:
        """A rule that can do with one of the properties below lets positions share its work."""
        self._consulted.add("position")
        return self._position

    @property
    def is_held(self) -> bool:
        return self._position is not None

    @property
    def is_short(self) -> bool:
        self._consulted.add("is_short")
        return self._position is not None and self._position.quantity < 0

    @property
    def cost_price(self) -> Decimal | None:
        self._consulted.add("cost_price")
        return self._position.cost_price if self._position else None

    @property
    def acquired_on(self) -> date | None:
        self._consulted.add("acquired_on")
        return self._position.acquired_on if self._position else None

    @property
    def bought_at_placement(self) -> bool:
        self._consulted.add("bought_at_placement")
        return self._position is not None and self._position.acquired_on == self.security.issue_date

    @property
    def category(self) -> str | None:
        self._consulted.add("category")
        return self._position.category if self._position else None

    @property
    def held(self) -> Held:
        """For asking `inputs` about the position."""
        portfolio = self._position.portfolio if self._position else ""
        return Held(self.security.id, self.procedure.name, portfolio)

    @cached_property
    def bond(self) -> Bond:
        recent = list(self.inputs.trading(self.security, self.on, self.days_ago(_RECENT_DAYS)))
        forecast = self.decisions["coupon"].number if "coupon" in self.decisions else None
        return Bond(self.security, self.inputs.cashflows(self.security), self.on, recent, forecast)

    @cached_property
    def contract(self) -> Contract | None:
        return self.inputs.contract(self.security) if self.security.kind in CONTRACT_TYPES else None

    @property
    def has_expired(self) -> bool:
        """On its last day a contract is still worth what it pays."""
        return self.contract is not None and (self.contract.expiry or date.max) < self.on

    @cached_property
    def decisions(self) -> dict[str, Decision]:
        """The judgements about the position, by kind. They never reach an analogue."""
        if not self.is_held:
            return {}
        return {decision.kind: decision for decision in self.inputs.decisions(*self.held)}

    def decision(self, kind: str) -> Decision:
        if kind not in self.decisions:
            raise NotApplicable
        return self.decisions[kind]

    def rely_on(self, decision: Decision) -> None:
        if decision not in self.relied_on:
            self.relied_on.append(decision)

    def fx_rate(self, currency: str) -> Decimal:
        """The central bank's rate in force. A contract or a loan may go through the dollar."""
        if currency == ROUBLE:
            return ONE
        since, rate = self.days_ago(_FX_MAX_AGE_DAYS), self.inputs.fx_rate(currency, self.on)
        if rate and rate.date >= since:
            return rate.rate
        cross = self.inputs.dollar_rate(currency, self.on) if self.security.is_agreement else None
        if cross is None or cross.date < since:
            raise Missing("NO_FX_RATE", currency=currency, days=_FX_MAX_AGE_DAYS)
        self.warn(message("CROSS_RATE", currency=currency, rate_date=cross.date))
        dollar = self.fx_rate(DOLLAR)
        return rounded(dollar * cross.rate if cross.in_dollars else dollar / cross.rate, 12)

    def worth(self, price: Decimal, currency: str) -> Decimal:
        """The position in roubles, at a clean price."""
        quantity = self.position.quantity if self.position else ONE
        return rounded(MONEY.multiply(quantity, self.unit_worth(price, currency)), 2)

    def unit_worth(self, price: Decimal, currency: str) -> Decimal:
        """One unit in roubles, not rounded."""
        rate = self.fx_rate(currency)
        if self.security.kind == "bond":
            face, accrued = self.bond.face, self.bond.accrued.amount
            price = MONEY.add(MONEY.divide(MONEY.multiply(price, face), HUNDRED), accrued)
        return MONEY.multiply(price, rate)

    def finding(self, test: str) -> Finding:
        """Apply one of the methodology's tests, once."""
        if test not in self._findings:
            finding = self._findings[test] = self.procedure.tests[test].rule.test(self)
            self.note("tests", test, "met" if finding.met else "missed", finding)
        return self._findings[test]

    def meets(self, test: str) -> bool:
        return self.finding(test).met

    def admits(self, part: Conditional) -> bool:
        return all(map(self.meets, part.when)) and not any(map(self.meets, part.unless))

    def first_price(self, steps: Iterable[str]) -> tuple[str, Price] | None:
        """The first step whose conditions hold and that gives a price."""
        for name in steps:
            if self.admits(self.procedure.steps[name]) and (price := self.price_by(name)):
                return name, price
        return None

    def price_by(self, step: str) -> Price | None:
        try:
            price = self.procedure.steps[step].rule.price(self)
        except NotApplicable:
            return None
        except Missing as missing:
            self.note("steps", step, "skipped", missing.cause)
            return None
        except Refused as refusal:
            self.note("steps", step, "refused", refusal.reason)
            raise
        if self.security.is_agreement:
            price = evolve(price, amount=rounded(price.amount, self._decimals))
        self.note("steps", step, "priced", price)
        return price

    def level_of(self, step: str, price: Price) -> int:
        part = self.procedure.steps[step]
        worse = [level for test, level in sorted(part.level_when.items()) if self.meets(test)]
        return max(part.level, price.level, *worse)

    def adjustments(
        self, names: Iterable[str], price: Price
    ) -> Iterator[tuple[str, Adjusted, Price]]:
        """Each adjustment that is due, with what it saw and the price after it."""
        for name in names:
            adjustment = self.procedure.adjustments[name]
            if not self.admits(adjustment):
                continue
            try:
                adjusted = adjustment.rule.adjust(self, price)
            except NotApplicable:
                continue
            amount = self._floored(rounded(adjusted.amount, self._decimals), price.amount)
            hurts = amount > price.amount if self.is_short else amount < price.amount
            due = hurts and adjusted.amount != price.amount
            self.note("adjustments", name, "applied" if due else "not_due", adjusted)
            if due:
                self.warn(*map(message, adjustment.warnings))
                level = max(price.level, adjustment.level)
                price = evolve(
                    price, amount=amount, model=adjusted.model or price.model, level=level
                )
                yield name, adjusted, price

    def adjusted(self, names: Iterable[str], price: Price) -> Price:
        return [price, *(after for _, _, after in self.adjustments(names, price))][-1]

    @property
    def _decimals(self) -> int:
        """Of a price. A contract's has so many that rounding it moves no kopeck of the value."""
        if not self.security.is_agreement or self.position is None:
            return 6
        return 6 + max(self.position.quantity.adjusted(), 0)

    def _floored(self, after: Decimal, before: Decimal) -> Decimal:
        """A price stops at zero. A contract that can be a debt does so only where that is asked."""
        if self.contract is None:
            self.warn(*[message("STOPPED_AT_ZERO")] * (after < 0))
            return max(after, ZERO)
        side = -1 if self.is_short else 1
        is_right = self.contract.type == "option"
        stops = is_right or self.procedure.conventions.assets_stop_at_zero
        if stops and side * before >= 0 > side * after and not (is_right and self.is_short):
            self.warn(message("STOPPED_AT_ZERO"))
            return ZERO
        return after

    def active_price(self, *, adjusted: bool = True) -> Price | None:
        """The price on an active market, if the security has one on the day."""
        try:
            found = self.first_price(self.procedure.order.get(ACTIVE_MARKET, ()))
        except Refused:
            return None
        if found is None:
            return None
        step, price = found
        return self.adjusted(self.procedure.steps[step].adjustments if adjusted else (), price)

    def last_active_price(self, days: int) -> tuple[date, Price]:
        """The last day in the span on which the market was active, and that day's price."""
        since, found = self.days_ago(days), None
        for rule in self.procedure.active_market_rules:
            last = self.on
            # A test that is one of several may be met on a day when the others are not.
            while last >= since and (day := rule.last_met(self.about(self.security, last), since)):
                if price := self.about(self.security, day).active_price(adjusted=False):
                    since, found = day, (day, price)
                    break
                last = day - timedelta(1)
        if found is None:
            raise Missing("NEVER_ACTIVE", days=days)
        return found

    def note(self, section: str, name: str, outcome: str, seen: Outcome | Message) -> None:
        self.trace.append((section, name, outcome, seen))
        if isinstance(seen, Outcome):
            self.warn(*seen.warnings)

    def warn(self, *warnings: Message) -> None:
        self.warnings += [warning for warning in warnings if warning not in self.warnings]

    def trace_document(self) -> list[Document]:
        return [
            {"section": section, "name": name, "outcome": outcome}
            | (seen.document() if isinstance(seen, Outcome) else {"cause": seen.document()})
            for section, name, outcome, seen in self.trace
        ]
