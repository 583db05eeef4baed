from decimal import Decimal

import pytest

from calc.methodologies.loader import from_toml
from tests.markets import D, Market, day


def traded(*days, **terms):
    market = Market().share("S", **terms)
    for offset, trades, volume in days:
        market.trade("S", offset, 100, trades, volume)
    return market


FOUR_DAYS = [(offset, 2, 100) for offset in (-5, -4, -3, -2)]


@pytest.mark.parametrize(
    ("fifth_day", "active"),
    [
        pytest.param((-1, 2, 100), True, id="10 trades, 5 days, 0.05% rounds up"),
        pytest.param((-1, 1, 100), False, id="9 trades"),
        pytest.param((-1, 2, 99), False, id="0.0499% rounds down"),
        pytest.param((-30, 2, 100), True, id="the window's first day"),
        pytest.param((-31, 2, 100), False, id="the day before the window"),
        pytest.param((0, 2, 100), False, id="the valuation date is outside the window"),
    ],
)
def test_each_threshold_from_both_sides(fifth_day, active):
    assert traded(*FOUR_DAYS, fifth_day).value("S").active_market is active


def test_four_days_are_too_few_however_much_traded():
    result = traded(*[(offset, 500, 90_000) for offset in (-4, -3, -2, -1)]).value("S")
    seen = [(c.name, c.value, c.met) for c in result.trace["active_on_exchange"].comparisons]
    assert seen == [("trades", 2000, True), ("days_traded", 4, False), ("share_of_issue", 36, True)]


@pytest.mark.parametrize("board", ["SMAL", "SPOB", "SPEQ", "PACT", "PSEQ", "PTEQ"])
@pytest.mark.fault("pandas-datareader#748")
def test_a_board_that_is_not_a_main_one_adds_nothing(board):
    result = (
        Market().share("S").active("S", 100).trade("S", -1, 7, 900, 9000, board=board).value("S")
    )
    assert (result.trace["active_on_exchange"].comparisons[0].value, result.price) == (10, 100)


def test_another_venue_adds_nothing():
    assert (
        Market().share("S").active("S", 100).trade("S", 0, 7, venue="LSE").value("S").price == 100
    )


def test_main_boards_are_summed_and_the_busiest_gives_the_price():
    market = traded(*FOUR_DAYS).trade("S", -1, 101, 1, 40, board="TQBR")
    market.trade("S", -1, 102, 1, 60, board="TQTF").trade("S", -1, 103, 0, 0, board="TQTD")
    result = market.value("S")
    assert (result.level, result.price) == (1, 102)


def test_a_price_with_no_trades_behind_it_is_no_price():
    assert Market().share("S").active("S", 100).trade("S", 0, 55, trades=0).value("S").price == 100


def test_a_threshold_met_on_partial_data_is_met():
    result = Market().share("S").active("S", 100).value("S", strict=True)
    assert (result.level, result.codes) == (1, set())


def test_a_threshold_missed_on_partial_data_warns_and_strict_refuses():
    market = Market().key_rate().example_bond()
    assert "INCOMPLETE_HISTORY" in market.value("BOND").codes
    assert market.value("BOND", strict=True).why == "INCOMPLETE_HISTORY"
    assert market.quiet("BOND").value("BOND", strict=True).codes == {"JUDGEMENT_REQUIRED"}


def test_days_before_the_issue_are_not_missing():
    assert "INCOMPLETE_HISTORY" not in traded((-1, 1, 1), issue_date=day(-1)).value("S").codes
    assert "INCOMPLETE_HISTORY" in traded((-1, 1, 1), issue_date=day(-2)).value("S").codes


def test_the_calendar_can_be_corrected():
    market = traded((-1, 1, 1), issue_date=day(-2)).add("calendar", date=day(-2), working="no")
    assert "INCOMPLETE_HISTORY" not in market.value("S").codes


def test_an_unknown_volume_or_issue_size_is_not_taken_for_zero_in_silence():
    assert "INCOMPLETE_HISTORY" in traded((-1, 50, "")).quiet("S").value("S").codes
    assert "NO_ISSUE_SIZE" in Market().share("S", issue_size="").active("S", 9).value("S").codes


@pytest.mark.parametrize(
    ("quotes", "price"),
    [
        ([(-30, "BGN", 91, "")], 91),
        ([(-31, "BGN", 91, "")], None),
        ([(0, "BVAL", 92, 8)], 92),
        ([(0, "BVAL", 92, "7.9")], None),
        ([(0, "BVAL", 92, "")], None),
        ([(-9, "BVAL", 93, 10), (0, "BVAL", 92, 7)], None),
        ([(-9, "BGN", 91, ""), (0, "BVAL", 92, 10)], 91),
        ([(0, "NSD", 94, "")], None),
        ([(1, "BGN", 91, "")], None),
    ],
)
def test_over_the_counter(quotes, price):
    market = Market().zero("XS0000000009", 365)
    for offset, source, quoted, score in quotes:
        market.quote("XS0000000009", offset, source, quoted, score=score)
    result = market.value("XS0000000009")
    assert (result.price, result.active_market) == (price, price is not None)
    assert "INCOMPLETE_HISTORY" not in result.codes


def test_the_last_active_day_over_the_counter_is_thirty_days_after_the_last_quote():
    market = Market().share("S", main_market="foreign").quote("S", -50, "BGN", 200)
    market.add("indices", date=day(-20), index="IMOEX", close=100)
    result = market.add("indices", date=D, index="IMOEX", close=95).value("S")
    assert (result.method, result.price) == ("index", Decimal(190))


def test_a_quote_that_counts_for_ten_trading_days_is_last_active_on_the_tenth():
    """From Monday 15 January, that is Friday the 26th: 200 × 95 ÷ 100."""
    own = from_toml(
        'name = "own"\nversion = 1\nextends = "interprogress@1"\n'
        'remove = ["tests.active_otc.max_age_days"]\ntests.active_otc.trading_days = 10'
    )
    market = Market().share("S", main_market="foreign").quote("S", -31, "BGN", 200)
    for offset, close in ((-21, 50), (-20, 100), (-17, 400), (0, 95)):
        market.add("indices", date=day(offset), index="IMOEX", close=close)
    result = market.value("S", own)
    assert (result.method, result.price) == ("index", Decimal(190))
