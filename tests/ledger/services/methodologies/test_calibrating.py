"""Baltinvest's Appendix 6. The medians and coefficients are those of its tables in 1.6 and 2.8."""

from decimal import Decimal

import pytest

from calc.facts.calendar import days_between, is_working_day
from calc.methodologies.loader import built_in
from ledger import LedgerError
from ledger.services.methodologies.calibrating import median_interval
from tests.markets import D, Market, day


def numbers(text):
    return [Decimal(each) for each in text.split()]


MEDIANS = {"bonds": numbers("0.35 1.06 2.54 5.88 0.58"), "shares": numbers("0.61 2.25 7.17")}
COEFFICIENTS = {"bonds": numbers("1 2.5 6 12"), "shares": numbers("2 7")}
# What puts a security in each group: days back to its last trade, days of trading, trades a day.
BOND_TRADING = [(0, 5, 2), (45, 20, 2), (120, 30, 2), (400, 35, 2), (400, 1, 1)]
SHARE_TRADING = [(0, 30, 40), (0, 10, 10), (0, 1, 1)]


def add_traded(market, code, trading, spread, market_price=100):
    """Its book on D is `spread` wide, around a close of 100."""
    back, days, trades = trading
    working = [d for d in days_between(day(-back - 90), day(-back - 1)) if is_working_day(d)]
    for each in working[-days:]:
        market.trade(code, (each - D).days, 100, trades, volume=10_000, value=1_000_000)
    book = {"bid": 100 - spread / 2, "ask": 100 + spread / 2, "close": 100}
    market.trade(code, 0, None, 0, 0, market_price=market_price, **book)


def market_of(medians):
    """Three securities a group: one at the median, one at half of it, and one at three times."""
    market = Market()
    for kind, groups in (("bonds", BOND_TRADING), ("shares", SHARE_TRADING)):
        for group, (trading, median) in enumerate(zip(groups, medians[kind], strict=True)):
            for number, spread in enumerate([median / 2, median, median * 3] if median else []):
                code = f"{kind}-{group}-{number}"
                terms = {"issue_date": day(-900)}
                market.zero(code, 700, **terms) if kind == "bonds" else market.share(code, **terms)
                add_traded(market, code, trading, spread)
    return market


@pytest.fixture
def calibrate(ledger, tmp_path):
    def calibrated(market, **options):
        ledger.import_files(market.write(tmp_path / "market"))
        return ledger.calibrate(D, "baltinvest", **options)

    return calibrated


def column(calibration, name):
    return {r.name: [getattr(group, name) for group in r.groups] for r in calibration.results}


@pytest.mark.parametrize("kind", MEDIANS)
def test_the_published_medians_give_the_published_coefficients(kind):
    rule = built_in("baltinvest@1").calibrations[kind].rule
    assert rule.coefficients(MEDIANS[kind]) == COEFFICIENTS[kind]


def test_a_whole_step_is_not_rounded_up_and_a_narrower_spread_takes_nothing():
    rule = built_in("baltinvest@1").calibrations["shares"].rule
    assert rule.coefficients(numbers("0.6 1.6 1.6001")) == numbers("1 1.5")
    assert rule.coefficients(numbers("0.6 0.2 0.6")) == numbers("0 0")


def test_a_market_with_those_medians_gives_those_coefficients(ledger, calibrate):
    done = calibrate(market_of(MEDIANS))
    assert column(done, "securities") == {"bonds": [3] * 5, "shares": [3] * 3}
    assert column(done, "median") == MEDIANS
    assert column(done, "proposed") == {k: [None, *each] for k, each in COEFFICIENTS.items()}
    assert ledger.replay(done.id).matched == 1


def test_cheap_unpriced_and_foreign_bonds_are_left_out(calibrate):
    market = market_of(MEDIANS)
    others = {"AT": (80, "RUB"), "UNDER": (79.99, "RUB"), "NONE": (None, "RUB"), "X": (100, "USD")}
    for code, (price, currency) in others.items():
        market.zero(code, 700, currency=currency, issue_date=day(-900))
        add_traded(market, code, BOND_TRADING[0], Decimal("0.35"), price)
    assert column(calibrate(market), "securities")["bonds"] == [4, 3, 3, 3, 3]


def test_the_draft_is_the_next_version_and_an_empty_group_keeps_its_figure(
    ledger, calibrate, tmp_path
):
    medians = {"bonds": numbers("0.4 1.8 0 7.5 1"), "shares": numbers("0.5 3.1 9")}
    done = calibrate(market_of(medians), out=tmp_path)
    assert done.draft_file == str(tmp_path / "baltinvest@2.toml")
    assert "baltinvest@2" not in [each.id for each in ledger.methodologies()]

    ledger.add_methodology(done.draft_file)
    changes = ledger.diff_methodologies("baltinvest@1", "baltinvest@2").differences
    # Bonds: 1.8 − 0.4 rounds up to 1.5, 7.5 − 0.4 to 7.5, and twice that is 15.
    # Shares: 3.1 − 0.5 rounds up to 3, and 9 − 0.5 is 8.5.
    assert {c.path.removeprefix("adjustments."): c.after for c in changes if "." in c.path} == {
        "bond_liquidity.tiers[1].percent": "1.5",
        "bond_liquidity.tiers[3].percent": "7.5",
        "bond_liquidity.tiers[4].percent": "15",
        "modelled_bond_liquidity.percent": "1.5",
        "share_liquidity.tiers[1].percent": "3",
        "share_liquidity.tiers[2].percent": "8.5",
        "listed_share_liquidity.tiers[1].percent": "3",
        "listed_share_liquidity.tiers[2].percent": "8.5",
        "unlisted_share_liquidity.percent": "8.5",
    }


def test_a_draft_that_was_edited_is_not_overwritten(ledger, calibrate, write, head):
    edited = write("# mine", "draft.toml")
    calibrate(market_of(MEDIANS))
    before = head()
    with pytest.raises(LedgerError, match="your own changes"):
        ledger.calibrate(D, "baltinvest", out=edited)
    assert (edited.read_text(), head()) == ("# mine", before)


def test_with_no_bids_and_asks_nothing_is_drafted(calibrate, tmp_path):
    done = calibrate(Market().zero("BOND", 700).active("BOND", 100), out=tmp_path)
    assert [each.reason.code for each in done.results] == ["NO_SPREADS"] * 2
    assert (done.draft, list(tmp_path.glob("*.toml"))) == (None, [])


def test_a_methodology_with_nothing_to_calibrate_is_refused(ledger):
    with pytest.raises(LedgerError, match="primorye@1 has nothing to calibrate"):
        ledger.calibrate(D, "primorye")


@pytest.mark.parametrize(
    ("count", "ranks"),
    [(0, None), (5, None), (6, (1, 6)), (10, (2, 9)), (20, (6, 15)), (100, (40, 61))],
)
def test_the_interval_has_the_ranks_of_the_sign_test(count, ranks):
    """The lower rank is the greatest k with P(X < k) ≤ 2.5%, for X binomial with p = ½.

    For 10 that is 2: (1 + 10) ÷ 1024 is 1.1%, and (1 + 10 + 45) ÷ 1024 is 5.5%.
    """
    assert median_interval([Decimal(n) for n in range(1, count + 1)]) == (ranks or (None, None))
