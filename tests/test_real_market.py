"""The whole exchange on 2024-02-15, from the command line's point of view."""

import json
import os
import shutil
import statistics
import subprocess
import sys
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

from calc.methodologies.loader import built_in_sources
from ledger import Ledger

DAY = "2024-02-15"
OTHER_MACHINE = {
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR X86_V3",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-AVX512F",
    "PYTHONHASHSEED": "4242",
    "TZ": "Asia/Vladivostok",
    "LC_ALL": "C",
    "PYTHONUTF8": "0",
}


def on_another_machine(db, *arguments):
    return on_this_machine(db, *arguments, settings=OTHER_MACHINE)


def on_this_machine(db, *arguments, settings=None):
    command = [
        Path(sys.executable).with_name("fairledger"),
        "--db",
        db,
        *arguments,
        "--format",
        "json",
    ]
    done = subprocess.run(
        command, env=os.environ | (settings or {}), capture_output=True, check=True
    )
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def built(data, tmp_path_factory):
    """The day alone under primorye@1, then with 200 days of history under each methodology."""
    folder = tmp_path_factory.mktemp("real")
    generator = data.parent / "tools/make_history.py"
    subprocess.run([sys.executable, generator, folder / "history", "--days", "200"], check=True)
    with Ledger(folder / "real.db") as ledger:
        ledger.import_files(data / "market-2024-02-15")
        runs = {"day alone": ledger.value(DAY, "primorye", workers=1)}
    on_this_machine(folder / "real.db", "import", folder / "history")
    with Ledger(folder / "real.db") as ledger:
        runs |= {name: ledger.value(DAY, name, workers=1) for name in built_in_sources()}
    return folder / "real.db", runs


@pytest.fixture
def real(built, tmp_path):
    with Ledger(shutil.copy(built[0], tmp_path / "copy.db")) as ledger:
        yield ledger


def test_primorye_values_the_day_and_says_why_not(built, real):
    found = {each.instrument: each for each in built[1]["day alone"].valuations}
    assert len(found) == built[1]["day alone"].recorded == 2831
    assert found["SU26238RMFS4"].fair_value == Decimal("2346889.60")  # 3520 × (652.92 + 13.81)
    assert found["SBER"].fair_value == Decimal("361087.50")  # 1250 × 288.87
    assert all((each.fair_value is None) == bool(each.reason) for each in found.values())
    assert {each.reason.code for each in found.values() if each.currency is None} >= {"NO_FX_RATE"}
    assert [v.instrument for v in real.valuations(instrument="RU0009029540")] == ["SBER"] * 4


def test_every_accrued_coupon_is_near_the_exchanges_for_the_next_day(built, data):
    """Replacement bonds among them, and bonds whose schedule the exchange contradicts."""
    listed = json.loads((data / "market-2024-02-15/bonds.json").read_bytes(), parse_float=Decimal)
    columns, rows = listed["securities"]["columns"], listed["securities"]["data"]
    rows = [dict(zip(columns, row, strict=True)) for row in rows]
    theirs = {r["SECID"]: r for r in rows if r["CURRENCYID"] == "SUR" and r["ACCRUEDINT"]}
    gaps = {
        each.instrument: abs(row["ACCRUEDINT"] / each.fx_rate - each.accrued) / each.face
        for each in built[1]["day alone"].valuations
        if (row := theirs.get(each.instrument)) and each.face and row["SETTLEDATE"] == "2024-02-16"
    }
    assert len(gaps) > 1200
    # Two replacement bonds state no rate for their first coupon, so nothing shows what it holds.
    assert {n for n, gap in gaps.items() if gap > Decimal("0.002")} == {
        "RU000A107EL8",
        "RU000A107JY0",
    }


def test_sberbank_on_real_history(real, data, write):
    held = write("date,portfolio,instrument,quantity\n2026-08-03,ONE,SBER,1250")
    real.import_files(data / "formats/iss-history-share.json", held)
    (sber,) = real.value("2026-08-21", "interprogress", portfolio="ONE").valuations
    assert (sber.level, sber.fair_value) == (1, Decimal("339650.00"))  # 1250 × 271.72
    (test,) = [step for step in real.show(sber.id).trace if step.comparisons]
    assert [each.value for each in test.comparisons] == [2_637_294, 14, Decimal("2.1")]


@pytest.mark.parametrize(
    ("methodology", "levels"),
    [
        ("baltinvest@1", {1, 2, 3}),
        ("garant-invest@1", {1, 2}),
        ("interprogress@1", {1, 2, 3}),
        ("primorye@1", {1}),
    ],
)
def test_each_methodology_values_the_market(built, methodology, levels):
    found = built[1][methodology].valuations
    assert {each.level for each in found} == {*levels, None}
    assert [each.level for each in found if each.instrument == "SBER"] == [1]
    assert "CALCULATION_FAILED" not in {each.reason.code for each in found if each.reason}
    for each in found:
        amounts = [adjustment.amount for adjustment in each.adjustments]
        assert each.reason or each.base_value + sum(amounts) == each.fair_value
        assert max(amounts, default=0) <= 0


def test_two_federal_bonds_fail_against_the_curve_as_the_exchanges_own_spreads_say(real, data):
    found = [f for f in real.monitor(DAY, "baltinvest").findings if f.check == "federal_spread"]
    assert Counter(f.outcome for f in found) == {"passed": 49, "failed": 2, "skipped": 5}
    failed = {each.instrument for each in found if each.outcome == "failed"}
    assert failed == {"SU46011RMFS1", "SU46012RMFS9"}

    listed = json.loads((data / "market-2024-02-15/bonds.json").read_bytes())["marketdata_yields"]
    rows = [dict(zip(listed["columns"], row, strict=True)) for row in listed["data"]]
    theirs = {r["SECID"]: r["ZSPREADBP"] for r in rows if r["BOARDID"] == "TQOB"}
    fixed = [f for f in found if f.instrument[:4] in ("SU25", "SU26", "SU46")]
    traded = {f.instrument: f.figure for f in fixed if theirs.get(f.instrument) is not None}
    assert len(traded) > 25
    assert {name for name in traded if theirs[name] <= -150} == failed
    # The exchange's spreads are in basis points, and at its last price rather than the day's.
    assert statistics.median(abs(ours * 100 - theirs[name]) for name, ours in traded.items()) < 10
    # The exchange fits its curve to the bonds that do not amortise, so they lie close to it.
    fitted = [each.figure for each in fixed if not each.instrument.startswith("SU46")]
    assert statistics.median(map(abs, fitted)) < Decimal("0.2")
    ids = {each.id for each in found}
    assert on_another_machine(real.location, "replay", *ids)["matched"] == len(found)


def test_another_machine_replays_the_records_and_has_nothing_to_add(built, real):
    """Of one methodology it values all again, and of another it replays all in the bundle."""
    ids = [each.id for run in built[1].values() for each in run.valuations[::7]]
    expected = {"replayed": len(ids), "matched": len(ids), "differences": [], "disposed": 0}
    assert len(ids) == 5 * 405
    assert on_another_machine(real.location, "replay", *ids) == expected
    again = on_another_machine(
        real.location, "value", "--date", DAY, "--methodology", "baltinvest", "--recalculate"
    )
    assert [each["id"] for each in again] == [
        each.id for each in built[1]["baltinvest@1"].valuations
    ]


def test_the_days_bundle_verifies_and_replays_where_there_is_no_ledger(built, real, tmp_path):
    made = real.export_bundle(tmp_path / "day.zip", DAY, DAY, "interprogress")
    real.keys(tmp_path / "held")
    report = real.verify(key=tmp_path / "held")
    assert (report.findings, report.root) == ([], made.root)
    absent = tmp_path / "absent.db"
    checked = on_another_machine(absent, "verify", made.file, "--key", tmp_path / "held")
    assert (checked["ok"], checked["root"], absent.exists()) == (True, made.root, False)
    assert checked["replay"]["matched"] == 2831


def test_a_correction_reaches_exactly_the_records_that_took_it_as_an_analogue(built, real, write):
    users = {}
    for each in built[1]["interprogress@1"].valuations:
        if each.method == "analogue" and each.kind == "bond":
            for step in real.show(each.id).trace:
                for analogue in step.analogues:
                    users.setdefault(analogue["instrument"], set()).add(each.instrument)
    code = max(users, key=lambda name: len(users[name]))
    (before,) = real.valuations(instrument=code, methodology="interprogress")
    real.import_files(write(f"date,instrument,trades,wap\n{DAY},{code},9,{before.price - 1}"))

    changed = [each for each in real.value(DAY, "interprogress").valuations if each.version == 2]
    assert len(users[code]) > 1
    assert {each.instrument for each in changed} == {code} | users[code]
    assert real.replay(
        *[each.supersedes for each in changed], *[each.id for each in changed]
    ).matches
