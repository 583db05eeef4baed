import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from calc.pricing import bond
from ledger.api import Ledger

JSON = ("--format", "json")
VALUE = ("value", "--date", "2024-02-15", "--methodology", "interprogress")


def test_the_demo_reaches_every_level_and_method_and_can_run_again(cli):
    first = cli("demo", *JSON).json
    found = [each for run in first["runs"] for each in run["valuations"]]
    assert {each["level"] for each in found} == {1, 2, 3, None}
    assert {each["method"] for each in found} == {
        *("exchange_price", "otc_quote", "placement_price", "main_issue"),
        *("analogue", "index", "income", "cost", "model", None),
    }
    assert any(each["adjustments"] for each in found)
    assert {each["methodology"] for each in found} == {
        *("baltinvest@1", "garant-invest@1", "interprogress@1", "primorye@1")
    }
    assert [j["approved_by"] for each in found for j in each["judgements"]] == [
        "synthetic-approver"
    ]
    assert {each["version"] for each in first["corrected"]} == {2}
    assert first["replay"]["matched"] == first["replay"]["replayed"]
    assert first["replay"]["matched"] > len(found) + len(first["corrected"])
    again = cli("demo", *JSON).json
    assert [run["recorded"] for run in again["runs"]] == [0] * 4
    assert (again["judgement"], again["replay"]) == (first["judgement"], first["replay"])


def test_the_demo_shows_a_failed_check_its_adjustment_and_an_impaired_issuer(cli):
    report = cli("demo", *JSON).json
    failed, (adjusted,), (impaired,) = report["failed"][0], report["adjusted"], report["impaired"]
    assert (failed["date"], failed["check"], failed["bound"]) == (
        "2025-05-30",
        "corporate_yield",
        "13",
    )
    assert (adjusted["instrument"], adjusted["level"]) == (failed["instrument"], 2)
    assert [each["kind"] for each in adjusted["adjustments"]] == ["additional"]
    assert "IMPAIRED" in [each["code"] for each in impaired["warnings"]]


def test_what_the_demo_suggests_works(cli):
    lines = [line for line in cli("demo").out.splitlines() if line.startswith("  fairledger")]
    commands = [shlex.split(line, comments=True)[1:] for line in lines if "serve" not in line]
    assert [cli(*command).status for command in commands] == [0] * 10


def test_the_demo_refuses_a_ledger_that_holds_other_data(cli, db, valued, head):
    before = head()
    assert (cli("--db", db, "demo").status, head()) == (2, before)


def test_every_demo_record_can_be_shown_in_both_languages(cli):
    cli("demo", "--db", "fairledger.db")
    for each in cli("list", *JSON).json:
        assert each["digest"] in cli("show", each["id"]).out
        assert "Исходные данные" in cli("show", each["id"], "--lang", "ru").out


def test_a_valuation_in_json(cli, valued):
    twin = cli(*VALUE, *JSON).json[2]
    expected = {"id": valued["TWIN"], "version": 1, "supersedes": None, "portfolio": "P"}
    expected |= {"instrument": "TWIN", "date": "2024-02-15", "quantity": "10", "reason": None}
    expected |= {"methodology": "interprogress@1", "status": "valued", "level": 1}
    expected |= {"active_market": True, "method": "exchange_price", "currency": "RUB"}
    expected |= {"fx_rate": "1", "base_price": "80", "price": "80", "face": "1000", "accrued": "0"}
    expected |= {
        "base_value": "8000.00",
        "fair_value": "8000.00",
        "adjustments": [],
        "warnings": [],
    }
    assert {field: twin[field] for field in expected} == expected
    shown = cli(*JSON, "show", twin["id"]).json
    assert twin.items() <= shown.items()
    assert (shown["trace"][-1]["clause"], len(shown["inputs"])) == ("7.1(1)", 2)


def test_value_ends_with_totals_by_level_and_the_reasons(cli, valued):
    words = " ".join(cli(*VALUE[:-1], "primorye").out.split())
    assert "Level 1 2 17,000.00 Total 2 17,000.00 Not valued: 1 NO_PRICE (1): BOND" in words


@pytest.mark.parametrize(
    ("filters", "count"),
    [
        ("--level 2", 1),
        ("--instrument twin", 1),
        ("--portfolio Q", 0),
        ("--status valued", 3),
        ("--date 2024-02-16", 0),
        ("--as-of 3", 1),
    ],
)
def test_list_filters(cli, valued, filters, count):
    assert len(cli("list", *filters.split(), *JSON).json) == count


def test_the_other_commands_print_for_people_and_for_programs(cli, valued, write):
    correction = write("date,instrument,trades,wap\n2024-02-14,TWIN,2,75")
    assert "Recorded as import 6" in cli("import", correction).out
    assert cli("import", correction, *JSON).json["id"] is None
    assert "2024-02-14 wap: 80 → 75" in cli("restate", "--date", "2024-02-15").out
    assert cli("restate", valued["TWIN"], *JSON).json["differences"][0]["difference"] == "-500.00"
    assert cli("retract", 6, "--reason", "a slip", *JSON).json["import_id"] == "6"
    assert "retracted: a slip" in cli("imports").out
    assert cli("user", "add", "audit", "--role", "auditor", *JSON).json["token"]


def test_a_replay_that_differs_exits_one(cli, valued, monkeypatch):
    assert cli("replay", "--all", *JSON).json == {
        "replayed": 3,
        "matched": 3,
        "differences": [],
        "disposed": 0,
    }
    monkeypatch.setattr(bond, "present_value", lambda *_: 900)
    printed = cli("replay", "--date", "2024-02-15")
    assert (printed.status, "1 differed" in printed.out) == (1, True)


@pytest.mark.parametrize(
    "command",
    [
        "show 999",
        "show \udcff",
        "list --portfolio \udcff",
        "replay",
        "restate",
        "import absent.csv",
        "value --date 2024-02-30 --methodology primorye",
        "value --date 0001-01-01 --methodology primorye",
        "value --date 2024-02-15 --to 2024-02-01 --methodology primorye",
        "value --date 2024-02-15 --methodology primorie",
        "value --date 2024-02-15 --methodology primorye@2",
        "list --methodology primorye@x",
        "list --db no/such/folder.db",
        "list --db postgresql://localhost/ledger",
        "frobnicate",
    ],
    ids=ascii,
)
def test_bad_input_exits_two_with_one_json_document(cli, valued, command):
    printed = cli(*command.split(), *JSON)
    assert (printed.status, "Error" in printed.err) == (2, True)
    assert printed.json["error"]["message"]


def test_a_fault_of_ours_shows_no_traceback(cli, ledger, monkeypatch):
    monkeypatch.delenv("FAIRLEDGER_DEBUG")
    monkeypatch.setattr(Ledger, "imports", lambda _: 1 / 0)
    printed = cli("imports")
    assert (printed.status, printed.err.count("\n")) == (70, 1)


def test_the_environment_names_the_ledger_and_the_actor(cli, valued, monkeypatch, tmp_path):
    token = cli("user", "add", "audit", "--role", "auditor", *JSON).json["token"]
    monkeypatch.setenv("FAIRLEDGER_TOKEN", token)
    assert cli(*VALUE, *JSON).json["error"]["code"] == "FORBIDDEN"
    monkeypatch.setenv("FAIRLEDGER_DB", str(tmp_path / "other.db"))
    assert cli("list", *JSON).json["error"]["code"] == "UNAUTHENTICATED"


def test_a_files_name_cannot_command_the_terminal(cli, write):
    printed = cli("import", write("date,working\n2024-01-03,yes", "\x1b[2J.csv"))
    assert (printed.status, "\x1b" in printed.out) == (0, False)


def test_help_loads_no_database_library():
    script = "import sys, ledger.cli.main; sys.exit('sqlalchemy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_a_closed_pipe_is_not_reported_as_a_difference(ledger, db):
    command = [Path(sys.executable).with_name("fairledger"), "--db", db, "list"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as listing:
        listing.stdout.close()
        assert (listing.stderr.read(), listing.wait()) == (b"", 141)


def test_a_command_that_makes_a_ledger_says_so(cli, tmp_path, monkeypatch):
    first, again = (cli("--db", "typo.db", "replay", "--all", *JSON) for _ in range(2))
    assert (first.err, again.err) == (f"Created a new ledger: {tmp_path / 'typo.db'}\n", "")
    assert first.json["replayed"] == 0
    assert str(tmp_path / "copy.db") in cli("--db", "typo.db", "copy", "copy.db").err
    assert "Created" not in cli("--db", "absent.db", "verify").err
    monkeypatch.setenv("FAIRLEDGER_TOKEN", "fl_of_the_real_ledger")
    assert str(tmp_path / "url.db") in cli("--db", "sqlite:///url.db", "list").err


def test_a_span_takes_a_line_a_day_and_ends_with_the_last_days_totals(cli, valued):
    span = ("--from", "13.02.2024", "--to", "2024-02-15")
    lines = cli("value", *span, "--methodology", "primorye").out.splitlines()
    assert [line[:10] for line in lines[:4]] == ["2024-02-13", "2024-02-14", "2024-02-15", ""]
    assert lines[2].endswith("17,000.00 RUB · not valued: 1")
    words = " ".join(" ".join(lines).split())
    assert words.count("Total") == 1
    assert "Total 2 17,000.00 Not valued: 1 NO_PRICE (1): BOND" in words
    assert cli("replay", *span, *JSON).json["matched"] == 12


def test_a_span_does_not_hide_what_was_not_valued_before_its_last_day(cli, valued, write):
    cli("import", write("date,instrument,trades,wap\n2024-02-15,BOND,20,75"))
    printed = cli("value", "--from", "2024-02-14", "--to", *VALUE[2:-1], "primorye").out
    assert "NO_PRICE (1): BOND (last on 2024-02-14)" in printed


@pytest.mark.parametrize(
    ("day", "status"), [("15.2.2024", 0), ("02.15.2024", 2), ("15.02.24", 2), ("15/02/2024", 2)]
)
def test_a_date_with_dots_has_the_day_first_and_a_whole_year(cli, valued, day, status):
    assert cli("replay", "--date", day).status == status


def test_restate_speaks_plainly_and_says_what_its_methodology_did(cli, valued, write):
    cli("import", write("date,instrument,trades,wap\n2024-02-14,TWIN,2,75"))
    own = cli("restate", *VALUE[1:]).out
    assert ("input changed, analogue TWIN" in own, "/" in own, "_" in own) == (True, False, False)
    assert ("Taken as valuations of interprogress@1: 3." in own, "instead" in own) == (True, False)
    assert "valued under primorye@1 instead: 3." in cli("restate", *VALUE[1:-1], "primorye").out
    russian = cli("restate", valued["TWIN"], "--lang", "ru").out
    assert "справедливая стоимость: 8000.00 → 7500.00" in russian


def test_a_tilde_that_names_no_user_is_part_of_the_path(cli, tmp_path):
    assert cli("--db", "~no-such-user.db", "imports").status == 0
    assert (tmp_path / "~no-such-user.db").exists()
    assert cli("verify", "~no-such-user/day.zip").status == 2
