"""The calendar. In 2024, 23 February and 8 March were holidays, and 31 March was a Sunday."""

from datetime import date

import pytest
from freezegun import freeze_time

from ledger import LedgerError
from tests.markets import D, Market, day


def february(*days):
    return [date(2024, 2, each) for each in days]


def at(moment):
    return freeze_time(f"{moment} 12:00", ignore=["sqlalchemy", "alembic"])


def dates(caught_up):
    return [each.date for each in caught_up.days]


@pytest.fixture
def market():
    """LIVE trades every day. FADING's only trades are on the five days from 17 January."""
    market = Market().share("LIVE").share("FADING").hold("LIVE", "FADING", offset=0)
    for offset in range(-40, 50):
        market.trade("LIVE", offset, 100, trades=10, volume=1000)
    return market.active("FADING", 50, last=-24)


@pytest.fixture
def held(ledger, market, tmp_path):
    ledger.import_files(market.write(tmp_path / "market"))
    return ledger


@pytest.mark.parametrize("methodology", ["garant-invest", "interprogress", "primorye"])
def test_a_span_covers_the_working_days(held, methodology):
    runs = held.value_span("2024-02-22", "2024-02-27", methodology)
    assert [run.date for run in runs] == february(22, 26, 27)


def test_baltinvest_also_values_a_months_last_day(held):
    runs = held.value_span("2024-03-29", "2024-04-01", "baltinvest")
    assert [str(run.date) for run in runs] == ["2024-03-29", "2024-03-31", "2024-04-01"]


def test_catching_up_ends_yesterday_and_a_second_time_records_nothing(held, head):
    with at("2024-02-21"):
        assert dates(held.catch_up("interprogress")) == february(15, 16, 19, 20)
        before = head()
        again = held.catch_up("interprogress")
    assert (again.days, again.level_changes, again.failed_checks, head()) == ([], [], [], before)
    with at("2024-02-27"):
        assert dates(held.catch_up("interprogress")) == february(21, 22, 26)
    assert held.replay().matches


def test_a_market_gone_inactive_is_reported_once(held):
    """The 30 days before 16 February start on 17 January; those before the 19th do not."""
    with at("2024-02-21"):
        done = held.catch_up("interprogress")
    assert [(c.date, c.instrument, c.before) for c in done.gone_inactive] == [(day(4), "FADING", 1)]
    assert done.level_changes == done.gone_inactive
    assert [(each.date, each.instrument) for each in done.judgements] == [
        (each, "FADING") for each in february(19, 20)
    ]


def test_a_failed_check_is_reported(held, write):
    held.import_files(write("date,subject,event\n2024-02-20,LIVE,default\n"))
    with at("2024-02-21"):
        failed = held.catch_up("interprogress").failed_checks
    assert [(f.date, f.instrument, f.check) for f in failed] == [(day(5), "LIVE", "issuer_events")]


def test_a_monthly_check_falls_on_the_last_working_day(held):
    with at("2024-04-02"):
        done = held.catch_up("baltinvest", first="2024-03-27")
    assert [str(each.date) for each in done.days if each.monitored] == ["2024-03-29"]


def test_late_data_restates_only_the_last_seven_days(held, write):
    with at("2024-02-28"):
        held.catch_up("interprogress")
        late = "".join(f"{each},LIVE,10,1000,101\n" for each in february(16, 26))
        held.import_files(write(f"date,instrument,trades,volume,wap\n{late}"))
        restated = dates(held.catch_up("interprogress"))
        assert min(restated) == date(2024, 2, 21)
        assert min(dates(held.catch_up("interprogress", recheck_days=30))) == date(2024, 2, 16)


def test_a_day_that_was_left_out_is_filled_however_old(held):
    for each in february(15, 19):
        held.monitor(each, "interprogress")
    with at("2024-03-31"):
        done = held.catch_up("interprogress", last="2024-02-19", recheck_days=0)
    assert dates(done) == february(16)


def test_a_late_monitoring_reopens_the_days_that_it_governs(ledger, tmp_path, head):
    """The centre's 80 allows 84, so from 1 March the share takes 16% off its price of 100."""
    market = Market().share("HIGH").quote("HIGH", 14, "NSD", 80).hold("HIGH", offset=13)
    for offset in range(-110, 40):
        market.trade("HIGH", offset, 100, 50, 1000, value=10**6, market_price=100)
    ledger.import_files(market.write(tmp_path / "market"))
    with at("2024-03-21"):
        list(ledger.value_span("2024-02-28", "2024-03-20", "baltinvest"))
        done = ledger.catch_up("baltinvest")
        before = head()
        assert (ledger.catch_up("baltinvest").days, head()) == ([], before)
    prices = {(each.date.month, each.price) for each in ledger.valuations()}
    assert prices == {(2, 100), (3, 84)}
    assert [(str(c.date), c.before, c.after) for c in done.level_changes] == [("2024-03-01", 1, 2)]
    assert done.gone_inactive == []


def test_a_bond_that_matures_has_not_gone_inactive(ledger, tmp_path):
    market = Market().zero("BOND", 1).active("BOND", 99).hold("BOND", offset=0)
    ledger.import_files(market.write(tmp_path / "market"))
    done = ledger.catch_up("interprogress", last=day(1))
    assert ([(c.before, c.after) for c in done.level_changes], done.gone_inactive) == (
        [(1, None)],
        [],
    )


def test_it_follows_the_pins(held):
    with at("2024-02-21"):
        with pytest.raises(LedgerError, match="No methodology is pinned"):
            held.catch_up()
        held.pin("P", "interprogress@1", day(1))
        held.pin("P", "primorye@1", day(5))
        used = [list(each.methodologies) for each in held.catch_up().days]
    assert used == [["interprogress@1"], ["interprogress@1"], ["primorye@1"]]


def test_a_day_that_has_not_come_is_refused(held):
    with at("2024-02-21"), pytest.raises(LedgerError, match="has not come"):
        held.catch_up("interprogress", last="2024-02-22")


@pytest.mark.parametrize(
    ("methodology", "eve", "due"),
    [
        ("baltinvest", "2025-02-14", "2025-02-15"),
        ("garant-invest", "2025-02-14", "2025-02-15"),
        ("interprogress", "2024-11-30", "2024-12-01"),
    ],
)
def test_a_review_is_due_from_its_day_until_it_is_recorded(held, methodology, eve, due):
    def reviews_due():
        return [str(each.due) for each in held.catch_up(methodology, last=D).reviews_due]

    with at(eve):
        assert reviews_due() == []
    with at(due):
        assert reviews_due() == [due]
        held.review(methodology, "No change is needed.")
        assert reviews_due() == []


def test_the_command_says_what_changed(held, cli):
    with at("2024-02-21"):
        first, second = (cli("catch-up", "--methodology", "interprogress") for _ in range(2))
    assert (first.status, second.status) == (0, 0)
    assert "Markets gone inactive: 1" in first.out
    assert second.out.startswith("Nothing was due up to 2024-02-20.")
