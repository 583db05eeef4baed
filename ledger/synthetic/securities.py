"""Made-up securities, with a year of their trading."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from calc.facts.calendar import days_between, is_working_day
from calc.numbers import rounded

Table = tuple[str, Iterable[Sequence[object]]]
"""A header, and the rows under it."""

DAY = date(2025, 6, 30)
_DAYS = [day for day in days_between(DAY - timedelta(400), DAY) if is_working_day(day)]
PLACED = DAY - timedelta(10)
_WENT_QUIET = DAY - timedelta(83)

JUDGED, JUDGED_UNDER, JUDGED_RATE = "SYN-FARMS-26", "garant-invest", "21.5"
MONITORED_UNDER = "baltinvest"
JUDGED_REASON = "Synthetic: the issuer's bank loans of a like term cost 21.5%."

# The exchange revises the day's price of a bond that others are valued from.
CORRECTION: Table = (
    "date,instrument,board,trades,wap,market_price",
    [(DAY, "SYN-POWER-27", "TQCB", 61, "93.85", "93.85")],
)

_ISSUERS = (
    # identifier, type, industry, Fitch's rating
    ("Synthetic Treasury", "sovereign", "", "BBB"),
    ("Synthetic Power", "corporate", "utilities", "BB+"),
    ("Synthetic Grid", "corporate", "utilities", "BB"),
    ("Synthetic Steel", "corporate", "metals", "BB"),
    ("Synthetic Alloys", "corporate", "metals", "BB-"),
    ("Synthetic Retail", "corporate", "retail", ""),
    ("Synthetic Farms", "corporate", "farming", ""),
    ("Synthetic Shipyard", "corporate", "engineering", ""),
    ("Synthetic Mills", "corporate", "milling", ""),
)


class _Security(NamedTuple):
    code: str
    kind: str
    issuer: str
    quantity: int
    trading: str = "never"  # daily, thinly, formerly or never
    price: str = ""
    days_left: int = 0
    rate: str = ""
    terms: tuple[tuple[str, object], ...] = ()


_SECURITIES = (
    _Security("SYN-GOV-28", "bond", "Treasury", 20_000, "daily", "88.40", 1130, "9"),
    _Security("SYN-POWER-27", "bond", "Power", 5_000, "daily", "94.10", 700, "12"),
    _Security("SYN-POWER-27B", "bond", "Power", 0, "daily", "92.60", 790, "11.5"),
    _Security(
        *("SYN-POWER-27X", "bond", "Power", 800, "never", "", 700, "12"),
        terms=(("main_issue", "SYN-POWER-27"),),
    ),
    _Security("SYN-GRID-27", "bond", "Grid", 3_000, "never", "", 745, "13"),
    _Security("SYN-GRID-27B", "bond", "Grid", 1_500, "thinly", "90.25", 760, "12"),
    _Security(
        *("SYN-GRID-FLOAT", "bond", "Grid", 1_000, "thinly", "99.60", 1020, "17"),
        terms=(("coupon_type", "floating"),),
    ),
    _Security(
        *("SYN-STEEL-USD", "bond", "Steel", 200, "never", "", 1400, "6"),
        terms=(("currency", "USD"), ("main_market", "otc")),
    ),
    _Security(
        *("SYN-STEEL-CNY", "bond", "Steel", 300, "daily", "98.20", 500, "5"),
        terms=(("currency", "CNY"),),
    ),
    _Security(
        *("SYN-RETAIL-NEW", "bond", "Retail", 2_500, "never", "", 1082, "18"),
        terms=(("issue_date", PLACED), ("placement_price", 100)),
    ),
    _Security("SYN-RETAIL-26", "bond", "Retail", 1_200, "formerly", "97.30", 400, "14"),
    _Security("SYN-FARMS-26", "bond", "Farms", 900, "never", "", 300, "16"),
    _Security("SYN-SHIP-26", "bond", "Shipyard", 400, "thinly", "31.00", 250, "15"),
    # It yields far less than the index, so monitoring finds its price too high.
    _Security("SYN-MILLS-27", "bond", "Mills", 0, "daily", "99.00", 640, "10"),
    _Security("SYN-STEEL", "share", "Steel", 40_000, "daily", "142.50"),
    _Security("SYN-POWER", "share", "Power", -6_000, "daily", "38.20"),
    _Security("SYN-ALLOYS", "share", "Alloys", 9_000, "formerly", "120.00"),
    _Security("SYN-RETAIL", "share", "Retail", 2_000, "formerly", "655.00"),
    _Security("SYN-FARMS", "share", "Farms", 15_000),
    _Security("SYN-STEEL-GDR", "receipt", "Steel", 700, "daily", "285.40", terms=(("ratio", 2),)),
    _Security("SYN-FUND", "fund", "", 3_500),
)


def tables() -> dict[str, Table]:
    yesterday = DAY - timedelta(3)
    return {
        "issuers": ("issuer,type,industry,country", [(*row[:3], "RU") for row in _ISSUERS]),
        "ratings": (
            "date,subject,agency,rating",
            [("2025-01-15", row[0], "Fitch", row[3]) for row in _ISSUERS if row[3]],
        ),
        "instruments": (
            ",".join(_terms(_SECURITIES[0])),
            [[*_terms(s).values()] for s in _SECURITIES],
        ),
        "cashflows": ("instrument,start,date,coupon,rate,principal", _cashflows()),
        "trading": (
            "date,instrument,board,trades,volume,value,wap,market_price,bid,ask",
            _trading(),
        ),
        "quotes": (
            "date,instrument,source,price,bid,ask,score,contributors",
            [(DAY, "SYN-STEEL-USD", "BGN", "93.75", "93.5", "94", 9, 6)],
        ),
        "fx": ("date,currency,rate", [(DAY - timedelta(2), "USD", 80)]),
        "rates": ("date,series,currency,rate", [(yesterday, "KEY_RATE", "RUB", 16)]),
        "indices": ("date,index,close,yield,duration_days", _indices()),
        "financials": (
            "date,issuer,net_assets,shares,nav_per_unit",
            [
                ("2025-03-31", "Synthetic Farms", 450_000_000, 5_000_000, ""),
                (yesterday, "SYN-FUND", "", "", "1210.44"),
            ],
        ),
        "events": ("date,subject,event", [("2025-06-02", "Synthetic Shipyard", "default")]),
        "gcurve": (
            "tradedate,B1,B2,B3,T1," + ",".join(f"G{number}" for number in range(1, 10)),
            [(DAY, 1300, 200, 50, 2, *[0] * 9)],
        ),
        "positions": ("date,portfolio,instrument,quantity,acquired_on", _positions()),
    }


def _terms(security: _Security) -> dict[str, object]:
    is_bond = security.kind == "bond"
    return {
        "instrument": security.code,
        "name": f"Synthetic {security.issuer.lower()} {security.kind}".replace("  ", " "),
        "kind": security.kind,
        "issuer": security.issuer and f"Synthetic {security.issuer}",
        "currency": "RUB",
        "issue_size": 5_000_000,
        "face": 1000 if is_bond else "",
        "maturity": DAY + timedelta(security.days_left) if is_bond else "",
        "coupon_type": "fixed" if is_bond else "",
        **dict.fromkeys(
            ("issue_date", "placement_price", "main_issue", "ratio", "main_market"), ""
        ),
        **dict(security.terms),
    }


def _cashflows() -> Iterator[Sequence[object]]:
    for bond in (security for security in _SECURITIES if security.kind == "bond"):
        coupon = rounded(Decimal(bond.rate) * 10 * 182 / 365, 2)
        for left in reversed(range(bond.days_left, 0, -182)):
            end = DAY + timedelta(left)
            unset = _terms(bond)["coupon_type"] == "floating" and left > 182
            payment = ("", "") if unset else (coupon, bond.rate)
            principal = 1000 if left == bond.days_left else ""
            yield bond.code, end - timedelta(182), end, *payment, principal


def _drift(level: str, day: date, daily: str) -> Decimal:
    """A level that falls towards the valuation date, with a small ripple."""
    days = (DAY - day).days
    return rounded(Decimal(level) * (1 + Decimal(daily) * (days + days * 7 % 5)), 2)


def _trading() -> Iterator[Sequence[object]]:
    for security in _SECURITIES:
        if _terms(security)["main_market"] == "otc":
            continue
        board, daily = ("TQCB", "0.00005") if security.kind == "bond" else ("TQBR", "0.0006")
        for number, day in enumerate(_DAYS):
            formerly = security.trading == "formerly" and day < _WENT_QUIET
            busy, thin = security.trading == "daily" or formerly, security.trading == "thinly"
            if busy or (thin and (len(_DAYS) - number) % 19 == 4):
                trades = 40 + number * 13 % 30 if busy else 2
                price = _drift(security.price, day, daily)
                volume = trades * (800 if busy else 55)
                value = volume * price * (10 if security.kind == "bond" else 1)
                book = price - Decimal("0.02"), price + Decimal("0.02")
                yield day, security.code, board, trades, volume, value, price, price, *book
            elif security.code != "SYN-RETAIL-NEW" or day >= PLACED:
                # The exchange goes on setting a market price for one of the thin bonds.
                market = security.price if security.code == "SYN-GRID-27B" else ""
                yield day, security.code, board, 0, 0, 0, "", market, "", ""


def _indices() -> Iterator[Sequence[object]]:
    for day in _DAYS:
        yield day, "IMOEX", _drift("2500", day, "0.0005"), "", ""
        yield day, "RUCBITR", _drift("500", day, "0.0001"), 16, 600


def _positions() -> Iterator[Sequence[object]]:
    for security in _SECURITIES:
        if security.quantity:
            portfolio = "SYNTHETIC-BONDS" if security.kind == "bond" else "SYNTHETIC-EQUITY"
            acquired = _terms(security)["issue_date"]
            yield PLACED, portfolio, security.code, security.quantity, acquired
