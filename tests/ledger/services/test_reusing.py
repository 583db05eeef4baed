"""After a change, a run calculates only what the change can reach, and misses nothing."""

import tomllib
from pathlib import Path

import pytest

from ledger import Ledger, LedgerError, synthetic
from ledger.services import reusing
from tests.markets import D, Market, day
from tests.stores import unguarded

pytestmark = pytest.mark.both_stores
POSITIONS = "date,portfolio,instrument,quantity\n"


def run(ledger, **how):
    done = ledger.value(D, "interprogress", **how)
    return done.calculated, done.recorded


def test_with_nothing_new_nothing_is_calculated(ledger, valued, cli):
    assert [run(ledger), run(ledger, recalculate=True)] == [(0, 0), (3, 0)]
    command = "value", "--date", D, "--methodology", "interprogress"
    assert "nothing that they read has changed: 3." in cli(*command).out
    assert "nothing that they read" not in cli(*command, "--recalculate").out


@pytest.mark.parametrize(
    ("change", "calculated", "recorded"),
    [
        (f"date,instrument,trades,wap\n{D},TWIN,1,75", 2, 2),  # and BOND, which it prices
        (f"date,instrument,trades,wap\n{D},OTHER,1,75", 2, 1),  # BOND searches the pool again
        (f"date,instrument,trades,wap\n{day(1)},TWIN,1,75", 0, 0),
        (f"date,instrument,source,price\n{D},BOND,NSD,70", 3, 1),  # the first quote of a month
        (f"date,currency,rate\n{D},USD,90", 0, 0),
        (f"{POSITIONS}{day(-20)},P,BOND,10\n{day(-20)},P,TWIN,10\n{day(-20)},P,OTHER,11", 1, 1),
        (f"{POSITIONS}{day(-20)},Q,TWIN,10", 1, 1),
    ],
)
def test_a_change_reaches_those_that_asked_about_it(
    ledger, valued, write, change, calculated, recorded
):
    ledger.import_files(write(change))
    assert run(ledger) == (calculated, recorded)
    assert run(ledger, recalculate=True)[1] == 0


def test_history_of_a_month_that_the_ledger_lacked_is_noticed(ledger, tmp_path, write):
    ledger.import_files(Market().share("THIN").hold("THIN").write(tmp_path / "market"))
    assert ledger.value(D, "interprogress").not_valued == 1
    late = Market().active("THIN", 7, last=-18).write(tmp_path / "late")
    ledger.import_files(late)
    assert [each.price for each in ledger.value(D, "interprogress").valuations] == [7]


def test_a_new_security_may_be_a_better_analogue(ledger, valued, tmp_path):
    newcomer = Market().zero("NEW", 365, issuer="A").active("NEW", 70)
    ledger.import_files(newcomer.write(tmp_path / "new"))
    assert run(ledger) == (1, 1)


def test_a_judgement_reaches_its_own_position_when_approved_and_when_withdrawn(
    ledger, valued, signed_in
):
    made = signed_in("ann", "valuer").propose("price", "50", "A test.", valuation=valued["OTHER"])
    assert run(ledger) == (0, 0)
    approver = signed_in("bob", "approver")
    approver.approve(made.id)
    assert run(ledger) == (1, 1)
    approver.withdraw(made.id, "A mistake.", first=D)
    assert run(ledger) == (1, 1)


def test_a_damaged_record_does_not_stand(ledger, valued, sql):
    with unguarded(sql):
        sql.execute(f"UPDATE payload SET body = 'x' WHERE seq = {valued['TWIN']}")
    with pytest.raises(LedgerError, match=f"damaged: entry {valued['TWIN']}"):
        run(ledger)


def test_what_stands_is_what_a_full_run_gives_as_each_synthetic_file_arrives(tmp_path, write):
    files = {name: write(content, name) for name, content in synthetic.files().items()}
    positions = [files.pop(name) for name in [*files] if "positions" in name]
    history = files.pop("synthetic-trading.csv")  # last, since it makes each run slower
    with Ledger(tmp_path / "synthetic.db") as ledger:
        runs = []
        for imported in (positions, *([each] for each in files.values()), [history]):
            ledger.import_files(*imported)
            runs.append(ledger.value(synthetic.DAY, "baltinvest"))
            assert ledger.value(synthetic.DAY, "baltinvest", recalculate=True).recorded == 0
    assert sum(0 < each.recorded <= each.calculated < len(each.valuations) for each in runs) > 15


def test_a_twins_first_quote_of_a_month_reaches_the_contract(ledger, write):
    case = Path(__file__).parents[2] / "cases/contracts-twins.toml"
    tables = tomllib.loads(case.read_text("utf-8"))["tables"]
    tables["contracts"] += "T,forward,USD,RUB,93,2024-08-15,BANK\n"
    tables["quotes"] = "date,instrument,source,price\n2024-01-31,T,BGN,95\n"
    tables["positions"] = f"{POSITIONS}2024-02-01,P,C,1000\n"
    ledger.import_files(*map(write, tables.values()))
    run(ledger)
    ledger.import_files(write(f"date,instrument,source,price\n{D},T,BGN,99\n"))
    assert run(ledger) == (1, 1)


def test_nothing_stands_across_a_rebuild_or_a_release(ledger, valued, monkeypatch):
    ledger.rebuild("The facts may have been altered.")
    assert run(ledger) == (3, 0)
    assert ledger.value(D, "primorye").recorded == 3
    monkeypatch.setattr(reusing, "release", lambda: "9.0.0")
    assert ledger.value(D, "primorye").calculated == 3


def test_an_altered_index_is_reported(ledger, valued, sql):
    sql.execute(f"UPDATE valuation SET instrument = 'X' WHERE seq = {valued['OTHER']}")
    with pytest.raises(LedgerError, match=f"damaged: the index of valuation {valued['OTHER']}"):
        run(ledger)
