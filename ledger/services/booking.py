"""The journal of a span: recorded for each position, and laid out under the bank's accounts."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path

import attrs
from attrs import frozen

from calc.journal import journal
from calc.knowledge.answers import Knowledge
from calc.methodologies.methodology import Language, Methodology
from calc.numbers import ZERO, money, total_of
from calc.records import JOURNAL, Calculated
from ledger.errors import LedgerError
from ledger.reports.files import as_csv, check_writable, write_whole
from ledger.services import lots, methodologies
from ledger.services.calculating import Result, check_portfolio, knowledge_on
from ledger.services.context import Context, check_dates
from ledger.services.json_form import to_json
from ledger.services.methodologies import pinning
from ledger.services.sealing import Batch, Overtaken, seal
from ledger.store import log, records

FORMATS = (".csv", ".json")
Accounts = Mapping[tuple[str, str | None], Mapping[str, str]]


@frozen(kw_only=True)
class JournalLine:
    entry: str  # its record's id and its place there. The lines of one entry balance
    date: dt.date
    portfolio: str
    instrument: str
    lot: str
    event: str
    account: str
    category: str
    number: str | None  # none where the bank has given none
    name: str
    debit: Decimal
    credit: Decimal
    deal: str | None
    valuation: str | None
    valuation_digest: str | None
    description: str


@frozen(kw_only=True)
class Remark:
    id: str
    portfolio: str
    instrument: str
    booked: bool
    code: str
    message: str


@frozen(kw_only=True)
class Turnover:
    account: str
    category: str
    number: str | None
    debit: Decimal
    credit: Decimal


@frozen(kw_only=True)
class Journal:
    first: dt.date
    last: dt.date
    methodologies: Sequence[str]
    turnover: Sequence[Turnover]
    remarks: Sequence[Remark]
    disagreements: Sequence[lots.Disagreement]
    lines: Sequence[JournalLine]


def book(
    context: Context,
    first: dt.date,
    last: dt.date,
    methodology: str | None = None,
    *,
    portfolio: str | None = None,
    language: Language = "en",
) -> Journal:
    """With no methodology, each date takes its own pin's valuations, and the last pin's policy."""
    context.require("value")
    check_dates(first, last)
    while True:
        with context.database.reading() as connection:
            as_of = log.head(connection)
            knowledge = knowledge_on(connection, last, pinned=methodology is None)
            check_portfolio(portfolio, knowledge.portfolios())
            chosen = None if methodology is None else methodologies.find(connection, methodology)
            plan = pinning.plan_for(connection, knowledge, chosen, portfolio)
            batches = [_batch(context, knowledge, first, *each) for each in plan]
            accounts = {(row["account"], row.get("category")): row for row in knowledge.accounts()}
            differing = lots.disagreements(knowledge, portfolio, since=first)
        try:
            sealed = seal(context, last, batches, as_of=as_of, index=records.Index(JOURNAL, first))
            break
        except Overtaken:
            continue
    done = [
        (str(seq), result.calculated, batch.methodology)
        for batch, each in zip(batches, sealed, strict=True)
        for seq, result in zip(each.current, batch.results, strict=True)
    ]
    lines = [line for each in done for line in _lines(*each, accounts, language)]
    lines.sort(key=lambda line: line.date)
    remarks = [remark for each in done for remark in _remarks(*each, language)]
    return Journal(
        first=first,
        last=last,
        methodologies=[batch.methodology.id for batch in batches],
        turnover=_turnover(lines),
        remarks=remarks,
        disagreements=differing,
        lines=lines,
    )


def check_destination(out: str | Path) -> Path:
    if (path := Path(out)).suffix.lower() not in FORMATS:
        raise LedgerError("BAD_ARGUMENT", f"A journal's file ends in {' or '.join(FORMATS)}.")
    check_writable(path)
    return path


def write(done: Journal, path: Path) -> None:
    header = list(attrs.fields_dict(JournalLine))
    rows = (attrs.astuple(line, recurse=False) for line in done.lines)
    write_whole(path, as_csv(header, rows) if path.suffix.lower() == ".csv" else [to_json(done)])


def _batch(
    context: Context,
    knowledge: Knowledge,
    first: dt.date,
    methodology: Methodology,
    pins: pinning.Pins,
) -> Batch:
    last = knowledge.on
    held = [
        (portfolio, name)
        for portfolio in knowledge.portfolios()
        if pins is None or portfolio in pins
        for name in sorted(knowledge.book.history(portfolio, last).names.values())
    ]
    done = (
        journal(*each, first, last, methodology, knowledge)
        for each in context.progress(held, f"Booking {first} to {last}")
    )
    telling = ("entries", "warnings", "reason")
    return Batch(methodology, pins, [Result(d) for d in done if any(map(d.record.get, telling))])


def _lines(
    seq: str, done: Calculated, methodology: Methodology, accounts: Accounts, language: Language
) -> Iterator[JournalLine]:
    ids = {
        row["digest"]: str(source[0])
        for block in done.inputs
        if block.question.kind.startswith("valued")
        for row, source in zip(block.rows, block.sources, strict=True)
    }
    for number, entry in enumerate(done.record["entries"], 1):
        for account, category, amount in entry["lines"]:
            mapped = accounts.get((account, category)) or accounts.get((account, None), {})
            yield JournalLine(
                entry=f"{seq}-{number}",
                date=dt.date.fromisoformat(entry["date"]),
                **done.record["position"],
                lot=entry["lot"],
                event=entry["event"],
                account=account,
                category=category,
                number=mapped.get("number"),
                name=mapped.get("name") or methodology.term(f"account_{account}", language),
                debit=Decimal(money(max(Decimal(amount), ZERO))),
                credit=Decimal(money(max(Decimal(amount).copy_negate(), ZERO))),
                deal=entry.get("deal"),
                valuation=ids.get(entry.get("valuation")),
                valuation_digest=entry.get("valuation"),
                description=methodology.term(f"event_{entry['event']}", language),
            )


def _remarks(
    seq: str, done: Calculated, methodology: Methodology, language: Language
) -> Iterator[Remark]:
    record = done.record
    for said in (*filter(None, [record.get("reason")]), *record["warnings"]):
        yield Remark(
            id=seq,
            **record["position"],
            booked="reason" not in record,
            code=said["code"],
            message=methodology.message(said, language),
        )


def _turnover(lines: Sequence[JournalLine]) -> list[Turnover]:
    by_account = defaultdict(list)
    for line in lines:
        by_account[line.account, line.category].append(line)
    return [
        Turnover(
            account=account,
            category=category,
            number=own[0].number,
            debit=total_of(line.debit for line in own),
            credit=total_of(line.credit for line in own),
        )
        for (account, category), own in sorted(by_account.items())
    ]
