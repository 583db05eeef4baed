"""Every real file imports, and gives the values that can be read off it."""

import pytest

from tests.markets import read

# For each file: a subject, and some fields of one of its rows.
READ_OFF = {
    "cbr-daily.xml": ("JPY", {"date": "2022-03-15", "rate": "0.994486"}),  # 99,4486 for 100
    "cbr-dynamic.xml": ("USD", {"date": "2026-10-14", "rate": "83.8675"}),
    "cbr-key-rate.xml": ("", {"date": "2026-04-24", "series": "KEY_RATE", "rate": "15"}),
    "cbr-ruonia.csv": ("", {"date": "2026-04-01", "series": "RUONIA", "rate": "14.89"}),  # 4/1/26
    "iss-bondization-amortising.json": ("RU000A0JR4U9", {"date": "2028-10-30", "principal": "125"}),
    "iss-bondization-offers.json": ("RU000A0JS4Z7", {"date": "2023-03-02", "offer_price": "100"}),
    "iss-coupons-pandas.csv": ("SU26226RMFS9", {"date": "2019-04-17", "coupon": "25.92"}),
    "iss-history-dollar-bonds.json": ("BYM000002410", {"board": "TQOD", "board_accrued": "9.0865"}),
    "iss-history-indices.json": ("RUCBITR1Y", {"close": "463.14", "duration_days": "178"}),
    "iss-history-ofz.json": ("SU26238RMFS4", {"date": "2026-08-25", "wap": "53.319"}),
    "iss-history-share.json": ("SBER", {"date": "2026-08-21", "trades": "109885", "wap": "271.72"}),
    "iss-securities.xml": ("FXUS", {"date": "2019-08-08", "value": "5652556"}),
    "ratings-ru.xlsx": (
        'АО "СПМК"',
        {"date": "2026-07-27", "agency": "Expert RA", "rating": "ruB+"},
    ),
}
EMPTY = "iss-securities-empty.xml"


@pytest.mark.parametrize("name", READ_OFF)
def test_a_file_gives_what_it_shows(data, name):
    subject, fields = READ_OFF[name]
    rows = [f.row for f in read((data / "formats" / name).read_bytes()).facts if f.name == subject]
    assert any(fields.items() <= row.items() for row in rows)


def test_the_folder_imports_whole_and_says_what_it_could_not_match(ledger, data):
    report = ledger.import_files(data / "formats", data / "market-2024-02-15/issuers.csv")
    added = {file.name.removeprefix("formats/") for file in report.files if file.added}
    assert added == {*READ_OFF, "issuers.csv"}
    said = {each.file: each.cause for each in report.warnings}
    assert (len(report.files), said[f"formats/{EMPTY}"]) == (
        len(added) + 1,
        "The file holds no rows.",
    )
    assert 'ООО "КИБЕРТЕХ", 1655475060' in said["formats/ratings-ru.xlsx"]
    assert "МЕДСИ" not in said["formats/ratings-ru.xlsx"]
