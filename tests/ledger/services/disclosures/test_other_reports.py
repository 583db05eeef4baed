"""The register, the report on adjustments, and the commands."""

from decimal import Decimal

from tests.ledger.services.disclosures.quarter import AUGUST, FIRST, JULY, LAST, OPENING, cells


def test_the_register_has_every_valuation_with_its_judgements(ledger, report):
    made = report("valuations")
    rows = [row for row in made["register"] if row["valuation"]]
    recorded = [v for day in (JULY, AUGUST, LAST) for v in ledger.valuations(date=day)]
    assert {(row["valuation"], row["digest"], Decimal(row["fair_value"])) for row in rows} == {
        (each.id, each.digest, each.fair_value) for each in recorded
    }
    dollar = next(row for row in rows if (row["date"], row["instrument"]) == (LAST, "DOLLAR"))
    assert cells([dollar], "quantity", "level", "currency", "price") == ["10 3 USD 93"]
    assert (
        "price 93, proposed by author and approved by approver: An appraisal."
        in dollar["judgements"]
    )
    # 826,780 of assets, −480 of liabilities and 4,550 that is carried at cost.
    assert cells(made["by_date"])[-1] == f"{LAST} 9 0 8140.00 8000.00 830850.00 846990.00"


def test_adjustments_bridge_the_base_value_to_the_fair_value(ledger, signed_in, report):
    author, approver = signed_in("one", "admin"), signed_in("two", "admin")
    for name, day, percent in (("DOWN", OPENING, 1), ("DOWN", LAST, 2), ("UP", LAST, 10)):
        about = {"instrument": name, "first": day, "last": day}
        approver.approve(author.propose("adjustment", percent, "A large block.", **about).id)
    for day in (OPENING, LAST):
        ledger.value(day, "interprogress")
    made = report("adjustments")
    # 1% of 20,000; then 2% of 19,800 and 10% of 7,800.
    assert [line for line in cells(made["bridge"]) if "total" not in line] == [
        f"1.1 {OPENING} P 774100.00 -200.00 773900.00",
        f"1.2 {LAST} P 846990.00 -1176.00 845814.00",
    ]
    assert (
        cells(made["by_adjustment"], "opening", "closing", "change")[0]
        == "-200.00 -1176.00 -976.00"
    )
    assert cells(made["by_position"], "instrument", "amount") == [
        "DOWN -396.00",
        "UP -780.00",
        ". -1176.00",
    ]
    assert "A large block." in made["by_position"][0]["reason"]


def test_the_commands(ledger, cli, tmp_path):
    asked = "--from", FIRST, "--to", LAST, "--methodology", "interprogress"
    made = cli("export", "ifrs13", *asked, "--out", "q3.xlsx", "--transfers", "end", "--lang", "ru")
    assert made.status == 0
    assert "Dates with no run 63" in " ".join(made.out.split())
    (listed,) = cli("export", "list", "--format", "json").json
    assert listed["digest"] in made.out
    assert (listed["parameters"]["transfers"], listed["parameters"]["language"]) == ("end", "ru")
    assert cli("export", "get", listed["id"], "--out", "again.xlsx").status == 0
    assert (tmp_path / "again.xlsx").read_bytes() == (tmp_path / "q3.xlsx").read_bytes()
    for command in (
        ("adjustments", *asked),
        ("valuations", *asked),
        ("restatements", "--since", listed["id"]),
        ("methodology", "--methodology", "primorye@1"),
    ):
        assert cli("export", *command, "--out", "a.html").status == 0
    assert len(cli("export", "list").out.splitlines()) == 1 + 5
    refused = cli("export", "ifrs13", *asked, "--out", "no.xlsx", "--strict")
    assert (refused.status, "Dates with no run: 63" in refused.err) == (2, True)


def test_the_register_shows_what_late_deals_left_unvalued(bank, report):
    bank.deal("20,2025-09-29,HELD,buy,5,50", "21,2025-09-29,DUE,buy,1,100")
    rows = [row for row in report("valuations")["register"] if row["reason"]]
    assert cells(rows, "date", "instrument", "status") == [
        f"{LAST} DUE not_valued",
        f"{LAST} HELD outdated",
    ]
