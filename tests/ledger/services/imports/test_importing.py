import json

import pytest

from ledger import LedgerError
from tests.markets import Market, analogue_market, day

pytestmark = pytest.mark.both_stores
FX = "date,currency,rate\n"
TRADING = "date,instrument,board,trades,wap\n"
POSITIONS = "date,portfolio,instrument,quantity\n"


def refused(ledger, *paths):
    with pytest.raises(LedgerError) as refusal:
        ledger.import_files(*paths)
    assert ledger.imports() == []
    return refusal.value.problems


def test_one_bad_file_imports_nothing_and_every_files_errors_are_reported(ledger, write):
    good, bad, worse = write(f"{FX}2024-02-15,USD,90"), write(f"{FX}2024-02-15,EUR,x"), write("?")
    assert [problem.file for problem in refused(ledger, good, bad, worse)] == [bad.name, worse.name]


def test_a_missing_path_is_named(ledger, tmp_path):
    assert "absent.csv" in refused(ledger, tmp_path / "absent.csv")[0].file


def test_an_import_that_changes_no_fact_adds_nothing(ledger, write, tmp_path, head):
    folder = analogue_market().write(tmp_path / "market")
    ledger.import_files(folder)
    respelled = write("wap,trades,instrument,date\n80.00,2,twin,14.02.2024")
    assert (ledger.import_files(folder).id, ledger.import_files(respelled).id, head()) == (
        None,
        None,
        1,
    )


def test_going_back_to_an_earlier_value_is_a_change(ledger, write):
    first, second = write(f"{FX}2024-02-15,USD,90"), write(f"{FX}2024-02-15,USD,91")
    assert [ledger.import_files(path).id for path in (first, second, first)] == ["1", "2", "3"]


def test_a_file_that_only_repeats_is_marked_so(ledger, write):
    old, new = write(f"{FX}2024-02-14,USD,90"), write(f"{FX}2024-02-15,USD,91")
    ledger.import_files(old)
    assert [file.added for file in ledger.import_files(old, new).files] == [False, True]
    (kept,) = [file for file in ledger.imports()[1].files if file.added]
    assert ledger.source_file(kept.digest) == new.read_bytes()


def test_two_values_for_one_key_are_refused_even_under_two_names(ledger, write):
    terms = write("instrument,isin\nS,RU0000000009")
    prices = write(f"{TRADING}2024-02-15,S,,1,10\n2024-02-15,RU0000000009,,1,11")
    (problem,) = refused(ledger, terms, prices)
    assert (problem.row, problem.column, "row 2" in problem.cause) == (3, "wap", True)


def test_two_values_for_one_key_are_found_across_a_long_run_of_repeats(ledger, write):
    rows = [f"2024-02-15,S,,1,{wap}\n" for wap in ["", 10, *[""] * 20, 11]]
    (problem,) = refused(ledger, write(TRADING + "".join(rows)))
    assert (problem.row, problem.column, "row 3" in problem.cause) == (24, "wap", True)


def test_a_boards_row_and_a_differing_row_for_all_boards_are_refused(ledger, write):
    prices = write(f"{TRADING}2024-02-15,S,TQBR,1,10\n2024-02-15,S,,1,11")
    assert refused(ledger, prices)[0].column == "wap"


def test_the_same_value_twice_is_accepted_but_not_the_same_position(ledger, write):
    twice = write(POSITIONS + "2024-02-15,P,S,5\n" * 2)
    assert "already held in row 2" in refused(ledger, twice)[0].cause
    assert ledger.import_files(write(FX + "2024-02-15,USD,90\n" * 2)).id == "1"


def pages(write, code="S"):
    columns = ["SECID", "BOARDID", "TRADEDATE", "NUMTRADES", "WAPRICE"]
    rows = [[code, "TQBR", str(day(-n)), 1, 100 + n] for n in reversed(range(250))]
    return [
        write(
            json.dumps(
                {
                    "history": {"columns": columns, "data": rows[start : start + 100]},
                    "history.cursor": {"columns": ["INDEX", "TOTAL"], "data": [[start, 250]]},
                }
            )
        )
        for start in (0, 100, 200)
    ]


@pytest.mark.fault("foykes/moex-dataset#6")
def test_all_pages_are_read(ledger, write, tmp_path):
    report = ledger.import_files(*pages(write), Market().share("S").hold("S").write(tmp_path / "m"))
    assert sum(file.facts for file in report.files if file.format == "moex_history") == 250
    assert ledger.value("2024-02-15", "primorye").valuations[0].price == 100


@pytest.mark.parametrize(("lost", "rows"), [(0, "1 to 100"), (1, "101 to 200"), (2, "201 to 250")])
@pytest.mark.fault("foykes/moex-dataset#6")
def test_a_missing_page_is_reported(ledger, write, lost, rows):
    held = pages(write)
    del held[lost]
    assert f"rows {rows} of 250" in refused(ledger, *held)[0].cause
    assert f"rows {rows} of 250" in refused(ledger, *held, *pages(write, "T"))[0].cause
    assert rows in ledger.import_files(*held, allow_partial=True).warnings[0].cause


def test_subjects_that_match_nothing_are_listed(ledger, write):
    ratings = write("date,subject,agency,rating\n2024-01-01,a,Fitch,B\n2024-01-01,Nobody,Fitch,B")
    (warning,) = ledger.import_files(ratings, write("instrument,issuer\nS,A")).warnings
    assert "(1): Nobody" in warning.cause


def test_a_retraction_brings_back_what_was_known_before(ledger, valued, write):
    mistake = ledger.import_files(write(f"{TRADING}2024-02-15,OTHER,,1,9")).id
    assert ledger.value("2024-02-15", "interprogress").recorded == 1
    ledger.retract(mistake, "a typing error")
    ledger.value("2024-02-15", "interprogress")
    (latest,) = ledger.valuations(instrument="OTHER")
    assert (latest.version, latest.digest) == (3, ledger.show(valued["OTHER"]).valuation.digest)
    assert ledger.imports()[1].retraction.reason == "a typing error"
    assert ledger.replay().matched == 5


@pytest.mark.parametrize(("which", "reason"), [(1, " "), (3, "why"), ("x", "why"), (2**70, "why")])
def test_a_retraction_needs_an_import_and_a_reason(ledger, valued, head, which, reason):
    before = head()
    with pytest.raises(LedgerError):
        ledger.retract(which, reason)
    assert head() == before


def test_an_import_is_retracted_once_and_can_be_made_again(ledger, write):
    rates = write(f"{FX}2024-02-15,USD,90")
    ledger.retract(ledger.import_files(rates).id, "why")
    with pytest.raises(LedgerError, match="already"):
        ledger.retract(1, "why")
    assert ledger.import_files(rates).id == "3"


def test_a_file_that_a_later_import_repeated_survives_the_retraction_of_the_first(ledger, write):
    market = [
        write("instrument,kind,currency\nS,share,RUB"),
        write(f"{TRADING}2024-02-15,S,,1,280"),
    ]
    holdings = [write(f"{POSITIONS}2024-02-15,P,S,{quantity}") for quantity in (1, 10, 100)]
    imports = [ledger.import_files(*market, holding).id for holding in holdings]
    for mistake in imports[:2]:
        ledger.retract(mistake, "a wrong quantity")
        (valuation,) = ledger.value("2024-02-15", "primorye").valuations
        assert valuation.fair_value == 28_000
    assert ledger.replay().matches


def test_a_repeat_does_not_override_a_correction_that_came_after_it(ledger, write):
    prices = write(f"{TRADING}2024-02-15,S,,1,280")
    ledger.import_files(prices)
    ledger.import_files(prices, write("instrument,kind,currency\nS,share,RUB"))
    ledger.import_files(
        write(f"{TRADING}2024-02-15,S,,1,290"), write(f"{POSITIONS}2024-02-15,P,S,1")
    )
    ledger.retract(1, "why")
    assert ledger.value("2024-02-15", "primorye").valuations[0].price == 290


@pytest.mark.parametrize(
    "text",
    [
        "instrument,face,as_of\nB,1000,\nB,500,2024-01-01",
        "instrument,date,coupon,as_of\nB,2025-01-01,5,\nB,2025-01-01,6,2024-01-01",
        "date,instrument,board,trades,bid\n2024-02-15,S,TQBR,1,\n2024-02-15,S,,1,9",
        "instrument,isin\nOLD,RU0000000009\nNEW,RU0000000009",
    ],
)
def test_a_file_whose_rows_overlay_each_other_adds_nothing_the_second_time(ledger, write, text):
    assert [ledger.import_files(write(text)).id for _ in range(2)] == ["1", None]


def test_two_versions_of_a_holding_or_schedule_are_refused_and_two_parts_are_not(ledger, write):
    def holding(*codes):
        return write(POSITIONS + "".join(f"2024-02-15,P,{code},1\n" for code in codes))

    def schedule(*days):
        return write("instrument,date,principal\n" + "".join(f"B,{day(n)},100\n" for n in days))

    assert "versions of the holding" in refused(ledger, holding("A", "B"), holding("A"))[0].cause
    assert "versions of the schedule" in refused(ledger, schedule(1, 9), schedule(1, 8))[0].cause
    assert ledger.import_files(holding("A"), holding("B"), schedule(1, 2), schedule(3)).id


def test_a_position_under_two_names_is_pointed_out(ledger, write):
    assert refused(ledger, write(f"{POSITIONS}2024-02-15,P,S,1\n2024-02-15,P,s,1"))
    terms = write("instrument,isin\nS,RU0000000009")
    both = write(f"{POSITIONS}2024-02-15,P,S,1\n2024-02-15,P,RU0000000009,1")
    assert "same security as S" in ledger.import_files(terms, both).warnings[-1].cause
    respelled = ledger.import_files(write(f"{POSITIONS}2024-02-15,p,S,1"))
    assert "two portfolios" in respelled.warnings[0].cause


def test_pages_of_two_securities_do_not_complete_each_other(ledger, write):
    assert len(refused(ledger, pages(write)[0], *pages(write, "T")[1:])) == 2


def test_the_empty_page_that_ends_a_download_is_no_gap(ledger, write):
    cursor = {"columns": ["INDEX", "TOTAL"], "data": [[300, 250]]}
    last = write(json.dumps({"history": {"columns": [], "data": []}, "history.cursor": cursor}))
    assert ledger.import_files(*pages(write), last).id == "1"
