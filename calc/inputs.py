"""Typed access to evidence. Whatever is read through it becomes an input of the record."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import lru_cache
from typing import Any, Literal, NamedTuple, TypeVar

from calc.blocks import ISSUER_PREFIX, OF_ENTRIES, Block, Evidence, Question, questions_behind
from calc.facts.contracts import BasketPart, Collateral, Contract, Peer, Volatility
from calc.facts.deals import Classification, Deal
from calc.facts.instruments import MOEX, Cashflow, Dividend, Security
from calc.facts.issuers import Event, Financials
from calc.facts.judgements import Decision
from calc.facts.kinds import fold
from calc.facts.loans import Assessment, Loan
from calc.facts.positions import Holding, Position
from calc.facts.rates import (
    DollarRate,
    FxMarket,
    FxRate,
    GCurveParameters,
    IndexLevel,
    Rate,
    SpotPrice,
)
from calc.facts.ratings import WITHDRAWN, Rating
from calc.facts.recorded import Failure, Valued
from calc.facts.rows import YES, Row, from_rows, parse_date, to_row
from calc.facts.trading import Quote, Trading, TradingDay, trading_days

T = TypeVar("T")
Work = Callable[[str, "Inputs"], Any]
"""A calculation about one security. It returns an attrs instance, or None for no result."""

Rows = Callable[["Inputs"], list[Row]]

_HISTORIES: dict[type, str] = {
    FxRate: "fx_history",
    IndexLevel: "index_history",
    SpotPrice: "spot_history",
    Rate: "rate_history",
}


class Held(NamedTuple):
    """A position, as its records are filed."""

    security: str
    methodology: str
    portfolio: str

    def scope(self, first: date, last: date) -> str:
        return f"{first}/{last}/{self.methodology}/{self.portfolio}"


class Inputs:
    def __init__(self, evidence: Evidence, methodology: str) -> None:
        self._evidence = evidence
        self._methodology = methodology
        self.cited: dict[Question, Block] = {}
        self.pools: dict[Question, Block] = {}
        self.absent: set[Question] = set()

    def also_for(self, portfolio: str) -> list[Question] | None:
        """What another portfolio's position would ask in vain, if it would cite just the same."""
        if any(_scope_of(question) for question in self.cited):
            return None
        absent = []
        for question in self.absent:
            if scope := _scope_of(question):
                question = Question(question.kind, question.subject, scope + portfolio)
                if self._evidence.block(question):
                    return None
            absent.append(question)
        return sorted(absent)

    def security(self, name: str) -> Security | None:
        return self._one(Security, "security", fold(name))

    def cashflows(self, security: Security) -> tuple[Cashflow, ...]:
        return self._all(Cashflow, "schedule", security.id)

    def trading(
        self, security: Security, last: date, first: date = date.min, segment: str = MOEX
    ) -> Iterator[TradingDay]:
        """Days summed over boards, latest first. A month is cited only once it is reached."""
        for block in self._months("trading", security, first, last):
            days = block.derived(trading_days)[segment]
            if days and (days[0].date < first or days[-1].date > last):
                days = [day for day in days if first <= day.date <= last]
            yield from reversed(days)

    def boards(self, security: Security, last: date, first: date) -> Iterator[Trading]:
        """Each venue's and board's own results, latest first."""
        for block in self._months("trading", security, first, last):
            for row in reversed(block.rows):
                if (day := parse_date(row["date"])) < first:
                    return
                if day <= last:
                    yield from from_rows([row], Trading)

    def quotes(self, security: Security, last: date, first: date = date.min) -> Iterator[Quote]:
        """Quotes, latest first."""
        for block in self._months("quote", security, first, last):
            yield from (row for row in reversed(block.facts(Quote)) if first <= row.date <= last)

    def ratings(self, security: Security) -> list[Rating]:
        """The issuer's ratings in force. Where it has none, those of the issue itself."""
        for subject in _subjects(security):
            held = [r for r in self._all(Rating, "rating", subject) if r.rating != WITHDRAWN]
            if held:
                return held
        return []

    def events(self, security: Security) -> list[tuple[Event, ...]]:
        """The events of the issuer, and those of the issue. Each is cleared on its own."""
        return [self._all(Event, "event", subject) for subject in _subjects(security)]

    def financials(self, security: Security) -> tuple[Financials, ...]:
        """Reports, oldest first. A fund's own come before those filed under its manager."""
        for subject in reversed(_subjects(security)):
            if reports := self._all(Financials, "financials", subject):
                return reports
        return ()

    def fx_rate(self, currency: str, on: date) -> FxRate | None:
        return self._one(FxRate, "fx", currency, str(on))

    def dollar_rate(self, currency: str, on: date) -> DollarRate | None:
        return self._one(DollarRate, "dollar_rate", currency, str(on))

    def spot(self, commodity: str, on: date) -> SpotPrice | None:
        return self._one(SpotPrice, "spot", fold(commodity), str(on))

    def rate(self, series: str, currency: str, on: date) -> Rate | None:
        return self._one(Rate, "rate", f"{fold(series)}/{currency}", str(on))

    def history(self, fact: type[T], subject: str, first: date, last: date) -> tuple[T, ...]:
        """A series in order of date, from what was in force on the first day."""
        return self._all(fact, _HISTORIES[fact], fold(subject), f"{first}/{last}")

    def index(self, name: str, on: date) -> IndexLevel | None:
        return self._one(IndexLevel, "index", fold(name), str(on))

    def gcurve(self, on: date) -> GCurveParameters | None:
        return self._one(GCurveParameters, "gcurve", "", str(on))

    def money_market(self, currency: str, first: date, last: date) -> tuple[Rate, ...]:
        """The latest rate in the span for each of the currency's series that has a tenor."""
        return self._all(Rate, "money_market", currency, f"{first}/{last}")

    def contract(self, security: Security) -> Contract | None:
        return self._one(Contract, "contract", security.id)

    def peers(self, underlying: str, expiry: date, first: date, last: date) -> tuple[Peer, ...]:
        """The contracts on an underlying, and of an expiry, with results or quotes in the span."""
        return self._all(Peer, "peer", f"{fold(underlying)}/{expiry}", f"{first}/{last}")

    def basket(self, name: str) -> tuple[BasketPart, ...]:
        return self._all(BasketPart, "basket", fold(name))

    def dividends(self, security: Security) -> tuple[Dividend, ...]:
        return self._all(Dividend, "dividend", security.id)

    def volatilities(self, underlying: str, first: date, last: date) -> tuple[Volatility, ...]:
        """The latest day's in the span, for each kind and currency."""
        return self._all(Volatility, "volatility", underlying, f"{first}/{last}")

    def book(self, counterparty: str, portfolio: str) -> tuple[Position, ...]:
        """A portfolio's positions in contracts with one counterparty."""
        return self._all(Position, "book", ISSUER_PREFIX + counterparty, portfolio)

    def collateral(self, counterparty: str, portfolio: str) -> tuple[Collateral, ...]:
        return self._all(Collateral, "collateral", ISSUER_PREFIX + counterparty, portfolio)

    def own_ratings(self) -> tuple[Rating, ...]:
        """Each agency's latest rating of the bank itself, which may be a withdrawal."""
        return self._all(Rating, "own_rating", "")

    def loan(self, security: Security) -> Loan | None:
        return self._one(Loan, "loan", security.id)

    def assessments(self, security: Security) -> tuple[Assessment, ...]:
        """Oldest first."""
        return self._all(Assessment, "assessment", security.id)

    def working_days(self, first: date, last: date) -> Sequence[date]:
        if last.year - first.year > 1:  # cited by the year, so that long spans share their blocks
            years = range(first.year, last.year + 1)
            spans = [(date(year, 1, 1), min(date(year, 12, 31), last)) for year in years]
            return [day for span in spans for day in self.working_days(*span) if day >= first]
        block = self._read(Question("calendar", "", f"{first}/{last}"))
        return block.derived(_working) if block else ()

    def holdings(self, security: Security, first: date, last: date) -> tuple[Holding, ...]:
        """The bank's net quantity, at the start of the span and at each change."""
        return self._all(Holding, "holding", security.id, f"{first}/{last}")

    def decisions(self, subject: str, methodology: str, portfolio: str) -> tuple[Decision, ...]:
        """The approved judgements in force, one of a kind. The market's subject is empty."""
        return self._all(Decision, "judgement", subject, f"{methodology}/{portfolio}")

    def fx_market(self, currency: str, first: date, last: date) -> tuple[FxMarket, ...]:
        """The latest day's in the span."""
        return self._all(FxMarket, "fx_market", currency, f"{first}/{last}")

    def classifications(self, security: Security) -> tuple[Classification, ...]:
        """Oldest first."""
        return self._all(Classification, "classification", security.id)

    def positions(self) -> tuple[Position, ...]:
        """Those of every portfolio."""
        return self._all(Position, "position", "")

    def movements(self, security: str, portfolio: str) -> tuple[Deal, ...]:
        """Every deal up to the date, and each change that only the positions show. In order."""
        return self._all(Deal, "movement", security, portfolio)

    def ever_held_as(self, category: str) -> list[tuple[str, str]]:
        """Securities with their portfolios."""
        block = self._read(Question("held_as", category, ""))
        return [(row["security"], row["portfolio"]) for row in block.rows] if block else []

    def valued(
        self, held: Held, first: date, last: date, only: Literal["first", "last"] | None = None
    ) -> tuple[Valued, ...]:
        """A position's valuations in a span; or `only` the first or last day's that has a value."""
        kind = f"valued/{only}" if only else "valued"
        return self._all(Valued, kind, held.security, held.scope(first, last))

    def failures(self, held: Held, first: date, last: date) -> tuple[Failure, ...]:
        """What a position failed when it was last monitored in a span."""
        return self._all(Failure, "failure", held.security, held.scope(first, last))

    def calculation(
        self, name: str, security: str, on: date, work: Work, result: type[T]
    ) -> T | None:
        """Cite a shared calculation about a security, and return its result."""
        block = self.shared(name, security, on, _rows_of(work, security))
        return next(iter(block.facts(result)), None)

    def shared(self, name: str, subject: str, on: date, work: Rows) -> Block:
        """Cite a shared calculation. The pools that it searched count as searched here."""
        block = self._calculate(Question(name, subject, str(on)), work, self._evidence)
        self.cited[block.question] = block
        self.pools.update((pool.question, pool) for pool in block.pools)
        return block

    def pool(self, name: str, on: date, work: Work) -> Block:
        """Every security's result of a calculation. Searching it cites none of them."""

        def member(security: str, evidence: Evidence) -> Block:
            question = Question(name, security, str(on))
            return self._calculate(question, _rows_of(work, security), evidence)

        block = self._evidence.pool(Question("pool", name, str(on)), self._methodology, member)
        self.pools[block.question] = block
        return block

    def _calculate(self, question: Question, work: Rows, evidence: Evidence) -> Block:
        def calculate(own_evidence: Evidence) -> Block:
            own = Inputs(own_evidence, self._methodology)
            try:
                rows = work(own)
            except Exception:  # no block will tell what was asked, and other answers may mend it
                read = questions_behind([*own.cited.values(), *own.pools.values()])
                self.absent |= {*own.absent, *read}
                raise
            block = Block.of_calculation(question, rows, self._methodology, own.cited.values())
            block.pools, block.absent = tuple(own.pools.values()), sorted(own.absent)
            return block

        return evidence.calculation(question, self._methodology, calculate)

    def _read(self, question: Question) -> Block | None:
        block = self._evidence.block(question)
        if block is None:
            self.absent.add(question)
        else:
            self.cited[question] = block
        return block

    def _all(self, fact: type[T], kind: str, subject: str, period: str = "") -> tuple[T, ...]:
        block = self._read(Question(kind, subject, period))
        return block.facts(fact) if block else ()

    def _one(self, fact: type[T], kind: str, subject: str, period: str = "") -> T | None:
        return next(iter(self._all(fact, kind, subject, period)), None)

    def _months(self, kind: str, security: Security, first: date, last: date) -> Iterator[Block]:
        first_month, last_month = _month(first), _month(last)
        for month in self._evidence.months(kind):
            if month < first_month:
                return
            if month <= last_month and (block := self._read(Question(kind, security.id, month))):
                yield block


def _scope_of(question: Question) -> str:
    """If the question is about one portfolio's position: its period, up to the portfolio."""
    if question.kind not in OF_ENTRIES:
        return ""
    portfolio = question.period.split("/", 1 if question.kind == "judgement" else 3)[-1]
    return question.period.removesuffix(portfolio) if portfolio else ""


def _rows_of(work: Work, security: str) -> Rows:
    return lambda inputs: [] if (result := work(security, inputs)) is None else [to_row(result)]


@lru_cache(maxsize=4096)
def _month(day: date) -> str:
    return day.isoformat()[:7]


def _subjects(security: Security) -> list[str]:
    return [ISSUER_PREFIX + security.issuer, security.id] if security.issuer else [security.id]


def _working(days: list[Row]) -> tuple[date, ...]:
    return tuple(parse_date(day["date"]) for day in days if day["working"] == YES)
