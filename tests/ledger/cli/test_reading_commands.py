import pytest

from ledger.cli.paper_words import RUSSIAN

JSON = ("--format", "json")
DAY = "2024-02-15"
CORRECTION = "date,instrument,trades,wap\n2024-02-14,TWIN,2,75"


@pytest.fixture
def corrected(ledger, valued, write):
    """TWIN's price is corrected, which moves BOND too, and OTHER is no longer held."""
    ledger.import_files(write("date,currency,rate\n2010-01-11,CHF,29", "unread.csv"))
    correction = ledger.import_files(write(CORRECTION, "fix.csv")).id
    held = f"date,portfolio,instrument,quantity\n{DAY},P,BOND,10\n{DAY},P,TWIN,11"
    ledger.import_files(write(held, "held.csv"))
    new = {each.instrument: each.id for each in ledger.value(DAY, "interprogress").valuations}
    return new | {"import": correction}


@pytest.mark.parametrize("command", ["list", "findings"])
def test_an_entry_that_is_yet_to_come_is_refused(cli, valued, head, command):
    assert cli(command, "--as-of", head()).status == 0
    for seq in (head() + 1, 2**63 - 1):
        refused = cli(command, "--as-of", seq)
        assert (refused.status, f"There is no entry {seq} yet" in refused.err) == (2, True)
    assert "--as-of ENTRY" in cli(command, "--help").out


def test_a_paper_that_no_longer_stands_says_so_under_its_heading(cli, valued, corrected):
    def third(record, *options):
        return cli("show", record, *options).out.splitlines()[2]

    assert third(valued["TWIN"]).startswith(f"SUPERSEDED by record {corrected['TWIN']}.")
    assert third(valued["TWIN"], "--lang", "ru").startswith(f"ЗАМЕНЕНА записью {corrected['TWIN']}")
    assert third(valued["OTHER"]).startswith("VOIDED")
    assert third(valued["OTHER"], "--lang", "ru").startswith("АННУЛИРОВАНА")
    assert third(corrected["TWIN"]) == ""


def test_a_new_version_says_what_changed_and_which_file_brought_it(cli, valued, corrected):
    paper = cli("show", corrected["TWIN"]).out
    assert f"Changed since record {valued['TWIN']}" in paper
    assert "fair value: 8000.00 → 8250.00" in paper
    assert f"brought by import {corrected['import']}: fix.csv row 2" in paper
    for code, files in (("TWIN", ["fix.csv", "held.csv"]), ("BOND", ["fix.csv"])):
        sources = cli("show", corrected[code], *JSON).json["revision_sources"]
        assert [each["file"] for each in sources][: len(files)] == files
    assert cli("show", valued["TWIN"], *JSON).json["revision"] is None


def test_an_id_of_another_kind_is_named_for_what_it_is(cli, valued):
    for command in ("show", "replay", "restate"):
        assert "1 is an import, not a valuation. See `fairledger imports`" in cli(command, 1).err
    assert f"See `fairledger show {valued['BOND']}`" in cli("judgement", "show", valued["BOND"]).err
    assert "There is no valuation '999'" in cli("show", 999).err


def test_an_empty_list_tells_of_the_versions_that_no_longer_stand(cli, ledger, valued, write):
    for version in (1, 2):
        own = f'name = "own"\nversion = {version}\nextends = "interprogress@1"'
        ledger.add_methodology(write(own, f"own{version}.toml"))
    last = ledger.value(DAY, "own@1").valuations[-1].id
    ledger.value(DAY, "own@2")
    said = cli("list", "--methodology", "own@1").out
    assert all(each in said for each in ("3 superseded.", f"`--as-of {last}`", f"`show {last}`"))
    assert len(cli("list", "--methodology", "own@1", "--as-of", last, *JSON).json) == 3
    assert cli("list", "--methodology", "own@1", *JSON).json == []
    assert cli("list", "--methodology", "own@2", "--as-of", last).out == "No valuation matches.\n"


def test_an_appendix_is_named_in_russian_for_display_only(cli, ledger, valued):
    bond = ledger.value(DAY, "baltinvest").valuations[1].id
    for command in (
        ("show", bond),
        ("methodology", "show", "baltinvest"),
        ("monitor", "--date", DAY, "--methodology", "baltinvest"),
        ("findings",),
    ):
        printed = cli(*command, "--lang", "ru").out
        assert ("Прил. " in printed, "App. " in printed) == (True, False), command
    assert "App. " in cli("show", bond, "--lang", "ru", *JSON).out


def test_a_russian_sentence_has_the_places_of_the_english_one():
    assert [each for each in RUSSIAN if each.count("{}") != RUSSIAN[each].count("{}")] == []
