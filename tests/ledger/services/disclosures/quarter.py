"""A quarter under interprogress@1, small enough to work out by hand, and ways to read reports."""

import json
from datetime import date, timedelta

from ledger import Ledger
from tests.ledger.services.accounting.bank import Bank, deals, dollar, table

FIRST, LAST = "2025-07-01", "2025-09-30"
OPENING, JULY, AUGUST = "2025-06-30", "2025-07-31", "2025-08-29"
DATES = OPENING, JULY, AUGUST, LAST

INSTRUMENTS = table(
    "instrument,issuer,kind,currency,issue_size,face,coupon_type,maturity",
    *(
        f"{name},{name}-LTD,share,RUB,1000"
        for name in ("HELD", "DOWN", "UP", "THIN", "BACK", "SHORT")
    ),
    "DUE,DUE-LTD,bond,RUB,1000,1000,zero,2025-08-20",
    "DOLLAR,DOLLAR-LTD,bond,USD,1000,1000,zero,2028-03-26",  # 1,000 days from the opening
    "NOTE,NOTE-LTD,bond,RUB,1000,1000,zero,2026-09-30",  # 365 days from the close
    "KEPT,KEPT-LTD,bond,RUB,1000,1000,zero,2028-03-26",
)
DEALS = deals(
    f"1,{OPENING},HELD,buy,100,40",
    f"2,{OPENING},DOWN,buy,200,100",
    f"3,{OPENING},UP,buy,300,18",
    f"4,{OPENING},THIN,buy,1000,10",
    f"5,{OPENING},BACK,buy,10,30",
    f"6,{OPENING},SHORT,sell,40,10",
    f"7,{OPENING},DUE,buy,10,98",
    f"8,{OPENING},DOLLAR,buy,10,90,FVOCI",
    f"9,{OPENING},KEPT,buy,5,90,amortised_cost",
    "10,2025-07-15,HELD,buy,50,47",
    "11,2025-08-15,HELD,sell,30,52",
    "12,2025-08-20,DUE,redeem,10",
    f"13,{LAST},NOTE,buy,12,83",
)
# Net assets a share, of which the cost method takes 90% at this rating.
FINANCIALS = table(
    "date,issuer,net_assets,shares",
    *("2025-03-31,HELD-LTD,50000,1000", "2025-09-15,HELD-LTD,60000,1000"),
    *("2025-03-31,DOWN-LTD,100000,1000", "2025-09-15,DOWN-LTD,110000,1000"),
    "2025-03-31,UP-LTD,20000,1000",
)
ACTIVE = (
    *(("DOWN", OPENING, 100), ("THIN", OPENING, 10)),
    *(("UP", AUGUST, 25), ("UP", LAST, 26), ("BACK", AUGUST, 33), ("BACK", LAST, 34)),
)
JUDGED = (
    ("DUE", 3, {OPENING: 98, JULY: 99}),
    ("DOLLAR", 3, {OPENING: 90, JULY: 91, AUGUST: 92, LAST: 93}),
    ("SHORT", 3, {OPENING: 10, JULY: 11, AUGUST: 11, LAST: 12}),
    ("KEPT", 3, {OPENING: 90, JULY: 90, AUGUST: 90, LAST: 91}),
    ("THIN", 2, {JULY: 9, AUGUST: 9, LAST: 8}),
    ("BACK", 2, {OPENING: 30, JULY: 31}),
)


def active(*markets):
    """Ten trades on the five days before each date."""
    return table(
        "date,instrument,trades,volume,wap",
        *(
            f"{date.fromisoformat(day) - timedelta(back)},{name},2,200,{price}"
            for name, day, price in markets
            for back in range(1, 6)
        ),
    )


def judge(ledger, judged):
    """Each of `judged` is an instrument, a level, and its prices by date."""
    author, approver = (ledger.add_user(name, "admin").token for name in ("author", "approver"))
    with (
        Ledger(ledger.location, token=author) as one,
        Ledger(ledger.location, token=approver) as two,
    ):
        proposed = [
            one.propose(
                "price", price, "An appraisal.", instrument=name, level=level, first=day, last=day
            ).id
            for name, level, prices in judged
            for day, price in prices.items()
        ]
        if proposed:
            two.approve(*proposed)


def live(ledger, folder):
    rated = ("HELD", "DOWN", "UP", "NOTE")
    Bank(ledger, folder).load(
        *(INSTRUMENTS, DEALS, FINANCIALS, active(*ACTIVE), "portfolio,allows_short\nP,yes"),
        table("date,subject,agency,rating", *(f"2025-01-10,{name}-LTD,Fitch,BB" for name in rated)),
        dollar({OPENING: 80, JULY: 81, AUGUST: 83, LAST: 85}),
        f"date,series,rate\n{LAST},KEY_RATE,18",
    )
    judge(ledger, JUDGED)
    for day in DATES:
        ledger.value(day, "interprogress")


def sheets(path):
    """Of a report in JSON: each sheet's rows."""
    return {name: sheet["rows"] for name, sheet in json.loads(path.read_bytes())["sheets"].items()}


def cells(rows, *columns):
    """Each row as one line, of all its cells or of those named. An empty cell is a dot."""
    return [
        " ".join("." if row[c] is None else str(row[c]) for c in columns or row) for row in rows
    ]


def counted(report):
    return {row["item"]: row["count"] for row in report["summary"] if row["count"]}
