"""A ledger with a few instruments, and short ways to deal in them and to read the journal."""

import itertools
from collections import defaultdict
from decimal import Decimal

DEALS = "deal,date,instrument,side,quantity,price,category,to_category,fees,accrued,time"
POSITIONS = "date,instrument,quantity,cost_price,acquired_on,category"

# NOTE matures 200 days after 10 January. Each coupon period of BOND and SINKER is 100 days.
INSTRUMENTS = """instrument,kind,currency,face,coupon_type,maturity
NOTE,bond,RUB,1000,zero,2025-07-29
EURONOTE,bond,USD,1000,zero,2025-07-29
BOND,bond,RUB,1000,fixed,2025-07-29
SINKER,bond,RUB,1000,fixed,2025-07-29
SHARE,share,RUB,,,
ADR,share,USD,,,
"""
CASHFLOWS = """instrument,start,date,coupon,principal
BOND,2025-01-10,2025-04-20,50,
BOND,2025-04-20,2025-07-29,50,1000
SINKER,2025-01-10,2025-04-20,50,400
SINKER,2025-04-20,2025-07-29,30,600
"""


def table(header, *rows):
    """Cells that a row leaves off its end are empty."""
    lines = [header, *(row + "," * (header.count(",") - row.count(",")) for row in rows)]
    return "\n".join(lines) + "\n"


def deals(*rows, portfolio="P"):
    return table(f"portfolio,{DEALS}", *(f"{portfolio},{row}" for row in rows))


def positions(*rows):
    return table(f"portfolio,{POSITIONS}", *(f"P,{row}" for row in rows))


def dollar(rates):
    return table("date,currency,rate", *(f"{day},USD,{rate}" for day, rate in rates.items()))


def net(lines, **only):
    """Debits less credits by account, of the lines that have those fields. Zeros are left out."""
    sums = defaultdict(Decimal)
    for line in lines:
        if all(str(getattr(line, field)) == wanted for field, wanted in only.items()):
            sums[line.account] += line.debit - line.credit
    return {account: amount for account, amount in sums.items() if amount}


def unbalanced(lines):
    sums = defaultdict(Decimal)
    for line in lines:
        sums[line.entry] += line.debit - line.credit
    return {entry: amount for entry, amount in sums.items() if amount}


class Bank:
    def __init__(self, ledger, folder, methodology="primorye"):
        self.ledger, self.folder, self.methodology = ledger, folder, methodology
        self._numbers = itertools.count(1)

    def load(self, *tables):
        paths = [self.folder / f"table-{next(self._numbers)}.csv" for _ in tables]
        for path, content in zip(paths, tables, strict=True):
            path.write_text(content, encoding="utf-8")
        return self.ledger.import_files(*paths)

    def deal(self, *rows):
        return self.load(deals(*rows))

    def mark(self, day, instrument, price):
        """Value a day on which the instrument traded at that price."""
        self.load(table("date,instrument,trades,wap", f"{day},{instrument},12,{price}"))
        (valuation,) = self.ledger.value(day, self.methodology).valuations
        assert valuation.price == Decimal(price)
        return valuation

    def lots(self, day="2025-12-31"):
        return [(lot.lot, lot.category, lot.quantity) for lot in self.ledger.lots(day).lots]

    def journal(self, last="2025-12-31", first="2025-01-01", **options):
        done = self.ledger.journal(first, last, self.methodology, **options)
        assert unbalanced(done.lines) == {}
        return done

    def lines(self, *span):
        """Of a journal in which every position is booked."""
        done = self.journal(*span)
        assert [remark for remark in done.remarks if not remark.booked] == []
        return done.lines
