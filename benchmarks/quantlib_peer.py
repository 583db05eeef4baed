"""The peer of a run: a plain script that prices the same positions, and keeps no record.

`python -m benchmarks.quantlib_peer MARKET HISTORY POSITIONS DATE DAYS`

It takes each security's latest price in the last DAYS days. QuantLib solves yield and duration once
for each bond that has a price, and discounts the others at the median yield. It then adds up the
positions. It tests no market, seeks no analogue, converts no currency and adjusts nothing.
"""

import csv
import json
import statistics
import sys
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import QuantLib as ql

BASIS = ql.Actual365Fixed(), ql.Compounded, ql.Annual
Flows = list[tuple[date, float]]


class Bond(NamedTuple):
    code: str
    isin: str
    face: float
    accrued: float
    flows: Flows


def latest_prices(history: Path, on: date, days: int) -> dict[str, float]:
    prices = {}
    for path in sorted(history.iterdir()):
        if str(on - timedelta(days)) <= path.stem[-10:] <= str(on):
            table = json.loads(path.read_bytes())["history"]
            code, price = (table["columns"].index(name) for name in ("SECID", "WAPRICE"))
            prices.update({row[code]: row[price] for row in table["data"] if row[price]})
    return prices


def bonds(market: Path, on: date) -> Iterator[Bond]:
    schedules = defaultdict[str, Flows](list)
    with (market / "cashflows.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            amount = float(row["coupon"] or 0) + float(row["principal"] or 0)
            if amount and (due := date.fromisoformat(row["date"])) > on:
                schedules[row["instrument"]].append((due, amount))
    table = json.loads((market / "bonds.json").read_bytes())["securities"]
    listed = (dict(zip(table["columns"], row, strict=True)) for row in table["data"])
    for code, terms in {each["SECID"]: each for each in listed}.items():
        if flows := sorted(schedules.get(terms["ISIN"]) or _assumed(terms, on)):
            period, coupon = terms["COUPONPERIOD"], terms["COUPONVALUE"] or 0
            accrued = coupon * max(0, 1 - (flows[0][0] - on).days / period) if period else 0
            yield Bond(code, terms["ISIN"], terms["FACEVALUE"], accrued, flows)


def _assumed(terms: dict[str, Any], on: date) -> Flows:
    """With no schedule, the current coupon is paid until maturity."""
    if (terms["MATDATE"] or "") <= str(on):
        return []
    maturity = date.fromisoformat(terms["MATDATE"])
    left, coupon = (maturity - on).days, terms["COUPONVALUE"] or 0
    earlier = range(0, left, terms["COUPONPERIOD"] or left)
    return [(maturity - timedelta(n), coupon + (0 if n else terms["FACEVALUE"])) for n in earlier]


def day_of(day: date) -> Any:
    return ql.Date(day.day, day.month, day.year)


def leg_of(flows: Flows) -> Any:
    return ql.Leg([ql.SimpleCashFlow(amount, day_of(due)) for due, amount in flows])


def solve(leg: Any, full_price: float, today: Any) -> tuple[float, float]:
    """The yield as a fraction, and Macaulay's duration in years."""
    rate = ql.CashFlows.yieldRate(leg, full_price, *BASIS, False, today, today)
    return rate, ql.CashFlows.duration(leg, rate, *BASIS, ql.Duration.Macaulay, False, today)


def main(market: Path, history: Path, positions: Path, on: date, days: int) -> None:
    prices, today = latest_prices(history, on, days), day_of(on)
    yields, unpriced = [], []
    for bond in bonds(market, on):
        leg = leg_of(bond.flows)
        if bond.code not in prices:
            unpriced.append((bond, leg))
            continue
        prices[bond.code] = prices[bond.isin] = prices[bond.code] * bond.face / 100 + bond.accrued
        try:
            yields.append(solve(leg, prices[bond.code], today)[0])
        except RuntimeError:
            continue
    rate = ql.InterestRate(statistics.median(yields), *BASIS)
    for bond, leg in unpriced:
        prices[bond.code] = prices[bond.isin] = ql.CashFlows.npv(leg, rate, False, today, today)
    with positions.open(encoding="utf-8") as file:
        held = (row for row in csv.DictReader(file) if row["instrument"] in prices)
        values = [float(row["quantity"]) * prices[row["instrument"]] for row in held]
    print(f"{len(yields)} yields, {len(values)} positions priced, {sum(values):,.2f} in all")


if __name__ == "__main__":
    *paths, day, reach = sys.argv[1:]
    market, history, positions = map(Path, paths)
    main(market, history, positions, date.fromisoformat(day), int(reach))
