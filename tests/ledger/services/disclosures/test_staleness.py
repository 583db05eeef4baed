"""A week imported and valued day by day, and what is learned about it afterwards."""

import re
import shlex
import shutil

import pytest

from ledger import Ledger, LedgerError
from ledger.services.disclosures import staleness
from tests.ledger.services.accounting.bank import Bank, deals, table
from tests.ledger.services.disclosures.quarter import active, cells, counted, judge, sheets
from tests.ledger.services.monitoring.checks import load
from tests.ledger.services.monitoring.test_downgrade import traded

WEEK = MON, TUE, WED, THU, FRI = [f"2025-09-{day}" for day in range(22, 27)]
SAT = "2025-09-27"
KINDS = "ifrs13", "adjustments", "valuations"


def prices(*rows):
    return table("date,instrument,trades,volume,wap", *(f"{d},{n},12,200,{p}" for d, n, p in rows))


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    """100 of ONE at 10, and 200 of TWO at 20. Each day's files repeat the days before."""
    folder = tmp_path_factory.mktemp("week")
    with Ledger(folder / "week.db") as ledger:
        bank = Bank(ledger, folder)
        shares = (f"{name},{name}-LTD,share,RUB,1000" for name in ("ONE", "TWO"))
        bank.load(
            table("instrument,issuer,kind,currency,issue_size", *shares),
            active(("ONE", MON, 10), ("TWO", MON, 20)),
        )
        ledger.pin("P", "interprogress@1", MON)
        for count, day in enumerate(WEEK, 1):
            bank.load(
                prices(*((d, *each) for d in WEEK[:count] for each in (("ONE", 10), ("TWO", 20)))),
                deals(f"1,{MON},ONE,buy,100,10", f"2,{MON},TWO,buy,200,20"),
                f"date,currency,rate\n{day},USD,80",
            )
            ledger.value(day)
    return folder / "week.db"


@pytest.fixture
def ledger(week, tmp_path):
    with Ledger(shutil.copy(week, tmp_path / "week.db")) as opened:
        yield opened


@pytest.fixture
def export(ledger, tmp_path):
    def exported(kind="ifrs13", last=FRI, methodology=None, **options):
        out = tmp_path / "report.json"
        getattr(ledger, f"export_{kind}")(out, MON, last, methodology, **options)
        return sheets(out)

    return exported


@pytest.fixture
def calculated(monkeypatch):
    """The date and instrument of each position that a report values again."""
    seen, calculate = [], staleness.calculate

    def noting(context, knowledge, methodology, held, **options):
        seen.extend((str(knowledge.on), row["instrument"]) for row, _ in held)
        return calculate(context, knowledge, methodology, held, **options)

    monkeypatch.setattr(staleness, "calculate", noting)
    return seen


def outdated(report):
    rows = [row for row in report["open_items"] if row["item"] == "outdated"]
    return cells(rows, "date", "instrument", "detail")


def follow(report, cli, ledger):
    """Runs the commands that a report names, and returns them."""
    commands = [row["detail"] for row in report["summary"] if row["item"] == "remedy"]
    for command in commands:
        assert cli("--db", str(ledger.location), *shlex.split(command)[1:]).status == 0
    return [command.removeprefix("fairledger value ") for command in commands]


def test_daily_operation_raises_nothing_and_reads_no_envelope(bank, export, monkeypatch):
    judge(bank.ledger, [("ONE", 3, {"2025-09-29": 9})])
    bank.deal("3,2025-09-29,ONE,buy,5,10")
    monkeypatch.setattr(staleness, "Review", None)
    assert [counted(export(kind, strict=True)) for kind in KINDS] == [{}] * 3


def test_a_correction_within_the_period_is_refused_by_every_report(bank, export, cli, tmp_path):
    ledger, out = bank.ledger, tmp_path / "since.json"
    filed = ledger.export_ifrs13(tmp_path / "filed.json", MON, FRI)
    bank.load(prices((WED, "ONE", 11)))
    # 100 × 10, and 100 × 11.
    item = f"{WED} ONE Recorded: 1000.00 (Level 1). Valued again: 1100.00 (Level 1)."
    refusal = re.escape("Out of date: 1.") + f".*`fairledger value --date {WED}`"
    for kind in KINDS:
        with pytest.raises(LedgerError, match=refusal):
            export(kind, strict=True)
    with pytest.raises(LedgerError, match=refusal):
        ledger.export_restatements(out, filed.id, strict=True)
    ledger.export_restatements(out, filed.id)
    assert outdated(sheets(out)) == [item]

    stale = ledger.export_ifrs13(out, MON, FRI)
    assert follow(sheets(out), cli, ledger) == [f"--date {WED}"]
    assert counted(export(strict=True)) == {}
    for made in (filed, stale):
        assert ledger.export_ifrs13(out, MON, FRI, as_of=made.as_of) == made


def test_only_what_a_correction_reached_is_calculated(bank, export, calculated):
    bank.load(prices((THU, "TWO", 21), (FRI, "TWO", 22)))
    assert outdated(export("valuations")) == [
        f"{THU} TWO Recorded: 4000.00 (Level 1). Valued again: 4200.00 (Level 1).",  # 200 × 21
        f"{FRI} TWO Recorded: 4000.00 (Level 1). Valued again: 4400.00 (Level 1).",  # 200 × 22
    ]
    assert calculated == [(THU, "TWO"), (FRI, "TWO")]


def test_what_changes_no_figure_needs_no_run(bank, export):
    bank.load(prices(("2025-09-19", "ONE", 9)), "issuer,type\nOTHER,corporate")
    assert counted(export(strict=True)) == {}


def test_a_retraction_reaches_the_dates_of_its_facts(bank, export):
    wrong = bank.load(prices((TUE, "ONE", 12)))
    bank.ledger.value(TUE)
    bank.ledger.retract(wrong.id, "A wrong file.")
    assert outdated(export()) == [  # 100 × 12, and 100 × 10
        f"{TUE} ONE Recorded: 1200.00 (Level 1). Valued again: 1000.00 (Level 1)."
    ]


def test_a_judgement_reaches_the_dates_that_it_covers(ledger, export):
    judge(ledger, [("TWO", 3, {WED: 15})])
    assert outdated(export("adjustments")) == [  # 200 × 15
        f"{WED} TWO Recorded: 4000.00 (Level 1). Valued again: 3000.00 (Level 3)."
    ]
    ledger.value(WED)
    (judged,) = ledger.judgements()
    with Ledger(ledger.location, token=ledger.add_user("risk", "approver").token) as risk:
        risk.withdraw(judged.id, "A mistake.", WED)
    assert outdated(export("adjustments")) == [
        f"{WED} TWO Recorded: 3000.00 (Level 3). Valued again: 4000.00 (Level 1)."
    ]


def test_a_deal_moved_to_a_later_date_reaches_the_earlier_one(bank, export, cli):
    bank.deal(f"2,{WED},TWO,buy,200,20")
    assert outdated(made := export()) == [f"{day} TWO Valued: 200. Held: 0." for day in (MON, TUE)]
    assert follow(made, cli, bank.ledger) == [f"--date {MON} --to {TUE}"]
    assert counted(export(strict=True)) == {}


def test_a_position_held_only_within_the_period_is_missed(bank, export):
    bank.deal(f"3,{TUE},NEW,buy,5,10", f"4,{WED},NEW,sell,5,10")
    assert outdated(export()) == [f"{TUE} NEW It is held, and no run has valued it."]


def test_a_pin_to_another_version_reaches_its_dates(ledger, export, cli, tmp_path):
    for version in (1, 2):
        text = f'name = "house"\nversion = {version}\nextends = "interprogress@1"\n'
        (path := tmp_path / f"house-{version}.toml").write_text(text, "utf-8")
        ledger.add_methodology(path)
    ledger.pin("P", "house@1", WED)
    assert [counted(export(kind))["no_run"] for kind in KINDS] == [3] * 3
    list(ledger.value_span(WED, FRI))
    ledger.pin("P", "house@2", THU)
    assert outdated(made := export()) == [
        f"{day} . Valued under house@1. Pinned: house@2." for day in (THU, FRI)
    ]
    assert follow(made, cli, ledger) == [f"--date {THU} --to {FRI}"]
    assert counted(export(strict=True)) == {}


def test_a_day_off_that_was_valued_has_a_command_of_its_own(bank, export, cli):
    bank.ledger.value(SAT)
    bank.load(prices((FRI, "ONE", 11)))
    assert follow(export("valuations", SAT, "interprogress"), cli, bank.ledger) == [
        f"--date {day} --methodology interprogress@1" for day in (FRI, SAT)
    ]
    assert counted(export("valuations", SAT, strict=True)) == {}


def test_restatements_put_other_amounts_before_other_inputs(bank, tmp_path):
    filed = bank.ledger.export_valuations(tmp_path / "filed.csv", MON, FRI)
    bank.load(prices((WED, "ONE", 11), (FRI, "TWO", 21)))
    list(bank.ledger.value_span(WED, FRI))
    bank.ledger.export_restatements(out := tmp_path / "since.json", filed.id)
    assert cells(sheets(out)["restated"], "date", "instrument", "status", "change") == [
        f"{WED} ONE superseded 100.00",  # 100 × (11 − 10)
        f"{FRI} TWO superseded 200.00",  # 200 × (21 − 20)
        f"{THU} ONE same_figures 0.00",
        f"{FRI} ONE same_figures 0.00",
    ]
    assert [counted(sheets(out))[name] for name in ("valuations_changed", "inputs_only")] == [2, 2]


def test_terms_have_no_date_and_reach_them_all(bank, export):
    bank.load("instrument,issue_size\nTWO,1000000000")  # of which too little is traded
    assert outdated(export()) == [
        f"{day} TWO Recorded: 4000.00 (Level 1). Valued again: Not valued." for day in WEEK
    ]


def test_late_monitoring_reaches_the_dates_that_it_governs(tmp_path):
    with Ledger(tmp_path / "monitored.db") as ledger:
        load(ledger, traded({"2024-02-07": 70}))
        ledger.value("2024-03-01", "garant-invest")
        ledger.monitor("2024-02-29", "garant-invest")
        out = tmp_path / "register.json"
        ledger.export_valuations(out, "2024-03-01", "2024-03-01", "garant-invest")
    (item,) = outdated(sheets(out))
    assert re.findall(r"Level \d", item) == ["Level 1", "Level 2"]
