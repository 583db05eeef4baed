"""Synthetic forwards with CVA, and American options with their adjustments, beside QuantLib.

The peer prices the same contracts from numbers in memory, and stores nothing.
"""

import random
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import QuantLib as ql

from benchmarks.timing import FAIRLEDGER, report, seconds, timed
from ledger import Ledger

DAY = date(2024, 2, 15)
TODAY = ql.Date(DAY.day, DAY.month, DAY.year)
ROUNDS = 5
COUNTERPARTIES = 20
SPOT, ROUBLES, DOLLARS, VOLATILITY = 91.4316, 16, 5, 20
TENORS = (1, 7, 30, 91, 182, 365)


class Deal(NamedTuple):
    days: int
    strike: float
    quantity: int
    counterparty: int


def deals(count: int) -> list[Deal]:
    draw = random.Random(count)
    return [
        Deal(
            days=draw.randint(5, 360),
            strike=round(draw.uniform(85, 105), 2),
            quantity=draw.choice((1, 1, -1)) * draw.randint(1, 999) * 1000,
            counterparty=number % COUNTERPARTIES,
        )
        for number in range(count)
    ]


def write(folder: Path, held: Sequence[Deal], terms: str) -> None:
    tables = {
        "instrument,underlying,currency,strike,expiry,counterparty,type,style,option_type": [
            f"X{n},USD,RUB,{each.strike},{DAY + timedelta(each.days)},C{each.counterparty},{terms}"
            for n, each in enumerate(held)
        ],
        "date,portfolio,instrument,quantity": [
            f"{DAY},P,X{n},{each.quantity}" for n, each in enumerate(held)
        ],
        "date,subject,agency,rating": [f"{DAY},C{n},Fitch,BB" for n in range(COUNTERPARTIES)],
        "date,currency,rate": [f"{DAY},USD,{SPOT}"],
        "date,underlying,volatility": [f"{DAY},USD,{VOLATILITY}"],
        "date,series,currency,tenor_days,rate": [
            f"{DAY},S,{currency},{tenor},{rate}"
            for currency, rate in (("RUB", ROUBLES), ("USD", DOLLARS))
            for tenor in TENORS
        ],
    }
    folder.mkdir()
    for number, (header, rows) in enumerate(tables.items()):
        (folder / f"{number}.csv").write_text("\n".join([header, *rows]), encoding="utf-8")


def _curve(percent: float, day_count: Any) -> Any:
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, percent / 100, day_count, ql.Simple))


def _with_credit(held: Sequence[Deal], values: Sequence[float]) -> float:
    totals: dict[int, float] = defaultdict(float)
    for each, value in zip(held, values, strict=True):
        exposure = value * each.quantity + 0.01 * abs(each.quantity) * each.strike
        survival = (0.98 if exposure > 0 else 0.96) ** (each.days / 365)
        totals[each.counterparty] += 0.45 * exposure * (1 - survival)
    return sum(max(total, 0) for total in totals.values())


def peer_forwards(held: Sequence[Deal]) -> float:
    roubles, dollars = _curve(ROUBLES, ql.Actual365Fixed()), _curve(DOLLARS, ql.Actual360())
    values = [
        SPOT * dollars.discount(TODAY + each.days)
        - each.strike * roubles.discount(TODAY + each.days)
        for each in held
    ]
    return _with_credit(held, values)


def peer_options(held: Sequence[Deal]) -> float:
    """The same tree, at the volatility and at its shifts either way."""
    quote = ql.SimpleQuote()
    surface = ql.BlackConstantVol(
        TODAY, ql.NullCalendar(), ql.QuoteHandle(quote), ql.Actual365Fixed()
    )
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(SPOT)),
        _curve(DOLLARS, ql.Actual360()),
        _curve(ROUBLES, ql.Actual365Fixed()),
        ql.BlackVolTermStructureHandle(surface),
    )
    values = []
    for each in held:
        exercise = ql.AmericanExercise(TODAY, TODAY + each.days)
        option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, each.strike), exercise)
        option.setPricingEngine(ql.BinomialVanillaEngine(process, "lr", 201))
        shifted = []
        for points in (0, 0.1, -0.1):
            quote.setValue((VOLATILITY + points) / 100)
            shifted.append(option.NPV())
        values.append(min(shifted) if each.quantity > 0 else max(shifted))
    return _with_credit(held, values)


def sealed(db: Path, methodology: str) -> float:
    with Ledger(db) as ledger:
        taken = timed(lambda: ledger.value(DAY, methodology))
        if ledger.valuations(status="not_valued"):
            raise SystemExit("Some contracts were not valued, so the time means nothing.")
    return taken


def measure(name: str, count: int, terms: str, peer: Callable[[Sequence[Deal]], float]) -> None:
    held, times, peers = deals(count), defaultdict(list), f"{count:,} {name}: QuantLib, in memory"
    with tempfile.TemporaryDirectory() as scratch:
        folder, imported, db = (Path(scratch, each) for each in ("files", "imported.db", "run.db"))
        write(folder, held, terms)
        seconds([FAIRLEDGER, "--db", imported, "import", folder])
        for _ in range(ROUNDS):
            times[peers].append(timed(partial(peer, held)))
            for methodology in ("baltinvest@1", "interprogress@1"):
                shutil.copy(imported, db)
                times[f"`Ledger.value`, {methodology}"].append(sealed(db, methodology))
                shutil.copy(imported, db)
                value = ("value", "--date", str(DAY), "--methodology", methodology)
                times[f"`value`, {methodology}"].append(seconds([FAIRLEDGER, "--db", db, *value]))
    report(times, peers)


def main() -> None:
    ql.Settings.instance().evaluationDate = TODAY
    measure("forwards", 1000, "forward,,", peer_forwards)
    measure("American options", 100, "option,american,put", peer_options)


if __name__ == "__main__":
    main()
