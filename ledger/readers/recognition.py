"""Recognising a file's format from its content, and reading it."""

import codecs
import re
from collections.abc import Callable

from ledger.readers import cbr, iss, iss_gcurve, iss_history, iss_schedule, iss_snapshot
from ledger.readers.files import SourceFile
from ledger.readers.headers import plain_table
from ledger.readers.tables import Reading, Table, Unreadable
from ledger.readers.text import csv_rows, decode, is_blank, parse_json, parse_xml

# Each of the exchange's formats, the tables that mark it, and its reader.
_ISS_FORMATS: tuple[tuple[str, set[str], Callable[[iss.Answer, Reading], None]], ...] = (
    ("moex_history", {"history"}, iss_history.read),
    ("moex_schedule", set(iss_schedule.TABLES), iss_schedule.read),
    ("moex_gcurve", {"params"}, iss_gcurve.read),
    ("moex_snapshot", {"securities", "marketdata"}, iss_snapshot.read),
)
# One of the exchange's tables saved alone, known by a column that only it has.
_LONE_TABLES = {
    "coupondate": "coupons",
    "amortdate": "amortizations",
    "b1": "params",
    "tradedate": "history",
}
_ISS_CSV = re.compile(rb"\s*(history|params|securities|marketdata|coupons|amortizations);*\s*\n")


def read(file: SourceFile, *, keep_tables: bool = False) -> Reading:
    """Whatever is wrong with the file comes back among the reading's problems."""
    reading = Reading(file, tables=[] if keep_tables else None)
    try:
        _read(file.content, reading)
    except Unreadable as error:
        reading.sections.clear()
        reading.refuse(error.row, None, error.cause, error.remedy)
    if not reading.facts and not reading.problems:
        reading.warn(None, None, "The file holds no rows.", "Nothing was imported from it.")
    return reading


def _read(content: bytes, reading: Reading) -> None:
    content = content.removeprefix(codecs.BOM_UTF8)
    start = content.lstrip()[:1]
    if not start:
        raise Unreadable("The file is empty.", "Download or save it again.")
    if start == b"<":
        _read_xml(content, reading)
    elif start in b"{[":
        _read_iss(iss.from_json(parse_json(decode(content)), reading), reading)
    elif _ISS_CSV.match(content):
        _read_iss(iss.from_csv(decode(content)), reading)
    else:
        _read_csv(decode(content), reading)


def _read_xml(content: bytes, reading: Reading) -> None:
    root = parse_xml(content)
    if root.tag == "document":
        _read_iss(iss.from_xml(root, reading), reading)
    elif root.tag == "ValCurs":
        reading.format = "cbr_exchange_rates"
        cbr.read_exchange_rates(root, reading)
    elif root.tag == "Metall":
        reading.format = "cbr_metal_prices"
        cbr.read_metal_prices(root, reading)
    elif root.tag == "KeyRate" or root.find(".//{*}KeyRate") is not None:
        reading.format = "cbr_key_rate"
        cbr.read_key_rate(root, reading)
    else:
        cause = (
            f"The XML starts with {root.tag[:40]!r}. The nearest formats are the exchange's "
            "(document) and the Bank of Russia's (ValCurs, Metall, KeyRate)."
        )
        raise Unreadable(cause, "Download the data again: this may be an error page.")


def _read_iss(answer: iss.Answer, reading: Reading) -> None:
    for name, tables, reader in _ISS_FORMATS:
        if tables & answer.keys():
            reading.format = name
            reader(answer, reading)
            return
    wanted = "; ".join(f"{name} ({', '.join(sorted(tables))})" for name, tables, _ in _ISS_FORMATS)
    cause = f"It nearly matches the exchange's formats, but has none of their tables: {wanted}."
    raise Unreadable(cause, "Download one of those answers.")


def _read_csv(text: str, reading: Reading) -> None:
    rows: list[tuple[int, list[str]]] = []
    try:
        for line, cells in csv_rows(text, ","):
            rows += [] if is_blank(cells) else [(line, cells)]
    except Unreadable as error:
        if not rows:
            raise
        reading.refuse(error.row, None, error.cause, f"{error.remedy} No later row was checked.")
    if not rows:
        raise Unreadable("The file has no header.", "Save it again.")
    line, header = rows[0]
    table = Table(header, rows[1:])
    for column, name in _LONE_TABLES.items():
        if column in (cell.strip().lower() for cell in header):
            _read_iss({name: table}, reading)
            return
    plain = plain_table(header, line, reading)
    reading.format = plain.name
    plain.read(table, reading)
