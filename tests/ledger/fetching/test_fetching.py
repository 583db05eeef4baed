"""What a fetch asks for, and what the ledger makes of it."""

import json
from datetime import date, timedelta
from pathlib import Path

import pytest

from calc.methodologies.loader import built_in
from ledger import Ledger, LedgerError
from ledger.fetching.reach import reach_of
from ledger.services.fetching.held import today
from tests.examples import examples, ran
from tests.ledger.fetching.services import DAY, Market, answer, with_rates

EVERY = ("RU000TEST014", "BAHT", "QUIET", "RU000TEST055", "FADED")
M = "interprogress"


def digests(ledger, methodology):
    return {each.instrument: each.digest for each in ledger.value(DAY, methodology).valuations}


def troubled(services):
    """The first try of some requests meets each kind of trouble in turn."""
    troubles = [
        lambda h: h.send(429, Retry_After="1"),
        lambda h: h.send(500, b"<html>Error</html>"),
        lambda h: h.send(200, b"<!DOCTYPE html><html>Try later</html>"),
        lambda h: h.send(200, h.usual()[:-9]),
        lambda h: h.send(200),
    ]

    def fault(handler):
        number = len(services.asked)
        return number % 7 == 0 and troubles[number // 7 % len(troubles)](handler)

    services.fault = fault


@pytest.mark.parametrize("methodology", [M, "garant-invest", "primorye", "baltinvest"])
def test_fetching_gives_the_digests_that_importing_gives(
    ledger, hold, services, positions, tmp_path, methodology
):
    held = EVERY if methodology == M else ("RU000TEST014", "QUIET", "RU000TEST055")
    with Ledger(tmp_path / "imported.db") as imported:
        imported.import_files(services.market.write(tmp_path / "files"), positions(*held))
        expected = digests(imported, methodology)
    hold(*held)
    troubled(services)
    ledger.fetch_all(DAY, methodology=methodology)
    assert digests(ledger, methodology) == expected
    assert sum(each.status == "valued" for each in ledger.valuations()) >= 2


def test_real_answers_give_the_digests_that_importing_them_gives(
    ledger, hold, services, positions, data, tmp_path
):
    def records(path):
        document = json.loads(path.read_bytes(), parse_float=str)
        return {
            name: [dict(zip(table["columns"], row, strict=True)) for row in table["data"]]
            for name, table in document.items()
        }

    held, market, on = ("RU0009029540", "SU26238RMFS4", "RU000A0JS4Z7"), Market(), "2026-08-21"
    for name, history in (("shares", "share"), ("bonds", "ofz")):
        snapshot = records(data / f"market-2024-02-15/{name}.json")
        codes = ("SBER", *held)
        market.securities[name] = [row for row in snapshot["securities"] if row["SECID"] in codes]
        market.marketdata[name] = [row for row in snapshot["marketdata"] if row["SECID"] in codes]
        market.history[name] = records(data / f"formats/iss-history-{history}.json")["history"]
    market.schedules[held[2]] = records(data / "formats/iss-bondization-offers.json")
    services.market, services.page_size = with_rates(market, [date(2026, 8, 20)]), 4
    with Ledger(tmp_path / "imported.db") as imported:
        imported.import_files(market.write(tmp_path / "files"), positions(*held))
        expected = imported.value(on, M).valuations
    hold(*held)
    ledger.fetch("cbr", on, on, M), ledger.fetch("moex", on, on, M, market=False)
    valued = ledger.value(on, M).valuations
    assert [each.digest for each in valued] == [each.digest for each in expected]
    assert {each.instrument: str(each.price) for each in valued}[held[0]] == "271.72"


def test_a_list_of_isins_is_valued_in_two_commands(cli, positions, services):
    assert cli("import", positions("RU000TEST055", "RU000TEST014")).status == 0
    value = ("value", "--date", DAY, "--methodology", M)
    assert "`--fetch` downloads" in cli(*value).out
    printed = cli(*value, "--fetch", "--format", "json")
    prices = [
        str(row["WAPRICE"])
        for rows in services.market.history.values()
        for row in rows
        if row["TRADEDATE"] == str(DAY) and row["SECID"] in ("BUSY", "STEEL")
    ]
    assert [(each["level"], each["price"]) for each in printed.json] == [(1, p) for p in prices]
    assert "--fetch" not in cli(*value).out


def test_the_readmes_list_of_isins_is_valued_in_two_commands(cli, write, monkeypatch):
    write("ISIN,Quantity\nRU000TEST055,100\nRU000TEST014,200", "list.csv")
    ran(examples("README.md", "sh")[2], cli, monkeypatch)
    listed = cli("list", "--format", "json").json
    assert [(each["portfolio"], each["level"]) for each in listed] == [("TRADING", 1)] * 2


@pytest.mark.both_stores
def test_a_second_run_asks_for_nothing(ledger, hold, services):
    hold("BUSY", "STEEL")
    assert all(report.imports for report in ledger.fetch_all(DAY))
    assert [(each.requests, each.imports) for each in ledger.fetch_all(DAY)] == [(0, [])] * 2


def test_only_the_new_days_are_asked_for_and_a_correction_stands(ledger, hold, services, write):
    hold("STEEL", day="2024-02-01")
    ledger.fetch("moex", "2024-02-09", methodology=M)
    ledger.import_files(write("date,instrument,board,trades,wap\n2024-02-13,STEEL,TQBR,70,98.5\n"))
    services.asked.clear()
    ledger.fetch("moex", DAY, methodology=M)
    spans = [path.split("?")[1][:31] for path in services.asked if "STEEL.json?from" in path]
    assert spans == ["from=2024-02-14&till=2024-02-15", "from=2024-02-10&till=2024-02-12"]
    assert str(ledger.value("2024-02-13", M).valuations[0].price) == "98.5"


def replaced(*reports):
    causes = (warning.cause for report in reports for warning in report.warnings)
    return [cause.partition("): ")[2] for cause in causes if "replaced yours" in cause]


def test_an_own_price_that_a_day_of_the_market_replaces_is_named(ledger, hold, write):
    hold("STEEL")
    own = write("date,instrument,board,trades,wap\n2024-02-15,RU000TEST055,TQBR,70,99.5\n")
    ledger.import_files(own)
    report = ledger.fetch("moex", DAY, methodology="garant-invest", market=True)
    assert replaced(report) == ["STEEL on 2024-02-15."]
    ledger.import_files(own)
    assert ledger.fetch("moex", DAY, methodology="garant-invest", market=True).imports == []
    assert str(ledger.value(DAY, M).valuations[0].price) == "99.5"


def test_an_own_rate_that_the_daily_rates_replace_is_named(ledger, hold, services, write):
    hold("BAHT")
    same = services.market.fx["EUR", date(2024, 2, 14)]
    ledger.import_files(write(f"date,currency,rate\n2024-02-14,USD,95\n2024-02-14,EUR,{same}\n"))
    assert replaced(*ledger.fetch_all(DAY, methodology="garant-invest")) == ["USD on 2024-02-14."]


def test_an_address_that_is_not_served_is_told_from_an_empty_answer(ledger, hold, services):
    hold("STEEL")
    services.fault = lambda handler: "metall" in handler.path and handler.send(404)
    causes = [warning.cause for warning in ledger.fetch("cbr", DAY, methodology=M).warnings]
    assert ["metal prices" in cause for cause in causes if "does not serve" in cause] == [True]


def test_without_its_cache_a_fetch_still_repeats_no_day_that_is_held(ledger, hold, services, db):
    hold("QUIET")
    ledger.fetch("moex", DAY, methodology="garant-invest")
    for path in Path(db).parent.rglob("*.fetch"):
        path.unlink()
    services.asked.clear()
    assert ledger.fetch("moex", DAY, methodology="garant-invest").imports == []
    assert services.count("date=2024-02") + services.count("bondization") == 0


def test_what_was_retracted_is_fetched_again(ledger, hold):
    hold("STEEL")
    for number in ledger.fetch("moex", DAY, methodology=M).imports:
        ledger.retract(number, "From the wrong server.")
    assert ledger.fetch("moex", DAY, methodology=M).imports
    assert ledger.value(DAY, M).valuations[0].level == 1


def test_refresh_brings_the_exchanges_own_correction(ledger, hold, services):
    hold("STEEL")
    ledger.fetch("moex", DAY, methodology=M)
    for row in services.market.history["shares"]:
        row["WAPRICE"] = 98.25 if row["TRADEDATE"] == str(DAY) else row["WAPRICE"]
    ledger.fetch("moex", DAY, methodology=M, refresh=True)
    assert str(ledger.value(DAY, M).valuations[0].price) == "98.25"


def test_the_unfinished_day_is_asked_for_again(ledger, hold, services, write):
    rows = services.market.history["shares"]
    rows.append(rows[0] | {"TRADEDATE": str(today())})
    ledger.import_files(write(f"date,working\n{today()},yes\n"))
    hold("STEEL")
    ledger.fetch("moex", today(), today() + timedelta(5), "garant-invest")
    services.asked.clear()
    assert ledger.fetch("moex", today(), methodology="garant-invest").last == today()
    assert services.count("/shares/securities/STEEL.json?iss.meta") == 1
    if today().weekday() < 5:
        assert services.count(f"STEEL.json?from={today()}&till={today()}") == 1


def test_an_empty_answer_is_not_taken_for_no_trades(ledger, hold, services):
    hold("STEEL")
    services.fault = lambda h: "STEEL.json?from" in h.path and h.send(200, answer(history=[]))
    report = ledger.fetch("moex", DAY, methodology=M, market=False)
    assert any("no rows of STEEL" in each.cause for each in report.warnings)
    assert "INCOMPLETE_HISTORY" in ledger.value(DAY, M).warnings
    services.fault = lambda _: False
    ledger.fetch("moex", DAY, methodology=M)
    assert ledger.value(DAY, M).valuations[0].level == 1


@pytest.mark.parametrize(
    ("held", "methodology", "market", "expected"),
    [
        ("BUSY", M, None, []),
        ("QUIET", M, None, ["bonds"]),
        ("QUIET", M, False, []),
        ("QUIET", "primorye", None, []),
        ("BUSY", "garant-invest", True, ["bonds", "shares"]),
    ],
)
def test_the_market_is_fetched_when_analogues_are_sought_or_it_is_asked_for(
    ledger, hold, services, write, held, methodology, market, expected
):
    hold(held)
    ledger.import_files(write("instrument,coupon_type\nPEER,fixed\nQUIET,fixed\n"))
    assert ledger.fetch("moex", DAY, None, methodology, market=market).markets == expected
    assert bool(services.count("bonds/securities.json?date=")) == bool(expected)
    assert bool(services.count("PEER/bondization")) == bool(expected)


def test_a_ledger_with_no_positions_takes_the_market_of_those_days(ledger, services):
    assert ledger.fetch("moex", "2024-02-09", "2024-02-12").markets == ["bonds", "shares"]
    days = [
        path.split("date=")[1][:10] for path in services.asked if "shares/securities.json?d" in path
    ]
    assert days == ["2024-02-12", "2024-02-09"]


def test_many_securities_take_a_new_day_as_one_of_the_market(ledger, hold, services):
    market, codes = services.market, [f"S{number}" for number in range(12)]
    steel = [row for row in market.history["shares"] if row["SECID"] == "STEEL"][-3:]
    market.history["shares"] = [row | {"SECID": code} for code in codes for row in steel]
    terms = market.securities["shares"][0] | {"ISIN": None}
    market.securities["shares"] = [terms | {"SECID": code} for code in codes]
    hold(*codes, day="2024-02-01")
    ledger.fetch("moex", "2024-02-14", methodology="primorye")
    services.asked.clear()
    ledger.fetch("moex", DAY, methodology="primorye")
    assert [path for path in services.asked if "markets/shares" in path] == [
        "/iss/history/engines/stock/markets/shares/securities.json?date=2024-02-15&iss.meta=off"
    ]


@pytest.mark.parametrize(
    ("methodology", "held", "analogues"),
    [
        (M, "2023-01-01", "2024-01-01"),  # 365 days to the last active day, and its window of 30
        ("baltinvest", "2023-01-01", "2023-01-01"),  # 12 months to the end of January
        ("primorye", "2023-02-01", None),  # a price of any age is sought over a year
    ],
)
def test_the_look_back_comes_from_the_methodology(methodology, held, analogues):
    reach = reach_of([built_in(f"{methodology}@1")], DAY)
    assert str(reach.held) == held
    assert analogues in (None, str(reach.analogues))


def test_the_pinned_methodology_sets_the_look_back(ledger, hold):
    hold("STEEL")
    assert len(ledger.fetch("cbr", DAY).methodologies) == 4
    ledger.pin("P", "primorye", "2024-01-01")
    assert ledger.fetch("cbr", DAY).methodologies == ["primorye@1"]


def test_contracts_bring_what_they_read_and_private_names_stay_at_home(
    ledger, hold, services, write
):
    contracts = (
        "instrument,type,underlying,underlying_kind,currency,expiry,counterparty,start\n"
        "SiH4,future,USD,,RUB,2024-03-21,,\n"
        "SECRET-1,forward,STEEL,security,RUB,2024-06-03,Bank,\n"
        "SECRET-2,option,RTSI,index,RUB,2024-06-03,Bank,\n"
        "SECRET-3,forward,JPY,,RUB,2024-06-03,Bank,\n"
        "SECRET-4,rate_swap,RUONIA,,RUB,2026-06-01,Bank,2021-06-01\n"
    )
    ledger.import_files(write(contracts), write("instrument,main_issue\nQUIET,PEER\n"))
    hold("SiH4", "QUIET", *(f"SECRET-{number}" for number in range(1, 5)))
    ledger.fetch("cbr", DAY, None, M), ledger.fetch("moex", DAY, None, M, market=False)
    for part in ("forts/securities/SIH4", "STEEL.json?from", "PEER.json?from", "RTSI", "RUSFAR3M"):
        assert services.count(part), part
    assert services.count("date_req1=17/05/2021&date_req2=15/02/2024&VAL_NM_RQ=R01820") == 1
    assert services.count("SECRET") == 0


def test_an_unknown_name_is_a_warning_and_stays_text_in_the_address(ledger, hold, services):
    hold("STEEL", "../../A?B=1#C/Д", "..")
    report = ledger.fetch("moex", DAY, methodology=M)
    assert any("has no terms of .., ../../A?B=1#C/Д" in each.cause for each in report.warnings)
    assert services.count("/iss/securities/..%2F..%2FA%3FB%3D1%23C%2F%D0%94.json?") == 1
    assert all(path.startswith("/iss/") and "/../" not in path for path in services.asked)


def test_a_currency_that_the_bank_does_not_quote_is_a_warning(ledger, hold, services, write):
    ledger.import_files(write("instrument,kind,currency\nX,share,ZZZ\n"))
    hold("X")
    assert any("no rate of ZZZ" in each.cause for each in ledger.fetch("cbr", DAY).warnings)
    assert services.count("XML_daily") == 1


def test_the_banks_own_terms_and_schedule_are_left_as_they_are(ledger, hold, services, write):
    ledger.import_files(
        write("instrument,kind,isin,issuer\nBUSY,bond,RU000TEST014,Ours\n"),
        write("issuer,tax_number\nOurs,7700000000\n"),
        write("instrument,date,principal\nBUSY,2026-06-01,1000\n"),
    )
    hold("BUSY")
    report = ledger.fetch("moex", DAY, methodology=M, refresh=True)
    assert services.count("bondization") == 0
    assert any("tax number 7700000000" in each.cause for each in report.warnings)
    assert (
        ledger.import_files(
            write("date,subject,agency,rating\n2024-01-01,7700000000,Fitch,BB\n")
        ).warnings
        == []
    )


def test_the_banks_own_issuer_wins_over_the_directorys(ledger, hold, write):
    ledger.import_files(write("instrument,issuer\nRU000TEST055,Ours\n"))
    hold("RU000TEST055")
    ledger.fetch("moex", DAY, methodology=M)
    paper = ledger.record(ledger.value(DAY, M).valuations[0].id)
    assert "Ours" in str(paper.inputs)
    assert "Maker" not in str(paper.inputs)


@pytest.mark.parametrize(
    "unserved",
    ["/iss/securities.json /iss/securities/STEEL /securities/STEEL.json?iss", "zcyc index"],
)
def test_a_service_that_lacks_some_addresses_still_gives_a_price(ledger, hold, services, unserved):
    hold("RU000TEST055")
    services.fault = lambda h: any(part in h.path for part in unserved.split()) and h.send(404)
    ledger.fetch("moex", DAY, methodology=M)
    assert ledger.value(DAY, M).valuations[0].level == 1


def test_raw_answers_are_kept_under_their_requests_without_credentials(ledger, hold, services):
    hold("STEEL")
    seen = set()
    services.fault = lambda handler: seen.add(handler.headers["Authorization"])
    place = services.url.removeprefix("http://")
    report = ledger.fetch("moex", DAY, methodology=M, base_url=f"http://ann:s3cret@{place}/iss/")
    assert seen == {"Basic YW5uOnMzY3JldA=="}
    assert len(report.files) > 5
    for file in report.files:
        assert ledger.source_file(file.digest) == services.sent[file.name.removeprefix(place)]
    assert ledger.verify().ok


def test_an_answer_with_a_bad_cell_is_left_out_and_the_rest_is_imported(ledger, hold, services):
    hold("STEEL", "BUSY")
    services.market.history["shares"][3]["VOLUME"] = "many"
    with pytest.raises(LedgerError, match="Other answers are recorded as imports") as refusal:
        ledger.fetch("moex", DAY, methodology=M, market=False)
    assert [problem.column for problem in refusal.value.problems] == ["VOLUME"]
    assert [each.level for each in ledger.value(DAY, M).valuations] == [1, None]


def test_it_takes_the_permission_to_import(signed_in, services):
    with pytest.raises(LedgerError, match="may not import"):
        signed_in("olga", "auditor").fetch("cbr", DAY)
    assert services.asked == []


def test_the_command_prints_text_or_json(cli, services):
    command = ("fetch", "cbr", "--from", "2024-02-12", "--to", DAY, "--base-url", services.url)
    assert "Recorded as import" in cli(*command).out
    report = cli(*command, "--format", "json").json
    assert (report["service"], report["requests"], report["imports"]) == ("cbr", 0, [])


@pytest.mark.parametrize(
    "bad",
    [
        "--base-url file:///etc",
        "--base-url http://",
        "--base-url http://127.0.0.1:99999",
        "--rate 0",
        "--rate nan",
        "--timeout -1",
        "--retries -1",
        "--to 2024-01-01",
        "--from 2299-01-01",
        "--methodology none",
        "--portfolio none",
    ],
)
def test_a_bad_argument_is_refused_before_any_request(cli, services, bad):
    assert cli("fetch", "moex", "--from", DAY, *bad.split()).status == 2
    assert services.asked == []


def test_a_damaged_cache_is_named(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("FAIRLEDGER_CACHE", str(tmp_path / "own"))
    cli("fetch", "cbr", "--from", DAY)
    (path,) = (tmp_path / "own").glob("*.fetch")
    path.write_bytes(b"x" * 5000)
    assert f"{path} cannot be used" in cli("fetch", "cbr", "--from", DAY).err
