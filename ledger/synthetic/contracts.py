"""Made-up derivatives and loans: one of each kind, with the market data that they need."""

from datetime import date, timedelta
from typing import Any

from ledger.synthetic.securities import DAY, PLACED, Table

_BANK, _FUND, _PORTFOLIO = "Synthetic Bank", "Synthetic Capital", "SYNTHETIC-DERIVATIVES"
_TENORS = (1, 91, 182, 365, 1095)
_CURVES = {
    "RUB": ("16", "16.2", "15.9", "15.1", "14.2"),
    "USD": ("4.3", "4.3", "4.2", "4", "3.7"),
    "CNY": ("1.5", "1.6", "1.6", "1.7", "1.9"),
    "XAU": ("0.3", "0.4", "0.5", "0.6", "0.8"),
}


def _in(days: int) -> date:
    return DAY + timedelta(days)


def _contract(
    kind: str, underlying: str, strike: object, days: int, quantity: int, **more: object
) -> dict[str, object]:
    terms = {"type": kind, "underlying": underlying, "currency": "RUB", "strike": strike}
    party = {} if "venue" in more else {"counterparty": _BANK}
    return {**terms, "expiry": _in(days), "quantity": quantity, **party, **more}


def _option(style: str, side: str, *terms: Any, **more: Any) -> dict[str, object]:
    return _contract("option", *terms, style=style, option_type=side, **more)


_LISTED = {"venue": "MOEX", "margined": "yes", "quoted_per": 1000}
_CONTRACTS = {
    "SYN-FUT-USD": _contract("future", "USD", "", 80, 200_000, **_LISTED),
    "SYN-FUT-CALL": _option("american", "call", "SYN-FUT-USD", 82, 80, 50_000, **_LISTED),
    "SYN-FWD-USD": _contract("forward", "USD", "83.5", 182, 1_000_000),
    "SYN-FWD-TWIN": _contract("forward", "USD", "81.9", 80, -400_000),
    "SYN-FWD-CNY": _contract("forward", "CNY", "11.3", 120, 2_000_000),
    "SYN-FWD-GOLD": _contract("forward", "XAU", 8700, 150, 3_000, counterparty=_FUND),
    "SYN-FWD-WHEAT": _contract("forward", "SYN-WHEAT", 16_200, 200, 500, storage=900),
    "SYN-FWD-BOND": _contract("forward", "SYN-GOV-28", "89.5", 100, 4_000),
    "SYN-FWD-SHARE": _contract("forward", "SYN-STEEL", 151, 140, -20_000, counterparty=_FUND),
    "SYN-FX-SWAP": _contract("fx_swap", "USD", "82.1", 91, 500_000, start=_in(2), near_strike=80),
    "SYN-RATE-SWAP": _contract(
        *("rate_swap", "KEY_RATE", 13, 1093, 50_000_000),
        start=_in(-3),
        fixed_months=12,
        floating_months=3,
        fixing="averaged",
    ),
    "SYN-CALL-USD": _option("european", "call", "USD", 85, 182, 300_000),
    "SYN-PUT-SHARE": _option("american", "put", "SYN-STEEL", 145, 200, 10_000),
    "SYN-PUT-FUT": _option("european", "put", "SYN-FUT-USD", 81, 60, -100_000),
    "SYN-BINARY": _option(
        "binary", "call", "IMOEX", 2600, 120, 50, payout=10_000, dividend_yield=7
    ),
    "SYN-ASIAN": _option("asian", "call", "SYN-STEEL", 140, 70, 8_000, start=_in(-20)),
    "SYN-BASKET": _option("european", "call", "SYN-SHARES", 220, 270, 5_000),
}
_LOANS = (
    ("SYN-LOAN-RETAIL", "Synthetic Retail", 40_000_000, 18, _in(-200), _in(896), 3, "equal", 3),
    ("SYN-LOAN-FARMS", "Synthetic Farms", 12_000_000, 20, _in(-400), _in(330), 1, "annuity", ""),
)


def tables() -> dict[str, Table]:
    named = (column for terms in _CONTRACTS.values() for column in terms)
    columns = [column for column in dict.fromkeys(named) if column != "quantity"]
    held = [(_PORTFOLIO, name, terms["quantity"]) for name, terms in _CONTRACTS.items()]
    held += [("SYNTHETIC-LOANS", loan[0], 1) for loan in _LOANS]
    return {
        "contracts": (
            ",".join(["instrument", "name", *columns]),
            [
                (name, f"Synthetic {terms['type']}", *(terms.get(c, "") for c in columns))
                for name, terms in _CONTRACTS.items()
            ],
        ),
        "contract-positions": ("date,portfolio,instrument,quantity", [(PLACED, *h) for h in held]),
        "settlements": (
            "date,instrument,trades,settlement_price",
            [
                *((_in(-3), "SYN-FUT-USD", 5200, 82_010), (DAY, "SYN-FUT-USD", 4870, 82_130)),
                *((_in(-3), "SYN-FUT-CALL", 14, 2_240), (DAY, "SYN-FUT-CALL", 9, 2_310)),
            ],
        ),
        "counterparties": (
            "issuer,type,country",
            [(_BANK, "bank", "RU"), (_FUND, "corporate", "RU")],
        ),
        "counterparty-ratings": (
            "date,subject,agency,rating",
            [("2025-01-15", _BANK, "Fitch", "BB")],
        ),
        "own-rating": ("date,agency,own_rating", [("2025-01-15", "Fitch", "B+")]),
        "collateral": ("date,portfolio,counterparty,amount", [(DAY, _PORTFOLIO, _BANK, 10_000)]),
        "money-market": (
            "date,series,currency,tenor_days,rate",
            [
                (DAY, "SYN-DEPOSIT", currency, tenor, rate)
                for currency, rates in _CURVES.items()
                for tenor, rate in zip(_TENORS, rates, strict=True)
            ],
        ),
        "metals": ("date,currency,rate", [(_in(-2), "XAU", 8400)]),
        "dollar-rates": ("date,pair,rate", [(DAY, "USDCNY", "7.2")]),
        "commodities": ("date,commodity,price,currency", [(DAY, "SYN-WHEAT", 15_000, "RUB")]),
        "dividends": ("date,instrument,dividend", [(_in(100), "SYN-STEEL", 6)]),
        "baskets": (
            "basket,underlying,weight",
            [("SYN-SHARES", "SYN-STEEL", 1), ("SYN-SHARES", "SYN-POWER", 2)],
        ),
        "volatilities": (
            "date,underlying,tenor_days,volatility",
            [
                *((DAY, "USD", 91, 17), (DAY, "USD", 365, 19), (DAY, "SYN-FUT-USD", "", 16)),
                *((DAY, "IMOEX", "", 24), (DAY, "SYN-STEEL", "", 32)),
            ],
        ),
        "loans": (
            "instrument,borrower,principal,rate,start,maturity,period_months,repayment,spread,"
            "currency",
            [(*loan, "RUB") for loan in _LOANS],
        ),
        "assessments": (
            "date,instrument,market_rate,stage,pd,lgd",
            [(DAY.replace(day=1), "SYN-LOAN-FARMS", 24, 2, 12, 50)],
        ),
    }
