"""What each check counts, and what it leaves out."""

from decimal import Decimal

import pytest

from tests.ledger.services.monitoring.checks import (
    SHORT,
    bought,
    compared,
    decide,
    figure,
    findings_of,
    index,
    load,
    monitored,
    verdict,
)
from tests.markets import D, Market, day

JANUARY = -15


@pytest.fixture(scope="module")
def primorye():
    market = Market().add("fx", date=day(-47), currency="USD", rate=80)
    for offset, rate in ((-45, 90), (0, 100)):
        market.add("fx", date=day(offset), currency="USD", rate=rate)

    market.share("BOARDS").trade("BOARDS", 0, 100, volume=9, board="TQBR", low=99, high=101)
    market.trade("BOARDS", 0, 100, board="TQPI", low=98, high=103)
    market.trade("BOARDS", 0, 100, board="TQTF")
    market.trade("BOARDS", 0, None, 0, 0, board="TQIF", low=50, high=150)
    market.share("LOW").trade("LOW", 0, 100, low=99).share("HIGH").trade("HIGH", 0, 100, high=101)
    market.hold("BOARDS", "LOW", "HIGH", portfolio="SHARES")

    market.zero("BOND", 730).zero("EURO", 730, currency="USD").zero("CALLED", 730).share("SHARE")
    for number, (on, side, quantity, code, category) in enumerate(
        [
            ("2023-06-01", "buy", 100, "BOND", "amortised_cost"),
            ("2023-06-01", "buy", 500, "BOND", "FVOCI"),
            ("2023-06-01", "buy", 1, "EURO", "amortised_cost"),
            ("2023-06-01", "buy", 20, "CALLED", "amortised_cost"),
            ("2023-06-01", "buy", 70, "SHARE", "amortised_cost"),
            ("2024-01-01", "buy", 50, "BOND", "amortised_cost"),
            ("2024-02-01", "sell", 25, "BOND", "amortised_cost"),
            ("2024-02-01", "redeem", 20, "CALLED", "amortised_cost"),
        ]
    ):
        row = {"portfolio": "P", "instrument": code, "price": 100, "category": category}
        market.add("deals", deal=number + 1, date=on, side=side, quantity=quantity, **row)
    return findings_of(market, "primorye")


def test_the_days_range_spans_the_main_boards_that_traded(primorye):
    finding = primorye["BOARDS", "day_range"]
    assert (figure(finding, "low"), figure(finding, "high")) == (98, 103)


@pytest.mark.parametrize("code", ["LOW", "HIGH"])
def test_one_end_is_no_range(primorye, code):
    assert verdict(primorye[code, "day_range"]) == "NO_DAY_RANGE"


def test_the_year_opens_with_the_bonds_at_amortised_cost_on_31_december(primorye):
    """100 and 20 thousand, and 1,000 dollars at 80. An early redemption is no sale."""
    finding = primorye[None, "held_to_maturity"]
    sums = [figure(finding, name) for name in ("opening", "bought", "sold", "exempt")]
    assert sums == [200_000, 50_000, 25_000, 0]
    assert compared(finding) == ("passed", 10, "<", 20)


def test_adequacy_weighs_each_bonds_net_holding_without_its_sign(ledger, signed_in):
    """Each mean is 100. NET is 25% off on 30 − 20 bonds, and SOLD is not off on 40: 250 ÷ 50."""
    market = Market().share("SHARE").zero("MATURED", -1).zero("UNPRICED", 730)
    for code in ("NET", "SOLD", "FLAT"):
        market.zero(code, 730)
    for code in ("NET", "FLAT", "SHARE", "MATURED"):
        market.trade(code, -120, 100).trade(code, -1, 120).trade(code, 0, 80)
    market.hold("NET", "FLAT", "SHARE", "MATURED", "UNPRICED", quantity=30)
    market.hold("NET", quantity=-20, portfolio="Q").hold("FLAT", quantity=-30, portfolio="Q")
    load(ledger, market.trade("SOLD", -120, 100).hold("SOLD", quantity=-40))
    decide(signed_in, "regime", "inactive", methodology="primorye", first=day(-5))

    finding = monitored(ledger, "primorye")[None, "adequacy"]

    assert compared(finding) == ("passed", 5, "<=", 7)
    assert figure(finding, "left_out") == 1


@pytest.fixture(scope="module")
def baltinvest():
    market = index(index(Market(), "IMOEX", offset=JANUARY - 1), "IMOEX")
    for code, terms in {"PASSED": {"second_index": "ABSENT"}, "CLEARED": {}}.items():
        bought(market.share(code, **terms).trade(code, JANUARY - 1, 100), code, 110)
    for offset, event in ((-100, "overdue"), (-3, "cleared")):
        market.add("events", date=day(offset), subject="CLEARED", event=event)

    # Its main issue's price is in roubles, and the centre's is in dollars.
    market.share("GDR", kind="receipt", currency="USD", main_issue="PASSED")
    bought(market.quote("GDR", 0, "NSD", 1), "GDR", None)

    market.add("fx", date=D, currency="USD", rate=90).add("fx", date=D, currency="XAU", rate=6000)
    for currency, rate in (("RUB", "36.5"), ("USD", 0), ("XAU", 0), ("EUR", 0)):
        market.add("rates", date=D, series="DEPOSIT", currency=currency, tenor_days=100, rate=rate)
    market.add("fx", date=D, currency="EUR", rate=99)
    market.add(
        "fx_market", date=D, currency="USD", market="swap", low="0.1", high="0.2", tenor_days=1
    )
    swap = {"type": "fx_swap", "near_strike": 90}
    for code, terms in {
        "GOLD": {"underlying": "XAU", "strike": 6000},
        "IN-EUROS": {"currency": "EUR", "strike": 1},
        "LATER": {"start": day(40)},
        "NEAR-TODAY": swap | {"start": D},
        "NEAR-TOMORROW": swap | {"start": day(1)},
    }.items():
        common = {"type": "forward", "underlying": "USD", "currency": "RUB", "strike": 95}
        market.add("contracts", instrument=code, expiry=day(100), margined="yes", **common | terms)
        market.hold(code, quantity=SHORT, offset=0)
    return findings_of(market, "baltinvest@1", changes="monitors.share_move.points = 20")


@pytest.mark.parametrize("code", ["PASSED", "CLEARED"])
def test_a_move_that_passes_needs_no_second_index_and_minds_no_other_event(baltinvest, code):
    finding = baltinvest[code, "share_move"]
    assert compared(finding) == ("passed", 10, "<=", 20)
    assert finding.figures["first"] == "2024-01-30"


def test_a_price_is_not_held_against_the_centres_in_another_currency(baltinvest):
    assert verdict(baltinvest["GDR", "price_centre"]) == "OTHER_CURRENCY"


def test_the_corridor_is_for_a_currency_against_the_rouble(baltinvest):
    assert ("GOLD", "fx_corridor") not in baltinvest
    assert verdict(baltinvest["IN-EUROS", "fx_corridor"]) == "NO_FX_MARKET"


@pytest.mark.parametrize(
    ("code", "rate", "low"),
    [("LATER", 99, 100), ("NEAR-TODAY", 99, 100), ("NEAR-TOMORROW", "8.91", "9.9")],
)
def test_only_a_swap_with_both_legs_ahead_is_checked_by_its_points(baltinvest, code, rate, low):
    """A day costs 0.09 on a dollar of 90, and the market's lowest swap for a day is 0.1."""
    finding = baltinvest[code, "fx_corridor"]
    assert compared(finding) == ("failed", Decimal(rate), ">=", Decimal(low))
    assert figure(finding, "excess") == Decimal(low) - Decimal(rate)
