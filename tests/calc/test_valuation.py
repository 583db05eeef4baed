import json
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calc.inputs import Inputs
from calc.knowledge.answers import Knowledge
from calc.rules import discounted
from tests.markets import D, Market, analogue_market, day, facts_of, value


@pytest.mark.fault("QuantLib#1537")
def test_the_price_of_an_amortising_bond_applies_to_its_current_face():
    market = Market().zero("B", 200, face=100).trade("B", 0, 99)
    for offset in (-100, 200):
        market.add("cashflows", instrument="B", date=day(offset), principal=50)
    assert market.value("B", "primorye@1").fair_value == Decimal("49.50")


def test_a_value_is_rounded_once_half_up():
    market = Market().share("S", currency="USD").trade("S", 0, "0.335")
    market.add("fx", date=D, currency="USD", rate=5)
    assert market.value("S", "primorye@1", quantity=3).fair_value == Decimal("5.03")  # 5.025
    assert market.value("S", "primorye@1", quantity=-3).fair_value == Decimal("-5.03")


@pytest.mark.parametrize(("age", "why"), [(15, None), (16, "NO_FX_RATE"), (-1, "NO_FX_RATE")])
def test_an_exchange_rate_holds_for_fifteen_days(age, why):
    market = Market().share("S", currency="USD").trade("S", 0, 1)
    assert (
        market.add("fx", date=day(-age), currency="USD", rate=9).value("S", "primorye@1").why == why
    )


@pytest.mark.fault("sal0max/currencies#76")
def test_on_monday_the_dollar_is_saturdays(data):
    market = Market().share("S", currency="USD").trade("S", 0, 1)
    rates = (data / "formats/cbr-dynamic.xml").read_bytes()
    assert market.value("S", "primorye@1", rates, on=date(2026, 10, 12)).fx_rate == Decimal(
        "84.9048"
    )


@pytest.mark.fault("investbook#270")
def test_a_dollar_bonds_accrued_coupon_is_in_dollars(data):
    files = [
        (data / "formats" / n).read_bytes()
        for n in ("iss-history-dollar-bonds.json", "cbr-dynamic.xml")
    ]
    result = value(facts_of(files), "BYM000001818", "primorye@1", on=date(2026, 10, 15))
    assert (result.currency, result.accrued) == ("USD", Decimal("22.56"))
    assert result.fair_value == Decimal("86193.68")  # (1004.17 + 22.56) × 83.9497


def test_a_share_is_priced_in_the_currency_of_its_board():
    columns = ["BOARDID", "TRADEDATE", "SECID", "NUMTRADES", "VOLUME", "WAPRICE", "CURRENCYID"]
    rows = [["TQTF", str(D), "F", 1, 5, 900, "SUR"], ["TQTD", str(D), "F", 1, 6, 10, "USD"]]
    history = json.dumps({"history": {"columns": columns, "data": rows}})
    market = Market().share("F", kind="fund").add("fx", date=D, currency="USD", rate=91)
    result = market.value("F", "primorye@1", history)
    assert (result.currency, result.fair_value) == ("USD", 910)


@pytest.mark.parametrize(
    ("market", "why"),
    [
        (Market().share("OTHER"), "UNKNOWN_INSTRUMENT"),
        (Market().share("X", kind=""), "UNKNOWN_INSTRUMENT"),
        (Market().zero("X", 0).active("X", 99), "MATURED"),
        (Market().zero("X", 9, face="").active("X", 99), "NO_FACE"),
        (Market().share("X", currency="").active("X", 99), "NO_CURRENCY"),
        (Market().zero("X", 9, coupon_type="fixed").active("X", 99), "NO_ACCRUED"),
        (Market().add("loans", instrument="X", borrower="A", currency="RUB"), "NOT_COVERED"),
    ],
)
def test_what_cannot_be_valued_gets_a_reason_and_no_number(market, why):
    result = market.value("X")
    assert (result.status, result.why) == ("not_valued", why)
    assert (result.level, result.price, result.fair_value) == (None, None, None)


def test_arithmetic_that_fails_gives_a_record_too(monkeypatch):
    monkeypatch.setattr(discounted, "default_probability", lambda *_: Decimal(1) / 0)
    assert Market().key_rate().zero("B", 99).value("B").why == "CALCULATION_FAILED"


def test_nothing_dated_after_the_day_changes_a_digest():
    market = analogue_market().trade("BOND", 1, 5).trade("TWIN", 2, 5).quote("BOND", 1, "BGN", 5)
    market.flat_curve(1).key_rate(99, 1).add("calendar", date=day(1), working="no")
    market.add("ratings", date=day(1), subject="A", agency="Fitch", rating="C")
    market.add("events", date=day(1), subject="A", event="default")
    assert market.value("BOND").digest == analogue_market().value("BOND").digest


@given(st.decimals(-(10**9), 10**9, places=3), st.decimals(1, 200, places=4))
def test_adjustments_sum_exactly_and_never_favour_the_holder(quantity, price):
    result = analogue_market().trade("BOND", 0, price).value("BOND", quantity=quantity)
    assert result.base_value + sum(each.amount for each in result.adjustments) == result.fair_value
    assert result.fair_value <= result.base_value


@pytest.mark.parametrize(("next_coupon", "assumed"), [(10, False), (-10, True)])
def test_coupon_accrued_past_the_period_that_a_snapshot_shows_is_flagged(next_coupon, assumed):
    row = {"SECID": "B", "BOARDID": "TQCB", "SECTYPE": "6", "PREVDATE": str(day(-20))}
    row |= {"NEXTCOUPON": str(day(next_coupon)), "COUPONPERIOD": 91, "COUPONPERCENT": 10}
    snapshot = json.dumps({"securities": {"columns": list(row), "data": [list(row.values())]}})
    market = Market().zero("B", 900, coupon_type="").trade("B", 0, 99)
    assert ("SCHEDULE_ASSUMED" in market.value("B", "primorye@1", snapshot).codes) is assumed


@pytest.mark.parametrize(
    ("market", "named"),
    [
        (Market().share("X", issue_size="").active("X", 9), "Give issue_size"),
        (Market().share("X").quote("X", 0, "BVAL", 9, score=7), "does not show an active market"),
        (
            Market().share("X").add("events", date=D, subject="X", event="overdue"),
            "overdue payment",
        ),
    ],
)
def test_a_reason_names_what_stood_in_the_way(market, named):
    assert named in market.value("X").reason.message


def test_a_states_country_is_not_taken_from_its_isin(data):
    facts = facts_of((data / "market-2024-02-15/bonds.json").read_bytes())
    inputs = Inputs(Knowledge(facts, D), "")
    states = [inputs.security(name) for name in Knowledge(facts, D).names.securities]
    russian = {each.name: each.is_domestic for each in states}
    assert (russian["RUS-42"], russian["ОФЗ 26238"], russian["BLR-27"]) == (True, True, False)
    assert {s.is_federal_rouble_bond for s in states if s.name.startswith("Казахст")} == {False}
