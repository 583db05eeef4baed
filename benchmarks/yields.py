"""Yield and duration of the real bonds, beside QuantLib. Both start from cash flows."""

import statistics
import sys
import time
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from benchmarks import market, quantlib_peer
from benchmarks.ledgers import Ledgers
from benchmarks.table import Row, at_least
from calc.pricing.discounting import Flow, duration_days, effective_yield
from calc.pricing.shortcuts import Leg

Solver = Callable[["Priced", Decimal], tuple[Decimal, Decimal]]
_ROUNDS = 7
_TODAY = quantlib_peer.day_of(market.REAL_DAY)


class Priced(NamedTuple):
    flows: list[Flow]
    leg: Any
    price: float
    ready: Leg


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
            yield Priced(flows, leg, price, Leg(flows))


def as_recorded(bond: Priced, price: Decimal) -> tuple[Decimal, Decimal]:
    """To a record's ten places, from flows that are made ready, as the peer's are."""
    found = bond.ready.rounded_yield(price, 10)
    return found, bond.ready.rounded_duration(found, 10)


def made_ready(bond: Priced, price: Decimal) -> tuple[Decimal, Decimal]:
    return as_recorded(Priced(bond.flows, bond.leg, bond.price, Leg(bond.flows)), price)


def unrounded(bond: Priced, price: Decimal) -> tuple[Decimal, Decimal]:
    found = effective_yield(bond.flows, price)
    return found, duration_days(bond.flows, found) / 365


def rates(bonds: list[Priced], solve: Solver) -> tuple[float, float]:
    """Bonds a second: ours, and the peer's."""
    ours, peer = [], []
    for turn in range(_ROUNDS):
        # Other prices in each round, so that no cache answers.
        prices = [round(bond.price * (1 + turn / 10_000), 6) for bond in bonds]
        exact = [Decimal(str(price)) for price in prices]
        started = time.perf_counter()
        found = [solve(bond, price) for bond, price in zip(bonds, exact, strict=True)]
        between = time.perf_counter()
        theirs = [quantlib_peer.solve(b.leg, p, _TODAY) for b, p in zip(bonds, prices, strict=True)]
        peer.append(len(bonds) / (time.perf_counter() - between))
        ours.append(len(bonds) / (between - started))
        for (percent, term), (rate, years) in zip(found, theirs, strict=True):
            if max(abs(float(percent) / 100 - rate), abs(float(term) - years)) > 1e-5:
                sys.exit(f"QuantLib gives {rate} and {years} years; we, {percent}% and {term}.")
    return statistics.median(ours), statistics.median(peer)


def rows(ledgers: Ledgers) -> Iterator[Row]:
    bonds = list(priced_bonds(ledgers))
    solvers = {
        "to ten places": as_recorded,
        "with the preparing of our flows timed too": made_ready,
        "unrounded, in `Decimal`": unrounded,
    }
    for name, solve in solvers.items():
        ours, peer = rates(bonds, solve)
        label = f"Yield and duration of {len(bonds):,} bonds, {name}"
        yield Row(label, ours, "/s", peer, (at_least(2, of_ratio=True),))
