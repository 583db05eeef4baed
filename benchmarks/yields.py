"""Yield and duration of the real bonds, beside QuantLib. Each side has its cash flows ready."""

import statistics
import sys
import time
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from benchmarks import market, quantlib_peer
from benchmarks.ledgers import Ledgers
from benchmarks.table import Row, at_least
from calc.pricing.discounting import Flow, duration_days, effective_yield

_ROUNDS = 7
_TODAY = quantlib_peer.day_of(market.REAL_DAY)


class Priced(NamedTuple):
    flows: list[Flow]
    leg: Any
    price: float


def priced_bonds(ledgers: Ledgers) -> Iterator[Priced]:
    """Those that QuantLib can solve."""
    on = market.REAL_DAY
    prices = quantlib_peer.latest_prices(ledgers.history, on, 30)
    for bond in quantlib_peer.bonds(market.MARKET, on):
        if bond.code in prices:
            price = prices[bond.code] * bond.face / 100 + bond.accrued
            leg = quantlib_peer.leg_of(bond.flows)
            try:
                quantlib_peer.solve(leg, price, _TODAY)
            except RuntimeError:
                continue
            flows = [Flow((due - on).days, Decimal(f"{paid:.4f}")) for due, paid in bond.flows]
            yield Priced(flows, leg, price)


def solve(flows: list[Flow], price: Decimal) -> tuple[Decimal, Decimal]:
    found = effective_yield(flows, price)
    return found, duration_days(flows, found)


def rows(ledgers: Ledgers) -> Iterator[Row]:
    bonds, ours, peer = list(priced_bonds(ledgers)), [], []
    for turn in range(_ROUNDS):
        # Other prices in each round, so that no cache answers.
        prices = [round(bond.price * (1 + turn / 10_000), 6) for bond in bonds]
        exact = [Decimal(str(price)) for price in prices]
        started = time.perf_counter()
        found = [solve(bond.flows, price) for bond, price in zip(bonds, exact, strict=True)]
        between = time.perf_counter()
        theirs = [quantlib_peer.solve(b.leg, p, _TODAY) for b, p in zip(bonds, prices, strict=True)]
        peer.append(len(bonds) / (time.perf_counter() - between))
        ours.append(len(bonds) / (between - started))
        for (percent, days), (rate, years) in zip(found, theirs, strict=True):
            if max(abs(float(percent) / 100 - rate), abs(float(days) / 365 - years)) > 1e-5:
                sys.exit(
                    f"QuantLib gives {rate} and {years} years; we, {percent}% and {days} days."
                )
    yield Row(
        f"Yield and duration, {len(bonds):,} bonds",
        statistics.median(ours),
        "/s",
        statistics.median(peer),
        (at_least(2, of_ratio=True),),
    )
