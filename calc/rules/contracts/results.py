"""A contract's results on its exchange."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from calc.facts.contracts import Contract
from calc.facts.instruments import Security
from calc.facts.trading import Trading, is_main_board
from calc.inputs import Inputs
from calc.numbers import ONE

SETTLEMENT = "settlement_price"


class Observed(NamedTuple):
    price: Decimal  # for one unit
    date: date
    basis: str


def results(
    inputs: Inputs, security: Security, contract: Contract, first: date, last: date
) -> Iterator[Trading]:
    """On its own venue, where it names one. Latest first."""
    for row in inputs.boards(security, last, first):
        if contract.venue in (None, row.venue) and is_main_board(row.board):
            yield row


def prices_in(rows: Sequence[Trading], contract: Contract, basis: str) -> Iterator[Observed]:
    """A day with no trades has a settlement price, and may only repeat the others."""
    for row in rows:
        if (price := getattr(row, basis)) is not None and (row.trades or basis == SETTLEMENT):
            yield Observed(price / (contract.quoted_per or ONE), row.date, basis)


def latest_price(
    rows: Sequence[Trading], contract: Contract, bases: Sequence[str] = (SETTLEMENT,)
) -> Observed | None:
    """The latest of the first kind of price that there is."""
    return next((seen for basis in bases for seen in prices_in(rows, contract, basis)), None)
