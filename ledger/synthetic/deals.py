"""A made-up portfolio that is kept by its deals."""

from datetime import date

from ledger.synthetic.securities import Table

PORTFOLIO = "SYNTHETIC-TREASURY"
FIRST_DEAL = date(2025, 5, 12)
MONTH_BEFORE = date(2025, 5, 30)  # its last working day


def tables() -> dict[str, Table]:
    deals = (
        ("1", FIRST_DEAL, "SYN-MILLS-27", "buy", 1_000, "99.10", 250, "FVOCI"),
        ("2", "2025-05-20", "SYN-POWER-27B", "buy", 2_000, "92.80", 400, "amortised_cost"),
        ("3", "2025-06-10", "SYN-MILLS-27", "sell", 400, "99.05", 100, "FVOCI"),
    )
    return {
        "deals": (
            "portfolio,deal,date,instrument,side,quantity,price,fees,category",
            [(PORTFOLIO, *deal) for deal in deals],
        ),
        "fx-market": (
            "date,currency,market,tenor_days,low,high",
            [
                ("2025-06-30", "USD", "TOM", "", "79.7", "80.4"),
                ("2025-06-30", "USD", "swap", 1, "0.021", "0.029"),
            ],
        ),
    }
