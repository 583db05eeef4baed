"""Small markets for tests, written as the plain tables that users import."""

import csv
import io
from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal

from calc.facts.calendar import days_between, is_working_day
from calc.facts.judgements import Decision, Judgement
from calc.facts.positions import Position
from calc.knowledge.answers import Knowledge
from calc.knowledge.statements import Facts
from calc.methodologies.loader import built_in
from calc.replay import Replayer
from calc.valuation import value_position
from ledger.readers import recognition
from ledger.readers.files import SourceFile
from ledger.services.valuation_views import trace_view, valuation_view
from ledger.store.chains import CURRENT
from ledger.store.log import Entry

D = date(2024, 2, 15)
DECIDED = {"id": 1, "attachments": [], "approval_note": None} | dict.fromkeys(
    ("proposed_by", "proposed_at", "approved_by", "approved_at"), ""
)


def day(offset):
    return D + timedelta(offset)


def read(content, name="table.csv"):
    return recognition.read(
        SourceFile(name, content.encode() if isinstance(content, str) else content)
    )


def facts_of(*imports):
    """Each argument is one import: a file's content, or a list of them."""
    facts = Facts()
    for seq, contents in enumerate(imports, 1):
        for index, content in enumerate(contents if isinstance(contents, list) else [contents]):
            reading = read(content)
            assert reading.problems == []
            for kind, name, period, row, number in reading.facts:
                facts.file(kind, period, kind.subject(name), ((seq, index, number), row))
    return facts


def every_block(blocks):
    for block in blocks:
        yield block
        yield from every_block(block.cites)


def judged(kind, value, instrument=None, **more):
    """An approved judgement, in force from long before D."""
    scope = {name: more.pop(name) for name in ("last", "portfolio", "methodology") if name in more}
    first = more.pop("first", day(-365))
    decision = Decision(kind=kind, value=str(value), reason="A test.", **more)
    return Judgement(decision=decision, first=first, instrument=instrument, **scope)


def value(
    facts,
    instrument,
    methodology="interprogress@1",
    *,
    on=D,
    strict=False,
    judgements=(),
    **position,
):
    """Value a position with no database. Every record made here must also replay and render."""
    chosen = built_in(methodology) if isinstance(methodology, str) else methodology
    position |= {n: Decimal(position[n]) for n in ("quantity", "cost_price") if n in position}
    held = Position(portfolio="P", instrument=instrument, **{"quantity": Decimal(1)} | position)
    done = value_position(
        held, on, chosen, Knowledge(facts, on, dict(enumerate(judgements, 1))), strict=strict
    )

    bodies = {block.digest: block for block in every_block([*done.inputs, *done.pools])}
    replayer = Replayer(lambda digest: type(bodies[digest]).parse(bodies[digest].body))
    pools = [pool.digest for pool in done.pools]
    assert replayer.replay(done.record, chosen, pools, strict=strict).digest == done.digest

    payload = {"record": done.record, "digest": done.digest, "version": 1, "supersedes": None}
    payload["envelope"] = {"judgements": [DECIDED for _ in done.record["judgements"]]}
    for step in done.record["trace"]:
        declared = chosen.part(step["section"], step["name"]).rule.figures.split()
        assert step.get("figures", {}).keys() <= set(declared), step
    entry = Entry(1, "valuation", "", "", payload)
    valuation_view(entry, CURRENT, chosen, "ru")
    return Result(done, valuation_view(entry, CURRENT, chosen, "en"), chosen)


class Result:
    def __init__(self, calculated, view, methodology):
        self.calculated, self._view = calculated, view
        self.trace = {step.name: step for step in trace_view(calculated.record, methodology, "en")}
        assert not [step.text for step in self.trace.values() if "—" in step.text]
        self.comparisons = [each for step in self.trace.values() for each in step.comparisons]
        self.codes = {warning.code for warning in view.warnings}
        self.step = calculated.record["result"].get("step")
        self.why = view.reason and view.reason.code

    def __getattr__(self, name):
        return getattr(self._view, name)

    @property
    def analogues(self):
        return [each["instrument"] for each in self.trace[self.step].analogues]


class Market:
    def __init__(self):
        self.tables = defaultdict(list)

    def add(self, table, **row):
        self.tables[table].append(row)
        return self

    def share(self, code, **terms):
        defaults = {"kind": "share", "currency": "RUB", "issue_size": 1_000_000}
        return self.add("instruments", instrument=code, **defaults | terms)

    def zero(self, code, days, **terms):
        bond = {"kind": "bond", "face": 1000, "coupon_type": "zero", "maturity": day(days)}
        return self.share(code, **bond | terms)

    def example_bond(self, code="BOND", **terms):
        """The worked example: 50 in 182 days and 1,050 in 365, with nothing accrued."""
        self.zero(code, 365, **{"coupon_type": "fixed"} | terms)
        self.add("cashflows", instrument=code, start=D, date=day(182), coupon=50)
        return self.add("cashflows", instrument=code, date=day(365), coupon=50, principal=1000)

    def trade(self, code, offset, wap, trades=1, volume=1, **more):
        row = {"trades": trades, "volume": volume, "wap": wap} | more
        return self.add("trading", date=day(offset), instrument=code, **row)

    def active(self, code, wap, last=0):
        """Just enough: 10 trades on 5 days, for 0.1% of a million, up to the day before `last`."""
        for offset in range(last - 5, last):
            self.trade(code, offset, wap, trades=2, volume=200)
        return self

    def quiet(self, code):
        """A row with no trades for each working day of the window that has no row yet."""
        held = {row["date"] for row in self.tables["trading"] if row["instrument"] == code}
        for each in days_between(day(-30), day(-1)):
            if is_working_day(each) and each not in held:
                self.add("trading", date=each, instrument=code, trades=0, volume=0)
        return self

    def quote(self, code, offset, source, price, **more):
        row = {"source": source, "price": price} | more
        return self.add("quotes", date=day(offset), instrument=code, **row)

    def issuer(self, name, rating=None, agency="Fitch", **details):
        self.add("issuers", issuer=name, **{"type": "corporate"} | details)
        if rating:
            self.add("ratings", date=day(-100), subject=name, agency=agency, rating=rating)
        return self

    def key_rate(self, rate=16, offset=0):
        return self.add("rates", date=day(offset), series="KEY_RATE", rate=rate)

    def flat_curve(self, offset=0):
        parameters = {"B1": 1000, "B2": 0, "B3": 0, "T1": 1} | {f"G{n}": 0 for n in range(1, 10)}
        return self.add("gcurve", tradedate=day(offset), **parameters)

    def hold(self, *codes, quantity=10, portfolio="P", offset=-20):
        for code in codes:
            self.add(
                "positions",
                date=day(offset),
                portfolio=portfolio,
                instrument=code,
                quantity=quantity,
            )
        return self

    def files(self):
        files = {}
        for table, rows in self.tables.items():
            if rows:
                text = io.StringIO()
                writer = csv.DictWriter(text, list(dict.fromkeys(c for row in rows for c in row)))
                writer.writeheader()
                writer.writerows(rows)
                files[f"{table}.csv"] = text.getvalue()
        return files

    def write(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in self.files().items():
            (folder / name).write_text(text, encoding="utf-8", newline="")
        return folder

    def value(self, instrument, methodology="interprogress@1", *others, **options):
        return value(
            facts_of([*self.files().values(), *others]), instrument, methodology, **options
        )


def analogue_market():
    """BOND is priced from TWIN. OTHER is active too, and is nobody's analogue."""
    market = Market().flat_curve().key_rate().example_bond(issuer="A").quiet("BOND")
    market.zero("TWIN", 365, issuer="A").active("TWIN", 80)
    market.zero("OTHER", 365, issuer="B").active("OTHER", 90)
    return market.hold("BOND", "TWIN", "OTHER")
