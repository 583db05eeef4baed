"""What holds of any history of deals. The cash is worked out here, from the deals and schedules."""

import tempfile
from collections import defaultdict
from contextlib import contextmanager
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import attrs
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from ledger import Ledger
from tests.ledger.services.accounting.bank import Bank, deals, dollar, net, table, unbalanced

START, TERM, END = date(2025, 1, 10), 400, 410
CATEGORIES = ("FVTPL", "FVOCI", "amortised_cost")
INCOME = {"interest_income", "discount_income", "revaluation_result", "disposal_result"}
INCOME |= {"fx_result", "fees", "retained_earnings"}
CASH = {"settlements", "payments_due"}

# Day: interest and principal of one unit. What accrues in a day is a whole number of kopecks.
SCHEDULES = {
    "SHARE": {},
    "ZERO": {400: (0, 1000)},
    "COUPON": {100: (25, 0), 200: (25, 0), 300: (25, 0), 400: (25, 1000)},
    "SINKING": {100: (40, 300), 200: (28, 0), 300: (28, 500), 400: (8, 200)},
    "LOAN": {100: (4000, 0), 200: (4000, 50_000), 300: (2000, 0), 400: (2000, 50_000)},
}
# Shrinking a whole ledger takes minutes, and a story is short enough to read as it is.
quickly = settings(phases=[Phase.generate], max_examples=8)


def on(offset):
    return START + timedelta(offset)


def rate(currency, offset):
    """It changes every tenth day."""
    return 1 if currency == "RUB" else 80 + Decimal(offset // 10 * 73_331 % 200_000) / 10_000


def outstanding(kind, offset):
    return sum(principal for due, (_, principal) in SCHEDULES[kind].items() if due > offset)


def accrued(kind, offset):
    due = offset // 100 * 100 + 100
    return Decimal(SCHEDULES[kind].get(due, (0, 0))[0]) * (offset % 100) / 100


class Step(NamedTuple):
    offset: int
    side: str
    units: int
    percent: int
    fee: int  # for one unit
    category: str
    to_category: str


class Holding:
    """One instrument's deals, with the roubles that each purchase paid and brought in."""

    def __init__(self, kind, currency, steps, last_day):
        self.kind, self.currency, self.name = kind, currency, f"{kind}-{currency}"
        self.unit = Decimal("0.01") if kind == "LOAN" else 1
        self.rows, self.cash = [], defaultdict(Decimal)
        self._queues = {category: [] for category in CATEGORIES}  # each unit, by its purchase
        self._paid_to = 0
        for step in sorted(steps, key=lambda step: step.offset):
            self._deal(step)
        last_day = max(last_day, self._paid_to)
        side = "redeem" if last_day >= TERM and kind != "SHARE" else "sell"
        self._deal(Step(last_day, side, 1000, 100, 1, "FVTPL", ""))

    def _deal(self, step):
        offset, side, units, percent, fee, category, target = step
        self._collect(offset)
        number = f"{self.name}-{len(self.rows)}"
        whole = 500 if self.kind == "SHARE" else outstanding(self.kind, offset)
        clean = Decimal(whole * percent) / 100
        full = (clean + accrued(self.kind, offset)) * self.unit
        if side == "buy":
            moved, flow = [number] * units, -full
            self._queues[category] += moved
        elif side == "transfer":
            moved, flow = self._take([category] * (category != target), units), 0
            self._queues[target] += moved
        else:
            moved, flow = self._take([category, *CATEGORIES], units), full
        for lot in moved:
            self.cash[lot] += (flow - fee) * rate(self.currency, offset)
        if moved:
            price = clean if self.kind in ("SHARE", "LOAN") else percent
            price, target = ("", target) if side == "transfer" else (price, "")
            cells = number, on(offset), self.name, side, len(moved) * self.unit, price, category
            cells += target, fee * len(moved), "", f"10:{len(self.rows):02}"
            self.rows.append(",".join(map(str, cells)))

    def _take(self, categories, units):
        taken = []
        for queue in map(self._queues.get, categories):
            while queue and len(taken) < units:
                taken.append(queue.pop(0))
        return taken

    def _collect(self, offset):
        """A payment goes to whoever held the unit before that day's deals."""
        for due, paid in SCHEDULES[self.kind].items():
            if self._paid_to < due <= offset:
                for lot in (lot for queue in self._queues.values() for lot in queue):
                    self.cash[lot] += sum(paid) * self.unit * rate(self.currency, due)
        self._paid_to = offset


class Story(NamedTuple):
    methodology: str
    holdings: list
    marks: dict  # day: price in percent
    qualities: dict

    def __repr__(self):
        rows = [row for holding in self.holdings for row in holding.rows]
        return "\n".join([f"{self.methodology} {self.marks} {self.qualities}", *rows])


@st.composite
def stories(draw):
    """Every kind of instrument in each, and many deals on a payment's day or a month's end."""
    chance = draw(st.randoms(use_true_random=True))

    def day():
        return chance.choice([chance.randrange(TERM)] * 2 + [chance.choice([21, 100, 200, 300])])

    def step(offset, side):
        amounts = chance.randint(1, 14), chance.randint(85, 112), chance.choice([0, 1, 3])
        return Step(offset, side, *amounts, *chance.sample(CATEGORIES, 2))

    def holding(kind):
        sides = chance.choices(["buy", "sell", "transfer", "transfer"], k=6)
        steps = [step(day() // 4, "buy"), *(step(day(), side) for side in sides)]
        last_day = chance.choice([day(), TERM, END])
        return Holding(kind, chance.choice(["RUB", "USD"]), steps, last_day)

    return Story(
        draw(st.sampled_from(["primorye", "baltinvest"])),
        [holding(kind) for kind in SCHEDULES],
        {day(): chance.randint(80, 115) for _ in range(3)},
        {day(): chance.choice([1, 4, 5]) for _ in range(2)},
    )


def tables(story):
    rows = defaultdict(list)
    for each in story.holdings:
        name, kind = each.name, each.kind
        if kind == "LOAN":
            rows["instrument,borrower,currency,start"] += [f"{name},FIRM,{each.currency},{START}"]
            rows["date,instrument,market_rate,stage"] += [
                f"{on(day)},{name},{percent - 75},1" for day, percent in story.marks.items()
            ]
        else:
            coupons = "zero" if kind == "ZERO" else "fixed"
            terms = "share" if kind == "SHARE" else f"bond,1000,{coupons},{on(TERM)}"
            header = "instrument,currency,issue_size,kind,face,coupon_type,maturity"
            rows[header] += [f"{name},{each.currency},1000,{terms}"]
            for day, percent in story.marks.items():
                price = percent * 5 if kind == "SHARE" else percent
                header = "date,instrument,trades,volume,value,wap,market_price"
                rows[header] += [f"{on(day)},{name},50,500,9000000,{price},{price}"]
            rows["date,instrument,quality"] += [
                f"{on(day)},{name},{quality}" for day, quality in story.qualities.items()
            ]
        for due, (interest, principal) in SCHEDULES[kind].items() if kind != "ZERO" else ():
            row = f"{name},{on(due - 100)},{on(due)},{interest},{principal or ''}"
            rows["instrument,start,date,coupon,principal"] += [row]
    yield from (table(header, *own) for header, own in rows.items())
    yield dollar({on(day): rate("USD", day) for day in range(0, END + 1, 10)})
    yield deals(*(row for each in story.holdings for row in each.rows))


@contextmanager
def lived(story):
    with tempfile.TemporaryDirectory() as folder, Ledger(Path(folder, "ledger.db")) as ledger:
        bank = Bank(ledger, Path(folder), story.methodology)
        bank.load(*tables(story))
        for day in story.marks:
            if bank.lots(on(day)):
                ledger.value(on(day), story.methodology)
        yield bank


@quickly
@given(stories(), st.integers(0, END))
def test_every_entry_balances_in_whole_kopecks(story, last):
    with lived(story) as bank:
        done = bank.ledger.journal(START, on(max(last, 100)), story.methodology)
    assert {line.instrument for line in done.lines} == {each.name for each in story.holdings}
    assert unbalanced(done.lines) == {}
    for line in done.lines:
        assert min(line.debit, line.credit) == 0 < max(line.debit, line.credit)
        assert (line.debit + line.credit) % Decimal("0.01") == 0
    assert sum(each.debit - each.credit for each in done.turnover) == 0


@settings(quickly, max_examples=16)
@given(stories())
def test_over_its_life_a_lot_earns_the_cash_received_less_the_cash_paid(story):
    with lived(story) as bank:
        lines = bank.lines(on(END), START)
        assert bank.lots(on(END)) == []
    by_purchase = defaultdict(list)
    for line in lines:
        by_purchase[line.lot.split(">")[0]].append(line)
    assert by_purchase.keys() == {lot for each in story.holdings for lot in each.cash}
    for each in story.holdings:
        for lot, cash in each.cash.items():
            own = by_purchase[lot]
            left = net(own)
            assert left.keys() <= INCOME | CASH, "Nothing stays in the balance sheet, or in OCI."
            # Dollars are turned into kopecks line by line, three at most for one payment.
            payments = sum(line.account in CASH for line in own)
            slack = Decimal("0.015") * payments * (each.currency == "USD")
            assert abs(-sum(left.get(account, 0) for account in INCOME) - cash) <= slack, lot


@quickly
@given(stories(), st.data())
def test_spans_that_follow_one_another_give_the_lines_of_the_whole(story, data):
    days = st.integers(1, END) | st.sampled_from([day + 1 for day in story.marks])
    cuts = sorted(data.draw(st.sets(days, min_size=3, max_size=3)))
    with lived(story) as bank:
        whole = bank.lines(on(END), START)
        spans = [bank.lines(on(b - 1), on(a)) for a, b in pairwise([0, *cuts, END + 1])]
    parts = [line for span in spans for line in span]
    assert [attrs.evolve(line, entry="") for line in parts] == [
        attrs.evolve(line, entry="") for line in whole
    ]
