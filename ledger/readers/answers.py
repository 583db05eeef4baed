"""Telling which answer of the exchange or of the central bank a file is."""

from collections.abc import Callable, Iterable
from xml.etree.ElementTree import Element

from ledger.readers import (
    cbr,
    iss,
    iss_csv,
    iss_description,
    iss_gcurve,
    iss_history,
    iss_schedule,
    iss_snapshot,
)
from ledger.readers.tables import Reading, Table, Unreadable

# Each of the exchange's formats, the tables that mark it, and its reader.
_ISS_FORMATS: tuple[tuple[str, set[str], Callable[[iss.Answer, Reading], None]], ...] = (
    ("moex_history", {"history"}, iss_history.read),
    ("moex_schedule", set(iss_schedule.TABLES), iss_schedule.read),
    ("moex_gcurve", {"params"}, iss_gcurve.read),
    ("moex_description", {"description"}, iss_description.read),
    ("moex_snapshot", {"securities", "marketdata"}, iss_snapshot.read),
)
# One table of an answer saved alone, known by columns that only it has.
_LONE_TABLES = {
    "coupons": {"coupondate"},
    "amortizations": {"amortdate"},
    "params": {"b1", "t1"},
    "history": {"tradedate", "secid"},
    "ruonia": {"dt", "ruo"},
}


def read_json(document: object, reading: Reading) -> None:
    _read_iss(iss.from_json(document, reading), reading)


def is_csv(start: str) -> bool:
    """Whether text that starts so is in the exchange's own form of CSV."""
    return iss_csv.starts_as_one(start)


def read_csv(text: str, reading: Reading) -> None:
    _read_iss(iss_csv.tables(text, reading), reading)


def read_xml(root: Element, reading: Reading) -> None:
    if root.tag == "document":
        _read_iss(iss.from_xml(root, reading), reading)
    elif said := cbr.error_in(root):
        raise iss.error_answer(said)
    elif root.tag == "ValCurs":
        reading.format = "cbr_exchange_rates"
        cbr.read_exchange_rates(root, reading)
    elif root.tag == "Metall":
        reading.format = "cbr_metal_prices"
        cbr.read_metal_prices(root, reading)
    elif cbr.answers_to(root, "KeyRate"):
        reading.format = "cbr_key_rate"
        cbr.read_key_rate(root, reading)
    elif cbr.answers_to(root, "Ruonia"):
        reading.format = "cbr_ruonia"
        cbr.read_ruonia(root, reading)
    else:
        cause = (
            f"The XML starts with {root.tag[:40]!r}. The nearest formats are the exchange's "
            "(document) and the Bank of Russia's (ValCurs, Metall, KeyRate, Ruonia)."
        )
        raise Unreadable(cause, "Download the data again: this may be an error page.")


def lone_table(header: Iterable[str]) -> str | None:
    """Which table of an answer has this header, if any."""
    names = {cell.strip().lower() for cell in header}
    return next((name for name, marks in _LONE_TABLES.items() if marks <= names), None)


def read_lone_table(name: str, table: Table, reading: Reading) -> None:
    if name == "ruonia":
        reading.format = "cbr_ruonia"
        cbr.read_ruonia_table(table, reading)
    else:
        _read_iss({name: table}, reading)


def _read_iss(answer: iss.Answer, reading: Reading) -> None:
    if iss_description.is_search(answer):
        reading.format = "moex_search"
        iss_description.read_search(answer, reading)
        return
    for name, tables, reader in _ISS_FORMATS:
        if tables & answer.keys():
            reading.format = name
            reader(answer, reading)
            return
    wanted = "; ".join(f"{name} ({', '.join(sorted(tables))})" for name, tables, _ in _ISS_FORMATS)
    cause = f"It nearly matches the exchange's formats, but has none of their tables: {wanted}."
    raise Unreadable(cause, "Download one of those answers.")
