"""How the dictionary was made: from the demonstration and a random market, and nothing real.

`python -m tests.ledger.store.training ID FILE` trains another like it. One that was shipped never
changes, so a new one needs a new id.
"""

import json
import random
import sqlite3
import string
import sys
import tempfile
from collections import defaultdict
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

import zstandard

from calc.facts.calendar import days_between, is_working_day
from calc.methodologies.loader import built_in_sources
from ledger import Ledger
from ledger.store.contents import unpack

DAYS = date(2025, 4, 17), date(2025, 10, 22), date(2026, 2, 26), date(2026, 8, 12)
SECURITIES, SIZE = 130, 64 * 1024
HEADERS = {
    "issuers": "issuer,type,industry,country",
    "ratings": "date,subject,agency,rating",
    "instruments": "instrument,isin,name,kind,issuer,currency,issue_size,face,maturity,coupon_type",
    "cashflows": "instrument,start,date,coupon,rate,principal",
    "positions": "date,portfolio,instrument,quantity",
    "indices": "date,index,close,yield,duration_days",
    "fx": "date,currency,rate",
    "gcurve": "tradedate,B1,B2,B3,T1,G1,G2,G3,G4,G5,G6,G7,G8,G9",
}
HISTORY = (
    "SECID TRADEDATE BOARDID CURRENCYID NUMTRADES VOLUME VALUE WAPRICE CLOSE LOW HIGH "
    "LEGALCLOSEPRICE MARKETPRICE3 ACCINT FACEVALUE FACEUNIT"
)


def isin(draw):
    stem = "RU000A1" + "".join(draw.choices(string.digits + string.ascii_uppercase, k=4))
    digits = "".join(str(int(each, 36)) for each in stem)[::-1]
    total = sum(sum(divmod(int(digit) * (2 - n % 2), 10)) for n, digit in enumerate(digits))
    return f"{stem}{-total % 10}"


def history(draw, code, is_bond, days):
    chance, busy = draw.choice([(0, 1), (0.03, 3), (0.2, 9), (0.6, 30), (1, 200), (1, 3000)])
    price, traded, full = draw.uniform(85, 105), draw.random() < 0.5, draw.random() < 0.5
    for number, day in enumerate(days):
        results = [0, 0, 0, None, None, None, None]
        if draw.random() < chance:
            price, traded = price * draw.gauss(1, 0.002), True
            trades = draw.randint(1, busy)
            volume = trades * draw.randint(1, 400)
            prices = volume * price * (10 if is_bond else 1), price, price * draw.gauss(1, 0.001)
            results = [trades, volume, *(round(p, 2) for p in (*prices, price - 0.2, price + 0.3))]
        last = round(price, 2) if traded else None
        accrued = [round(number % 130 * 0.37, 2), 1000] if full else [None, None]
        board, face = ("TQCB", [*accrued, "RUB"]) if is_bond else ("TQBR", [None] * 3)
        yield [code, str(day), board, "SUR", *results, last, last if chance > 0.1 else None, *face]


def market(on, folder):
    draw, tables, rows = random.Random(str(on)), defaultdict(list), []
    days = [day for day in days_between(on - timedelta(400), on) if is_working_day(day)]
    for number in range(30):
        kind = draw.choice(["corporate", "corporate", "bank", "subfederal", "sovereign"])
        tables["issuers"].append((f"Issuer {number}", kind, draw.choice("ABC"), "RU"))
        if number % 2:
            tables["ratings"].append((days[0], f"Issuer {number}", "Fitch", "B" * (number % 3 + 1)))
    for number in range(SECURITIES):
        code, is_bond, left = isin(draw), draw.random() < 0.8, draw.randint(20, 2500)
        name = "".join(draw.choices("АБВГКМНОПРСТабвеиклнорст", k=6)) + f" {number}"
        issuer = f"Issuer {draw.randrange(30)}" if draw.random() < 0.7 else ""
        terms = (1000, on + timedelta(left), "fixed") if is_bond else ("", "", "")
        kind, size = "bond" if is_bond else "share", draw.randint(1, 50) * 100_000
        tables["instruments"].append((code, code, name, kind, issuer, "RUB", size, *terms))
        gap, rate = draw.choice([30, 91, 182, 182]), draw.randint(120, 400) / 20
        for ahead in range(left, 0, -gap) if is_bond and draw.random() < 0.7 else ():
            end = on + timedelta(ahead)
            paid = round(rate * gap / 36.5, 2), rate, 1000 if ahead == left else ""
            tables["cashflows"].append((code, end - timedelta(gap), end, *paid))
        held = days[-30], draw.choice(["TRADING", "BANKING"]), code, draw.randint(1, 90_000)
        tables["positions"].append(held)
        rows += history(draw, code, is_bond, days)
    for day in days:
        tables["indices"].append((day, "IMOEX", draw.randint(2900, 2950), "", ""))
        tables["indices"].append((day, "RUCBITR", draw.randint(500, 503), 15, 600))
    tables["fx"].append((on, "USD", 80))
    tables["gcurve"].append((on, 1300, 200, 50, 2, *[0] * 9))

    for name, own in tables.items():
        lines = [HEADERS[name], *(",".join(map(str, row)) for row in own)]
        (folder / f"{name}.csv").write_text("\n".join(lines), "utf-8")
    for day in days:
        table = {"columns": HISTORY.split(), "data": [row for row in rows if row[1] == str(day)]}
        (folder / f"history-{day}.json").write_text(json.dumps({"history": table}))
    return sorted(folder.iterdir())


def samples():
    """Of each table, the bodies that are small enough to gain by a dictionary."""
    found = defaultdict(list)
    for on in (None, *DAYS):
        with tempfile.TemporaryDirectory() as folder:
            files, db = market(on, Path(folder)) if on else [], Path(folder, "ledger.db")
            with Ledger(db) as ledger:
                ledger.import_files(*files) if on else ledger.demo()
                for name in built_in_sources() if on else ():
                    ledger.value(on, name)
                    if on == DAYS[0]:
                        ledger.monitor(on, name)
            with closing(sqlite3.connect(db)) as sql:
                for table in ("payload", "block", "fact"):
                    bodies = (unpack(body) for (body,) in sql.execute(f"SELECT body FROM {table}"))
                    found[table] += (body for body in bodies if len(body) < 20_000)
    return found


def trained(found, number):
    """Weighted towards payloads, which are most of a ledger's bytes."""
    bodies = found["payload"] * 3 + found["block"] + found["fact"][::8]
    random.Random(0).shuffle(bodies)
    settings = {"k": 1000, "d": 8, "level": 3, "split_point": 1.0}
    return zstandard.train_dictionary(SIZE, bodies, dict_id=number, **settings).as_bytes()


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(trained(samples(), int(sys.argv[1])))
