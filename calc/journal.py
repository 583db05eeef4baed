"""The journal: what one position's deals, payments and valuations come to in a span."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from functools import cache, partial

from calc.accounting.amortised import instrument_of
from calc.accounting.books import Books, Entry
from calc.accounting.lots import Lot, Lots
from calc.blocks import Evidence
from calc.canonical import Document
from calc.facts.calendar import days_between, months_later
from calc.facts.deals import REDEEM, SELL, TRANSFER, Deal
from calc.facts.instruments import Security
from calc.facts.loans import LOAN
from calc.facts.positions import Position
from calc.facts.recorded import Valued
from calc.inputs import Inputs
from calc.messages import Figures, Missing, message
from calc.methodologies.methodology import Methodology
from calc.numbers import HUNDRED, ZERO, in_model_context, normal, total_of
from calc.records import JOURNAL, Calculated, completed, named
from calc.rules.case import Case
from calc.rules.outcomes import Refused, cause_of
from calc.rules.windows import last_working_days

_DAY = timedelta(1)
_EARLIEST = date(1900, 1, 1)


@in_model_context
def journal(
    portfolio: str,
    instrument: str,
    first: date,
    last: date,
    methodology: Methodology,
    evidence: Evidence,
) -> Calculated:
    """A position that cannot be booked gets a record too, with the reason and no entries."""
    inputs = Inputs(evidence, methodology.digest)
    security = inputs.security(instrument)
    held = Position(portfolio=portfolio, instrument=instrument, quantity=ZERO)
    case = Case(security or Security(id=instrument), last, inputs, methodology, held)
    outcome: Document
    try:
        outcome = {"entries": _entries(case, first)}
    except (Missing, Refused, ArithmeticError) as error:
        outcome, case.warnings = {"entries": [], "reason": cause_of(error).document()}, []
    content = {
        "from": str(first),
        "position": {"portfolio": portfolio, "instrument": instrument},
        "security": named(security),
        "warnings": [warning.document() for warning in case.warnings],
    }
    return completed(JOURNAL, case, methodology, content | outcome)


def _entries(case: Case, first: date) -> list[Document]:
    """The lots are followed from their start. Of earlier valuations only those that leave a mark
    are read, so spans that follow one another give the entries of the whole.
    """
    deals: dict[date, list[Deal]] = defaultdict(list)
    for deal in _since_last_empty(
        case.inputs.movements(case.held.security, case.held.portfolio), first
    ):
        deals[deal.date].append(deal)
    if not deals:
        return []
    instrument, start = instrument_of(case), min(deals)
    books = Books(instrument, cache(partial(_rate, case)))
    valued = _by_day(case.inputs.valued(case.held, first, case.on))
    for day in (first, *(day for day in deals if day < first and _has_transfer(deals[day]))):
        valued |= _by_day(case.inputs.valued(case.held, _EARLIEST, day - _DAY, "last"))
    certain = _certainty(case, start)
    month_ends = {*_month_ends(start, case.on)}
    day, payment, unvalued = start, None, []
    fixed = sorted({*deals, *month_ends, *certain, *valued})
    while day <= case.on:
        if payment:
            books.accrue(day, payment)
        if day in certain:
            books.classify(day, is_certain=certain[day])
        for deal in deals.get(day, ()):
            taken = books.deal(deal)
            if day >= first:
                _doubt_deal(case, deal, taken, instrument.maturity)
        if case.security.kind == LOAN and not 0 <= books.lots.quantity <= 1:
            raise Refused(message("NOT_A_SHARE_OF_LOAN", quantity=books.lots.quantity))
        if day < first and day in deals and books.unrecognised:
            valued |= _by_day(case.inputs.valued(case.held, day, first - _DAY, "first"))
            fixed = sorted({*fixed, *valued})
        _revalue(case, books, day, valued.get(day, ()), in_span=day >= first)
        if day in month_ends:
            books.accrue(day)
            if day >= first and books.has_revalued_lots(day) and not _closed(case, day, valued):
                unvalued.append(day)
        following = next(iter(fixed[bisect_right(fixed, day) :]), case.on + _DAY)
        due = instrument.payments(day, min(following, case.on)) if books.lots.quantity else ()
        day, payment = next(iter(due), (following, None))
    _doubt(case, books, first, valued, unvalued)
    _doubt_impaired(case, books, first, valued)
    days = sorted(valued)
    return [_document(entry, valued, days) for entry in books.entries if entry.date >= first]


def _since_last_empty(deals: Sequence[Deal], first: date) -> Sequence[Deal]:
    """What was all sold before the span has no bearing on it."""
    lots, start = Lots(), 0
    for index, deal in enumerate(deals):
        if deal.date >= first:
            break
        lots.apply(deal)
        start = start if lots.quantity else index + 1
    return deals[start:]


def _has_transfer(deals: Sequence[Deal]) -> bool:
    return any(deal.side == TRANSFER for deal in deals)


def _rate(case: Case, day: date) -> Decimal:
    try:
        return case.about(case.security, day).fx_rate(case.currency)
    except Missing:
        raise Missing("NO_FX_RATE_ON", currency=case.currency, date=day) from None


def _by_day(valuations: Sequence[Valued]) -> dict[date, list[Valued]]:
    """A security that a portfolio holds under two names has two on a day."""
    days = defaultdict(list)
    for each in valuations:
        days[each.date].append(each)
    return dict(days)


def _month_ends(first: date, last: date) -> Iterator[date]:
    month = first.replace(day=1)
    while (end := (month := months_later(month, 1)) - _DAY) <= last:
        yield end


def _certainty(case: Case, start: date) -> dict[date, bool]:
    """The days from which income is certain, or is not."""
    worst = case.procedure.accounting.max_certain_quality
    if worst is None or case.security.kind != "bond":
        return {}
    decided = [row for row in case.inputs.classifications(case.security) if row.quality]
    return {max(row.date, start): (row.quality or 0) <= worst for row in decided}


def _revalue(
    case: Case, books: Books, day: date, valued: Sequence[Valued], *, in_span: bool
) -> None:
    values = [each.fair_value for each in valued if each.fair_value is not None]
    quantity = total_of(each.quantity for each in valued)
    if not quantity or len(values) < len(valued):
        return
    if in_span and quantity != books.lots.quantity:
        case.warn(
            message("VALUATION_OUTDATED", date=day, valued=quantity, held=books.lots.quantity)
        )
    books.revalue(day, quantity, total_of(values))


def _closed(case: Case, month_end: date, valued: Mapping[date, Sequence[Valued]]) -> bool:
    """Whether it has a value of the month's last working day, or of a day after."""
    (last_working,) = last_working_days(case.inputs, month_end, 1)
    held = (each for day in days_between(last_working, month_end) for each in valued.get(day, ()))
    return any(each.fair_value is not None for each in held)


def _doubt_deal(case: Case, deal: Deal, taken: Sequence[Lot], maturity: date) -> None:
    if deal.derived or deal.side == TRANSFER:
        return
    about: Figures = {"deal": deal.deal, "date": deal.date}
    at_par = deal.side == REDEEM and (deal.price == HUNDRED or case.security.kind == LOAN)
    if (
        case.security.kind in ("bond", LOAN)
        and deal.date >= maturity
        and deal.price is not None
        and not at_par
    ):
        case.warn(message("DEAL_AFTER_MATURITY", **about, price=deal.price))
    others = sorted({lot.category for lot in taken} - {deal.category})
    if deal.category and others and deal.side == SELL:
        case.warn(
            message("OTHER_CATEGORY", **about, category=deal.category, taken=", ".join(others))
        )


def _doubt(
    case: Case,
    books: Books,
    first: date,
    valued: Mapping[date, Sequence[Valued]],
    unvalued: Sequence[date],
) -> None:
    if books.unrecognised:
        case.warn(
            message("NOT_RECOGNISED", lots=", ".join(lot.name for lot in books.unrecognised[:5]))
        )
    if unpriced := [deal for deal in books.unpriced if deal.date >= first]:
        case.warn(message("UNEXPLAINED_MOVEMENT", count=len(unpriced), date=unpriced[0].date))
    latest = valued[max(valued)] if valued and max(valued) >= first else ()
    if books.has_revalued_lots(case.on) and not any(v.fair_value is not None for v in latest):
        case.warn(message("NOT_REVALUED"))
    elif unvalued:
        case.warn(message("MONTH_END_NOT_VALUED", count=len(unvalued), date=unvalued[0]))


def _doubt_impaired(
    case: Case, books: Books, first: date, valued: Mapping[date, Sequence[Valued]]
) -> None:
    last = max((e.date for e in books.entries if e.event == "revaluation"), default=date.min)
    if last >= first and any(each.impaired for each in valued.get(last, ())):
        case.warn(message("IMPAIRED_REVALUATION", date=last))


def _document(
    entry: Entry, valued: Mapping[date, Sequence[Valued]], days: Sequence[date]
) -> Document:
    """It points at the position's latest valuation that gave a value."""
    earlier = (valued[days[n]][0] for n in reversed(range(bisect_right(days, entry.date))))
    valuation = next((each.digest for each in earlier if each.fair_value is not None), None)
    heading = {"date": str(entry.date), "event": entry.event, "lot": entry.lot}
    pointers = {name: to for name, to in (("deal", entry.deal), ("valuation", valuation)) if to}
    lines = [[line.account, line.category, normal(line.amount)] for line in entry.lines]
    return heading | pointers | {"lines": lines}
