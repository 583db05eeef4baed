"""Baltinvest, App. 4, 7 and 8: currency forwards, futures and swaps against their corridors.

The dollar is at 90 and pays no interest, and the rouble pays 36.5%, or 0.09 a day on a dollar. So
the forward price for 100 days is 99, and the points from day 40 to day 100 are 5.4.
"""

from decimal import Decimal

import pytest

from tests.ledger.services.monitoring.checks import (
    codes,
    compared,
    figure,
    findings_of,
    load,
    monitored,
    values,
    verdict,
)
from tests.markets import Market, day

CONTRACTS = {
    "FORWARD": {"type": "forward", "strike": 95},
    "SWAP": {"type": "fx_swap", "strike": 95, "start": day(40), "near_strike": 93},
    "SETTLED": {"type": "fx_swap", "strike": 95, "start": day(-5), "near_strike": 90},
    "FUTURE": {"type": "future", "venue": "MOEX", "quoted_per": 1000},
}


def book(*rows, offset=0):
    """Each contract is bought, and its twin sold. A row is a market, low, high and tenor."""
    market = Market().add("fx", date=day(0), currency="USD", rate=90)
    for currency, rate in (("RUB", "36.5"), ("USD", 0)):
        market.add(
            "rates", date=day(0), series="DEPOSIT", currency=currency, tenor_days=100, rate=rate
        )
    common = {"underlying": "USD", "currency": "RUB", "expiry": day(100), "margined": "yes"}
    for name, terms in CONTRACTS.items():
        for code, quantity in ((name, 1000), (f"{name}-SOLD", -1000)):
            market.add("contracts", instrument=code, **common | terms)
            market.hold(code, quantity=quantity, offset=0)
            for back, price in ((-1, 98_000), (0, 99_000)) if name == "FUTURE" else ():
                market.add(
                    "trading", date=day(back), instrument=code, trades=5, settlement_price=price
                )
    for row in rows:
        cells = dict(zip(("market", "low", "high", "tenor_days"), row, strict=False))
        market.add("fx_market", date=day(offset), currency="USD", **cells)
    return market


def corridors(market):
    found = findings_of(market, "baltinvest")
    return {code: each for (code, check), each in found.items() if check == "fx_corridor"}


def test_on_the_bound_both_sides_pass():
    """With only an indicative swap, 2.7 over 30 days, the corridor has no width."""
    found = corridors(book(("indicative", "2.7", "2.7", 30), offset=-5))
    for name in CONTRACTS:
        rate = Decimal("5.4") if name == "SWAP" else 99
        assert compared(found[name]) == ("passed", rate, "<=", rate)
        assert compared(found[f"{name}-SOLD"]) == ("passed", rate, ">=", rate)
        assert found[name].reconstructed
        assert "RECONSTRUCTED_FORMULA" in codes(found[name])


@pytest.mark.parametrize(
    ("daily", "failing", "passing"), [("0.0899", "", "-SOLD"), ("0.0901", "-SOLD", "")]
)
def test_only_the_side_in_the_banks_favour_fails(daily, failing, passing):
    found = corridors(book(("swap", daily, daily, 1)))
    for name in CONTRACTS:
        assert (found[name + failing].outcome, found[name + passing].outcome) == (
            "failed",
            "passed",
        )
        days = 60 if name == "SWAP" else 100
        assert figure(found[name + failing], "excess") == Decimal("0.0001") * days


def test_the_corridor_spans_every_market_at_its_nearest_tenor():
    found = corridors(
        book(
            ("TOD", "89.5", "89.9"),
            ("TOM", "89.7", "90.4"),
            ("swap", "0.5", "0.6", 1),
            ("swap", "6.3", "7.2", 90),  # 0.07 to 0.08 a day
            ("indicative", "3", "3", 30),  # 0.10 a day
        )
    )
    spans = {code: (figure(each, "low"), figure(each, "high")) for code, each in found.items()}
    assert spans["FORWARD"] == (Decimal("96.5"), Decimal("100.4"))  # 89.5 + 7, and 90.4 + 10
    assert spans["SWAP"] == (Decimal("4.2"), 6)  # × 60 days


@pytest.mark.parametrize(
    "market", [book(("TOD", 89, 91)), book(("swap", "0.09", "0.09", 1), offset=-6)]
)
def test_without_a_recent_swap_it_is_skipped(market):
    assert [verdict(each) for each in corridors(market).values()] == ["NO_FX_MARKET"] * 8


def test_next_month_a_contract_loses_the_same_money_on_each_unit(ledger):
    market = book(("swap", "0.08", "0.08", 1))  # the bounds are 98 and 4.8
    market.add("fx", date="2024-03-01", currency="USD", rate=90)
    load(ledger, market)
    monitored(ledger, "baltinvest")

    march = values(ledger, "2024-03-01", "baltinvest")

    additional = {
        code: [each.amount for each in march[code].adjustments if each.kind == "additional"]
        for code in ("FORWARD", "SWAP", "FORWARD-SOLD")
    }
    assert additional == {"FORWARD": [-1000], "SWAP": [-600], "FORWARD-SOLD": []}
    assert ledger.replay().matches


def test_a_sold_contract_loses_its_excess_too(ledger):
    market = book(("swap", "0.1", "0.1", 1))  # the bounds are 100 and 6, against 99 and 5.4
    load(ledger, market.add("fx", date="2024-03-01", currency="USD", rate=90))
    monitored(ledger, "baltinvest")
    march = values(ledger, "2024-03-01", "baltinvest")
    additional = [
        [each.amount for each in march[code].adjustments if each.kind == "additional"]
        for code in ("FORWARD-SOLD", "SWAP-SOLD", "FORWARD")
    ]
    assert additional == [[-1000], [-600], []]
