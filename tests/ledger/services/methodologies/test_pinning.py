import pytest

from ledger import LedgerError
from ledger.services import sealing
from tests.markets import analogue_market

pytestmark = pytest.mark.both_stores
DAY = "2024-02-15"


@pytest.fixture(autouse=True)
def two_portfolios(ledger, tmp_path):
    ledger.import_files(analogue_market().hold("TWIN", portfolio="Q").write(tmp_path / "market"))


def used(run):
    return {each.portfolio: each.methodology for each in run.valuations}


def test_each_portfolio_takes_the_pin_in_force_on_each_day(ledger):
    ledger.pin("P", "primorye", DAY)
    ledger.pin("P", "interprogress", "2024-01-01")
    ledger.pin("Q", "interprogress", "2024-01-01")
    assert [used(run) for run in ledger.value_span("2024-02-14", DAY)] == [
        {"P": "interprogress@1", "Q": "interprogress@1"},
        {"P": "primorye@1", "Q": "interprogress@1"},
    ]
    assert [str(pin.last) for pin in ledger.pins()] == ["2024-02-14", "None", "None"]


def test_a_pin_does_not_follow_a_later_version(ledger, write):
    assert ledger.pin("Q", "primorye", DAY).methodology == "primorye@1"
    ledger.add_methodology(write('name = "primorye"\nversion = 2\nextends = "primorye@1"'))
    assert used(ledger.value(DAY, portfolio="Q")) == {"Q": "primorye@1"}
    assert used(ledger.value(DAY, "primorye", portfolio="Q")) == {"Q": "primorye@2"}


def test_two_versions_of_one_name_void_nothing_of_each_other(ledger, write):
    ledger.add_methodology(write('name = "primorye"\nversion = 2\nextends = "primorye@1"'))
    ledger.pin("P", "primorye@1", DAY), ledger.pin("Q", "primorye@2", DAY)
    runs = [ledger.value(DAY) for _ in range(2)]
    assert [(run.recorded, run.voided) for run in runs] == [(4, 0), (0, 0)]


def test_a_portfolio_with_no_pin_refuses_the_day(ledger, head):
    ledger.pin("P", "primorye", DAY), ledger.pin("Q", "primorye", "2024-02-16")
    before = head()
    with pytest.raises(LedgerError, match="pinned on 2024-02-15 for Q"):
        ledger.value(DAY)
    assert head() == before


def test_a_span_is_refused_whole_until_a_later_portfolio_is_pinned(ledger, head, write):
    ledger.pin("P", "primorye", "2024-01-01"), ledger.pin("Q", "primorye", "2024-01-01")
    assert not ledger.pin("FUTURE", "primorye", "2025-01-01").has_positions
    ledger.import_files(write(f"date,portfolio,instrument,quantity\n{DAY},NEW,TWIN,1"))
    before = head()
    with pytest.raises(LedgerError, match="for NEW"):
        list(ledger.value_span("2024-02-13", DAY))
    assert head() == before


def test_a_date_under_two_pins_commits_whole_or_not_at_all(ledger, head, monkeypatch):
    ledger.pin("P", "interprogress", DAY), ledger.pin("Q", "primorye", DAY)
    before, seal = head(), sealing._seal

    def failing(connection, actor, index, batch, *rest):
        return seal(connection, actor, index, batch, *rest) if "P" in batch.pins else 1 / 0

    monkeypatch.setattr(sealing, "_seal", failing)
    with pytest.raises(ZeroDivisionError):
        ledger.value(DAY)
    assert head() == before


def test_a_pin_from_the_same_date_replaces_and_a_repeat_adds_nothing(ledger):
    first, again = (ledger.pin("Q", "primorye", DAY) for _ in range(2))
    ledger.pin("Q", "baltinvest", DAY)
    assert first == again
    assert [pin.replaced for pin in ledger.pins()] == [True, False]
    assert ledger.value(DAY, portfolio="Q").pins == {"Q": "baltinvest@1"}


def test_a_slip_or_the_wrong_role_pins_nothing(ledger, signed_in):
    valuer = signed_in("desk", "valuer")
    for action, message in (
        (lambda: ledger.pin(" ", "primorye", DAY), "portfolio's name"),
        (lambda: ledger.pin("Q", "primorie", DAY), "Did you mean primorye@1"),
        (lambda: valuer.pin("Q", "primorye", DAY), "may not"),
        (lambda: valuer.add_methodology("own.toml"), "may not"),
    ):
        with pytest.raises(LedgerError, match=message):
            action()
    assert ledger.pins() == []
