"""Exchange results and quotes."""

import datetime as dt
from collections.abc import Iterable
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from attrs import frozen

from calc.facts.instruments import MOEX
from calc.facts.rows import Row, parse_date
from calc.numbers import ZERO

QUOTE_SOURCES = ("BGN", "BVAL", "Reuters", "NSD", "NCC", "CBR", "appraiser")
FOREIGN = "foreign"
NEGOTIATED = "negotiated"
_MAIN_BOARDS = ("TQ", "RFUD", "ROPD")


def is_main_board(board: str | None) -> bool:
    """Those that start with TQ, and those of futures and options. No board stands for them all."""
    return board is None or board.startswith(_MAIN_BOARDS)


@frozen(kw_only=True)
class Trading:
    """One security's results on one board for one day."""

    date: dt.date
    trades: int
    venue: str = MOEX
    board: str | None = None
    snapshot: str | None = None  # the time of day, if these are only the results so far
    currency: str | None = None  # the board's: of `value`, `board_accrued` and a share's prices
    volume: Decimal | None = None
    value: Decimal | None = None
    wap: Decimal | None = None
    close: Decimal | None = None
    legal_close: Decimal | None = None
    market_price: Decimal | None = None
    settlement_price: Decimal | None = None
    low: Decimal | None = None
    high: Decimal | None = None
    bid: Decimal | None = None
    ask: Decimal | None = None
    face: Decimal | None = None
    face_currency: str | None = None
    accrued: Decimal | None = None  # in the currency of the face
    board_accrued: Decimal | None = None


@frozen(kw_only=True)
class Quote:
    date: dt.date
    source: str
    price: Decimal | None = None
    bid: Decimal | None = None
    ask: Decimal | None = None
    score: Decimal | None = None
    contributors: int | None = None
    unit_value: Decimal | None = None  # what one unit of a contract is worth to its buyer


class TradingDay(NamedTuple):
    """A security's day in one segment of the market, over its boards."""

    date: dt.date
    trades: int
    volume: Decimal
    volume_known: bool
    wap: Decimal | None  # from the busiest board that has a weighted average price of its own
    board: str | None
    currency: str | None
    face: Decimal | None
    accrued: tuple[tuple[str | None, Decimal], ...]  # by currency; None is that of the face
    turnover: tuple[tuple[str | None, Decimal | None], ...]  # of each board that traded
    book: tuple[Decimal, Decimal] | None  # the bid and the ask at the close


def trading_days(rows: Iterable[Row]) -> dict[str, list[TradingDay]]:
    """Sum each day's boards: the Moscow Exchange's main ones, its negotiated deals, and abroad.

    The rows come in order of date, venue and board. This is a run's inner loop, so it reads the
    few fields that it needs straight off them.
    """
    segments: dict[str, list[TradingDay]] = {MOEX: [], NEGOTIATED: [], FOREIGN: []}
    busiest = dict.fromkeys(segments, ZERO)
    for row in rows:
        board, currency = row.get("board"), row.get("currency")
        segment = FOREIGN if "venue" in row else _segment(board)
        if segment is None:
            continue
        trades, volume, known, wap = 0, ZERO, True, None
        turnover: tuple[tuple[str | None, Decimal | None], ...] = ()
        # A board with no trades may repeat another board's price, so it counts for nothing.
        if row["trades"] != "0":
            trades, known = int(row["trades"]), "volume" in row
            volume = Decimal(row["volume"]) if known else ZERO
            wap = Decimal(row["wap"]) or None if "wap" in row else None
            turnover = ((currency, Decimal(row["value"]) if "value" in row else None),)
        fields = (
            parse_date(row["date"]),
            trades,
            volume,
            known,
            wap,
            board,
            currency,
            Decimal(row["face"]) if "face" in row else None,
            _accrued(row) if "accrued" in row or "board_accrued" in row else (),
            turnover,
            (Decimal(row["bid"]), Decimal(row["ask"])) if "bid" in row and "ask" in row else None,
        )
        day = tuple.__new__(TradingDay, fields)  # twice as quick as the constructor
        days = segments[segment]
        if not days or days[-1].date != fields[0]:
            busiest[segment] = volume
            days.append(day)
        elif wap is not None and (days[-1].wap is None or volume > busiest[segment]):
            busiest[segment] = volume
            days[-1] = _summed(day, days[-1], day)
        else:
            days[-1] = _summed(days[-1], days[-1], day)
    return segments


@cache
def _segment(board: str | None) -> str | None:
    if board and board.startswith(("PS", "PT")):
        return NEGOTIATED
    return MOEX if is_main_board(board) else None


def _summed(leading: TradingDay, so_far: TradingDay, more: TradingDay) -> TradingDay:
    return leading._replace(
        trades=so_far.trades + more.trades,
        volume=so_far.volume + more.volume,
        volume_known=so_far.volume_known and more.volume_known,
        face=so_far.face or more.face,
        accrued=so_far.accrued + more.accrued,
        turnover=so_far.turnover + more.turnover,
        book=leading.book or so_far.book or more.book,
    )


def _accrued(row: Row) -> tuple[tuple[str | None, Decimal], ...]:
    if "accrued" in row:
        return ((None, Decimal(row["accrued"])),)
    return ((row.get("currency", ""), Decimal(row["board_accrued"])),)
