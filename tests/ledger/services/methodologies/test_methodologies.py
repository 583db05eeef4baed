from decimal import Decimal

import pytest

from calc.rules.liquidity import Tier
from ledger import LedgerError
from tests.markets import Market

pytestmark = pytest.mark.both_stores
DAY = "2024-02-15"


@pytest.fixture
def extend(ledger, write):
    def add(changes, name="own", version=1, base="interprogress@1"):
        head = f'name = "{name}"\nversion = {version}\nextends = "{base}"\n'
        return ledger.add_methodology(write(head + changes))

    return add


@pytest.mark.parametrize("name", ["baltinvest", "garant-invest", "interprogress", "primorye"])
def test_a_shipped_file_is_accepted_once_renamed_and_does_not_differ(ledger, write, name):
    text = ledger.methodology(name).toml
    assert not ledger.add_methodology(write(text)).added
    assert ledger.add_methodology(write(text.replace(f'"{name}"', '"own"', 1))).added
    assert ledger.diff_methodologies(name, "own").differences == []


def test_a_version_never_takes_other_content(ledger, extend, head):
    extend("retention_years = 6")
    assert not extend("retention_years = 6.0  # again").added
    for name in ("own", "primorye"):
        with pytest.raises(LedgerError, match="version = 2"):
            extend("retention_years = 7", name)
    assert head() == 1


def test_a_faulty_file_is_refused_whole_with_each_problem(extend, head):
    with pytest.raises(LedgerError, match="2 errors") as refusal:
        extend('steps.exchange.levl = 2\norder.share = ["exchnage"]')
    assert [(p.section, p.row) for p in refusal.value.problems] == [
        ("steps.exchange.levl", 4),
        ("order.share[1]", 5),
    ]
    assert head() == 0


@pytest.mark.parametrize("content", [b"\xff\xfe", b"", b"date,currency\n"])
def test_what_is_no_methodology_is_refused(ledger, write, content):
    with pytest.raises(LedgerError, match="Nothing was added"):
        ledger.add_methodology(write(content))


def test_a_bare_name_is_the_latest_and_its_records_replay_without_the_file(
    ledger, valued, extend, tmp_path
):
    extend("retention_years = 6", version=2)
    extend("tests.active_on_exchange.min_trades = 11", version=10, base="own@2")
    for path in tmp_path.glob("file-*"):
        path.unlink()
    run = ledger.value(DAY, "own")
    assert run.methodologies == ["own@10"]
    assert {each.level for each in run.valuations} == {3}  # ten trades no longer do
    assert ledger.replay().matches


def test_a_diff_names_steps_and_parameters_and_sets_wording_apart(ledger, extend):
    extend(
        'tests.active_on_exchange.min_trades = 20\nsteps.exchange.title.en = "Exchange"\n'
        'steps.cost_paid = { rule = "purchase_cost", clause = "9", level = 3 }\n'
        'order.fund = ["cost_paid"]\n'
        'steps.otc.prefer = "source"\nremove = ["steps.otc.max_age_days"]'
    )
    found = ledger.diff_methodologies("interprogress", "own").differences
    assert [(each.path, each.change, each.wording) for each in found] == [
        ("order.fund", "changed", False),
        ("steps.cost_paid", "added", False),
        ("steps.exchange.title.en", "changed", True),
        ("steps.otc.max_age_days", "removed", False),
        ("tests.active_on_exchange.min_trades", "changed", False),
    ]
    assert (found[-1].before, found[-1].after) == ("10", "20")


def test_a_comparison_gives_values_totals_and_the_parting_and_records_nothing(
    ledger, valued, extend, head
):
    extend("tests.active_on_exchange.min_trades = 11")
    before = head()
    done = ledger.compare(DAY, "interprogress", "own")
    twin = next(each for each in done.positions if each.instrument == "TWIN")

    assert (twin.a.level, twin.a.fair_value) == (1, Decimal("8000.00"))  # 10 × 800
    assert (twin.b.level, twin.b.fair_value) == (3, Decimal("8333.33"))  # 10 × 1000 ÷ 1.20
    assert twin.difference == Decimal("333.33")
    assert [(s.parts_at.name, s.parts_at.outcome) for s in (twin.a, twin.b)] == [
        ("active_on_exchange", "met"),
        ("active_on_exchange", "missed"),
    ]
    assert done.a.fair_value == sum(each.fair_value for each in ledger.valuations())
    assert done.difference == sum(each.difference for each in done.positions)
    assert head() == before


def test_with_the_same_price_they_part_at_an_adjustment(ledger, valued, extend):
    extend(
        'steps.exchange.adjustments = ["cut"]\n'
        'adjustments.cut = { rule = "haircut", kind = "own", clause = "9", percent = 1 }'
    )
    twin = ledger.compare(DAY, "interprogress", "own").positions[-1]
    assert (twin.a.parts_at, twin.b.parts_at.name, twin.difference) == (None, "cut", -80)
    assert not any(each.differs for each in ledger.compare(DAY, "own", "own").positions)


@pytest.mark.parametrize(
    ("changes", "parting"),
    [
        ("adjustments.low_turnover.level = 3", ("low_turnover", "low_turnover")),
        ("steps.thin_exchange.level_when.mainly_moex = 3", (None, "mainly_moex")),
        (
            'steps.thin_exchange.adjustments = ["model_risk", "low_turnover"]',
            ("low_turnover", "model_risk"),
        ),
        # The test comes out otherwise too, but the step that gave no price is the cause.
        (
            "tests.foreign_issuer.domestic = true\nsteps.thin_exchange.max_age_days = 0",
            ("thin_exchange", "thin_exchange"),
        ),
    ],
)
def test_the_parting_is_what_moved_the_value(ledger, valued, extend, changes, parting):
    extend(changes, base="garant-invest@1")
    twin = ledger.compare(DAY, "garant-invest", "own").positions[-1]
    assert tuple(side.parts_at and side.parts_at.name for side in (twin.a, twin.b)) == parting


def test_a_months_grade_is_worked_out_once_and_cited_by_each_day(ledger, tmp_path, monkeypatch):
    market = Market().share("S").hold("S")
    for offset in (-2, -1, 0):
        market.trade("S", offset, 100, market_price=100)
    ledger.import_files(market.write(tmp_path / "market"))
    measured, measure = [], Tier._measure
    monkeypatch.setattr(Tier, "_measure", lambda *given: measured.append(1) or measure(*given))

    runs = list(ledger.value_span("2024-02-13", DAY, "baltinvest"))
    inputs = [ledger.show(run.valuations[0].id).inputs for run in runs]
    grades = {each.digest for cited in inputs for each in cited if each.kind.startswith("monthly")}
    assert (len(runs), len(grades), len(measured)) == (3, 1, 1)


def test_an_import_during_a_span_reaches_the_grade(ledger, tmp_path):
    market = Market().share("S").hold("S")
    for offset in (-1, 0):
        market.trade("S", offset, 100, market_price=100)
    ledger.import_files(market.write(tmp_path / "market"))
    runs = ledger.value_span("2024-02-14", DAY, "baltinvest")
    assert next(runs).valuations[0].price == 93

    january = Market()
    for offset in range(-30, -20):
        january.trade("S", offset, 100, trades=10, value=100_000)
    ledger.import_files(january.write(tmp_path / "january"))
    assert next(runs).valuations[0].price == 98  # 100 trades on 10 days, worth a million
