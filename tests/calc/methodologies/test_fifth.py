"""A fifth bank, in TOML alone: other windows, another order of sources, and an ageing haircut."""

from decimal import Decimal

import pytest

from calc.methodologies.loader import from_toml
from tests.markets import Market

FIFTH = from_toml("""
name = "fifth"
version = 1
engine = 1
wording = "standard@1"
retention_years = 10
publication = { bank = "Synthetic Bank", title = "Policy", date = 2024-01-01 }
order.share = ["bloomberg", "active", "aged"]

[tests.busy]
rule = "trading_thresholds"
clause = "1"
window_days = 14
min_trades = 3

[steps]
bloomberg.rule = "quoted_price"
bloomberg.clause = "2"
bloomberg.sources = ["BVAL", "BGN"]
bloomberg.max_age_days = 2
bloomberg.level = 1
active = { rule = "weighted_average_price", clause = "3", when = ["busy"], level = 1 }
aged = { rule = "weighted_average_price", clause = "4", level = 2, adjustments = ["age"] }

[adjustments.age]
rule = "age_haircut"
kind = "staleness"
clause = "5"
grace_days = 5
percent_per_day = 0.5
max_percent = 20
""")


@pytest.mark.parametrize(("age", "level"), [(14, 1), (15, 2)])
def test_its_own_window_decides_the_level(age, level):
    assert Market().share("S").trade("S", -age, 200, trades=3).value("S", FIFTH).level == level


@pytest.mark.parametrize(("age", "price"), [(2, 197), (3, 199)])
def test_bval_comes_before_bgn_and_both_before_the_exchange(age, price):
    market = Market().share("S").active("S", 200).quote("S", 0, "BGN", 199)
    assert market.quote("S", -age, "BVAL", 197).value("S", FIFTH).price == price


@pytest.mark.parametrize(
    ("age", "long", "short"),
    [
        (5, 200, 200),
        (6, 199, 201),  # a day past the grace: 0.5%
        (25, 180, 220),  # 20 days: 10%
        (100, 160, 240),  # 47.5%, held to 20%
    ],
)
def test_the_haircut_grows_with_the_age_of_the_price(age, long, short):
    market = Market().share("S").trade("S", -age, 200)
    held, owed = (market.value("S", FIFTH, quantity=quantity) for quantity in (10, -10))
    assert (held.fair_value, owed.fair_value) == (Decimal(10 * long), Decimal(-10 * short))
    assert [each.kind for each in held.adjustments] == ["staleness"] * (age > 5)
