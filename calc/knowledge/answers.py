"""What is known on a valuation date, cut into the blocks that a valuation cites."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from functools import cached_property, partial
from itertools import chain
from operator import itemgetter

from calc.blocks import (
    ISSUER_PREFIX,
    MONTHLY,
    OF_ENTRIES,
    Block,
    Calculate,
    CalculateFor,
    Question,
    Source,
    questions_behind,
)
from calc.facts import kinds
from calc.facts.calendar import days_between, is_working_day
from calc.facts.judgements import Judgement
from calc.facts.kinds import FACT_KINDS, Kind, fold
from calc.facts.rows import NO, YES, Row, to_row
from calc.knowledge import terms
from calc.knowledge.contracts import Contracts
from calc.knowledge.holdings import Holdings
from calc.knowledge.merging import Known, merge, needs_no_merging
from calc.knowledge.names import Names
from calc.knowledge.recorded import ByPosition, NothingRecorded, Recorded, missed
from calc.knowledge.series import Series
from calc.knowledge.statements import Nearest, Statement, Statements, nearest_day
from calc.numbers import in_model_context

Answer = Callable[[str, str], list[Known]]
Calculations = dict[tuple[Question, str], Block]

# Answered from nothing but what was stated of that kind, period and subject.
_FROM_OWN_STATEMENTS = {
    kind.name: kind
    for kind in (kinds.TRADING, kinds.QUOTE, kinds.SCHEDULE, kinds.RATING, kinds.EVENT)
}


class Knowledge:
    """Evidence for valuations of one date. Nothing dated later shows through, except terms.

    `judgements` are those approved, by id, in the order of their approval. `settled` holds what
    was calculated about earlier months, and may be shared by the dates of one month.
    """

    def __init__(
        self,
        statements: Statements,
        on: date,
        judgements: Mapping[int, Judgement] | None = None,
        settled: Calculations | None = None,
        recorded: Recorded | None = None,
    ) -> None:
        self.on = on
        self._day = str(on)
        self._statements = statements
        self._blocks: dict[Question, Block | None] = {}
        self._judgements = judgements or {}
        self._calculations: Calculations = {}
        self._settled = {} if settled is None else settled
        self._bank_holdings: dict[str, dict[str, list[Known]]] = {}
        self._recorded = recorded or NothingRecorded()
        self._earlier: dict[tuple[str, ...], tuple[ByPosition, Sequence[date]]] = {}
        self.book = Holdings(statements, lambda name: self.names.security(name))
        self._months: dict[str, list[str]] = {}
        series = Series(statements, self._merged, self._day)
        self._answers: dict[str, Answer] = {
            "security": self._security,
            "schedule": self._schedule,
            "dividend": self._dividends,
            "rate": series.rate,
            "rate_history": series.rate_history,
            "money_market": series.money_market,
            "volatility": series.volatilities,
            "collateral": series.collateral,
            "contract": lambda name, _: self._contracts.terms(name),
            "peer": lambda subject, span: self._contracts.peers(subject, span),
            "book": lambda counterparty, portfolio: self._contracts.book(counterparty, portfolio),
            "calendar": self._calendar,
            "holding": self._holding,
            "position": lambda *_: [*chain(*self.holdings().values())],
            "movement": self._movements,
            "held_as": self._held_as,
            "fx_market": series.fx_market,
        }
        self._answers |= {name: partial(self._of_records, name) for name in OF_ENTRIES}
        self._answers["judgement"] = self._judged
        dated = kinds.QUOTE, kinds.EVENT, kinds.FINANCIALS, kinds.ASSESSMENT, kinds.CLASSIFICATION
        for kind in dated:
            self._answers[kind.name] = partial(self._so_far, kind)
        for kind in (kinds.RATING, kinds.OWN_RATING):
            self._answers[kind.name] = partial(self._ratings, kind)
        for kind in (kinds.LOAN, kinds.BASKET):
            self._answers[kind.name] = partial(self._merged, kind)
        for kind in (kinds.FX, kinds.DOLLAR_RATE, kinds.INDEX, kinds.SPOT, kinds.GCURVE):
            self._answers[kind.name] = partial(series.in_force, kind)
            self._answers[f"{kind.name}_history"] = partial(series.history, kind)

    def block(self, question: Question) -> Block | None:
        if question not in self._blocks:
            rows, sources = self._answer(*question)
            self._blocks[question] = Block.of_facts(question, rows, sources) if rows else None
        return self._blocks[question]

    def _answer(self, kind: str, subject: str, period: str) -> tuple[list[Row], list[Source]]:
        if kind == kinds.TRADING.name:
            stated = self._stated(kinds.TRADING, subject, period)
            if needs_no_merging(stated):  # as is usual, and these are most of what a run reads
                if period >= self._day[: len(period)]:
                    stated = [each for each in stated if each[1]["date"] <= self._day]
                return [row for _, row in stated], [source for source, _ in stated]
            known = [k for k in merge(kinds.TRADING, stated) if k.row["date"] <= self._day]
        else:
            known = self._answers[kind](subject, period)
        sources = [source for fact in known for source in fact.sources]
        return [k.row for k in known], sources if kind in OF_ENTRIES else sorted(set(sources))

    def months(self, kind: str) -> Sequence[str]:
        if kind not in self._months:
            periods = self._statements.periods(FACT_KINDS[kind])
            self._months[kind] = [month for month in reversed(periods) if month <= self._day]
        return self._months[kind]

    def calculation(self, question: Question, method: str, calculate: Calculate) -> Block:
        done, key = self._place(question, method)
        if key not in done:
            done[key] = calculate(self)
        return done[key]

    def calculated(self, question: Question, method: str) -> Block | None:
        """A calculation, if it has been done."""
        done, key = self._place(question, method)
        return done.get(key)

    def _place(self, question: Question, method: str) -> tuple[Calculations, tuple[Question, str]]:
        if not question.kind.startswith(MONTHLY):
            return self._calculations, (question, method)
        # All that it reads is of an earlier month, so only the security's names can matter.
        names = sorted(self.names.of(question.subject))
        return self._settled, (question, " ".join([method, *names]))

    def pool(self, question: Question, method: str, member: CalculateFor) -> Block:
        def gather(_: object) -> Block:
            results = [member(name, self) for name in self.names.securities]
            members = [block for block in results if block.rows]
            rows = [block.rows[0] for block in members]
            pool = Block.of_calculation(question, rows, method, members)
            pool.absent = questions_behind(block for block in results if not block.rows)
            return pool

        return self.calculation(question, method, gather)

    @in_model_context
    def answers_as(self, other: "Knowledge", question: Question) -> bool:
        """Whether the same date, as it was known at another time, had the same answer."""
        kind = _FROM_OWN_STATEMENTS.get(question.kind)
        if kind and (names := self.names.of(question.subject)) == other.names.of(question.subject):
            then, now = other._statements, self._statements
            if all(
                now.mark(kind, question.period, name) == then.mark(kind, question.period, name)
                for name in names
            ):
                return True
        own, theirs = self.block(question), other.block(question)
        if own is None or theirs is None:
            return own is theirs
        # The same decision, made again by other people, calls for a new version.
        signed_alike = question.kind != "judgement" or own.sources == theirs.sources
        return own.digest == theirs.digest and signed_alike

    def holdings(self) -> dict[str, list[Known]]:
        """Each portfolio's positions, from its latest holding on or before the date."""
        return self._holdings

    def portfolios(self) -> list[str]:
        """Every portfolio that has a holding on any date."""
        return self.book.portfolios()

    def accounts(self) -> list[Row]:
        return [known.row for known in self._merged(kinds.ACCOUNT, "")]

    def working_days(self, first: date, last: date) -> list[date]:
        days = self._calendar("", f"{first}/{last}")
        return [date.fromisoformat(day.row["date"]) for day in days if day.row["working"] == YES]

    @cached_property
    def names(self) -> Names:
        return Names([self._statements], [self._listings], self.on)

    @cached_property
    def _contracts(self) -> Contracts:
        return Contracts(self._statements, self.names, self.holdings)

    @cached_property
    def _holdings(self) -> dict[str, list[Known]]:
        return self.book.on(self.on)

    @cached_property
    def _listings(self) -> Nearest:
        return self._statements.nearest(kinds.LISTING, self.on)

    def _stated(self, kind: Kind, subject: str, period: str) -> Sequence[Statement]:
        names = self.names.of(subject) if kind.about not in ("name", "nothing") else (subject,)
        found = [stated for name in names if (stated := self._statements.about(kind, period, name))]
        return found[0] if len(found) == 1 else sorted(chain(*found), key=itemgetter(0))

    def _merged(self, kind: Kind, subject: str, period: str = "") -> list[Known]:
        stated = self._stated(kind, subject, period)
        return merge(kind, stated) if stated else []

    def _so_far(self, kind: Kind, subject: str, period: str) -> list[Known]:
        return [k for k in self._merged(kind, subject, period) if k.row["date"] <= self._day]

    def _dividends(self, security: str, period: str) -> list[Known]:
        known = self._merged(kinds.DIVIDEND, security, period)
        return [k for k in known if k.row.get("announced_on", "") <= self._day]

    def _ratings(self, kind: Kind, subject: str, period: str) -> list[Known]:
        latest = {k.row["agency"]: k for k in self._so_far(kind, subject, period)}
        return [latest[agency] for agency in sorted(latest)]

    def _calendar(self, subject: str, span: str) -> list[Known]:
        corrections = {k.row["date"]: k for k in self._merged(kinds.CALENDAR, subject)}
        return [
            corrections.get(str(day))
            or Known({"date": str(day), "working": YES if is_working_day(day) else NO}, ())
            for day in days_between(*map(date.fromisoformat, span.split("/")))
        ]

    def _holding(self, security: str, span: str) -> list[Known]:
        if span not in self._bank_holdings:
            first, last = map(date.fromisoformat, span.split("/"))
            self._bank_holdings[span] = self.book.of_bank(first, min(last, self.on))
        return self._bank_holdings[span].get(security, [])

    def _movements(self, security: str, portfolio: str) -> list[Known]:
        movements = self.book.history(portfolio, self.on).movements.get(security, ())
        return [Known(to_row(deal), tuple(sources)) for deal, sources in movements]

    def _held_as(self, category: str, _: str) -> list[Known]:
        """Each portfolio and security that has ever had a lot in a category."""
        return [
            Known({"portfolio": portfolio, "security": security}, ())
            for portfolio in self.portfolios()
            for security, moves in sorted(self.book.history(portfolio, self.on).movements.items())
            if any(category in (deal.category, deal.to_category) for deal, _ in moves)
        ]

    def _of_records(self, kind: str, security: str, scope: str) -> list[Known]:
        first, last, methodology, portfolio = scope.split("/", 3)
        if (asked := (kind, methodology, first, last)) not in self._earlier:
            span = date.fromisoformat(first), min(date.fromisoformat(last), self.on)
            self._earlier[asked] = (
                self._recorded.rows(kind, methodology, *span),
                self._recorded.disposed(methodology, *span),
            )
        rows, disposed = self._earlier[asked]
        found = rows.get((portfolio, security), [])
        if disposed and (days := missed(kind, found, disposed)):
            moved = (row["date"] for row, _ in self._movements(security, portfolio))
            held_since = date.fromisoformat(min(moved, default=str(date.max)))
            for day in days:
                if day >= held_since:
                    self._recorded.refuse(day)
        return found

    @cached_property
    def _judgements_about(self) -> dict[str, list[tuple[int, Judgement]]]:
        about = defaultdict(list)
        for number, each in self._judgements.items():
            about[self.names.security(fold(each.instrument or ""))].append((number, each))
        return about

    def _judged(self, subject: str, scope: str) -> list[Known]:
        """Of each kind, the latest approved. Its one source is its id, with no file or row."""
        methodology, _, portfolio = scope.partition("/")
        latest = {
            each.decision.kind: Known(to_row(each.decision), ((number, 0, 0),))
            for number, each in self._judgements_about.get(subject, ())
            if each.covers(self.on, methodology, portfolio)
        }
        return [latest[kind] for kind in sorted(latest)]

    def _schedule(self, security: str, period: str) -> list[Known]:
        versions = defaultdict(list)
        for row, sources in self._merged(kinds.SCHEDULE, security, period):
            undated = {field: text for field, text in row.items() if field != "as_of"}
            versions[row.get("as_of", "")].append(Known(undated, sources))
        return versions[nearest_day(versions, self._day)] if versions else []

    def _security(self, name: str, period: str) -> list[Known]:
        known = self._agreement(name) or self._described(self.names.security(name))
        if known is None:
            return []
        row, sources = known
        if "issuer" in row:
            issuer = self.names.issuer(fold(row["issuer"]))
            details = next(iter(self._merged(kinds.ISSUER, ISSUER_PREFIX + issuer)), Known({}, ()))
            row |= terms.issuer_fields(issuer, row["issuer"], details.row)
            sources += details.sources
        return [Known(row, sources)]

    def _agreement(self, name: str) -> Known | None:
        """A contract or a loan. An import refuses one that has the name of a security."""
        if name in self.names.contracts:
            ((row, sources),) = self._contracts.terms(name)
        elif name in self.names.loans:
            ((row, sources),) = self._merged(kinds.LOAN, name)
        else:
            return None
        row = terms.of_agreement(name, row)
        if "issuer" in row and not self.names.knows_issuer(fold(row["issuer"])):
            row["issuer_unknown"] = YES
        return Known(row, sources)

    def _described(self, security: str) -> Known | None:
        own = terms.from_own_terms(self._merged(kinds.TERMS, security), self.on)
        listed = self._listed(security, complete="kind" in own.row and "currency" in own.row)
        if listed is None and not own.row:
            return None
        listed = listed or Known({}, ())
        row = terms.combined(security, listed.row, own.row, self.on)
        return Known(row, (*listed.sources, *own.sources))

    def _listed(self, security: str, *, complete: bool) -> Known | None:
        """The exchange's terms. A security that changed its code has a listing under each."""
        by_day: dict[str, Sequence[Statement]] = {}
        for name in sorted(self.names.of(security)):
            if name in self._listings:
                by_day.setdefault(*self._listings[name])
        if by_day:
            return terms.from_listing(merge(kinds.LISTING, by_day[nearest_day(by_day, self._day)]))
        if complete:
            return None
        months = sorted({str(self.on - timedelta(days))[:7] for days in (0, 15, 30)})
        rows = [row for month in months for row in self._so_far(kinds.TRADING, security, month)]
        return terms.from_history(rows)
