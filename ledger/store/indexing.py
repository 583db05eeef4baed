"""Writing the index of valuations: the row and the names that each entry comes to."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping

from sqlalchemy import Connection, insert, select

from calc.canonical import Document
from calc.facts.kinds import fold
from calc.facts.rows import YES
from calc.monitoring import before_monitoring
from ledger.store import tables
from ledger.store.chains import Link, end, links
from ledger.store.inserting import insert_rows

VALUATION = tables.table(tables.Valuation)
NAME = tables.table(tables.SecurityName)
_TITLE = tables.table(tables.SecurityTitle)
_COLUMNS = VALUATION.c.keys()
_OF_THE_RESULT = ("status", "level", "currency", "price", "fair_value")
_LARGEST_SIZE = 2**63 - 1
CALLS_FOR_JUDGEMENT = ("JUDGEMENT_REQUIRED", "JUDGEMENT_NEEDED", "REGIME_SWITCH_PROPOSED")


class _Index:
    kind = "valuation"

    def chains(
        self, connection: Connection, on: dt.date, name: str, portfolios: Collection[str] | None
    ) -> dict[tuple[str, str], Link]:
        return links(connection, VALUATION, on, name, portfolios)

    def project(self, connection: Connection, sealed: Mapping[int, Document]) -> None:
        """Index valuation entries, given by sequence number."""
        if not sealed:
            return
        insert_rows(connection, VALUATION, [_as_stored(row_of(*each)) for each in sealed.items()])
        for table, names_of in NAMES.items():
            names = {name for payload in sealed.values() for name in names_of(payload["record"])}
            if names := names - {(name, of) for name, of in connection.execute(select(table))}:
                connection.execute(insert(table), name_rows(names))
        superseded = {p["supersedes"]: seq for seq, p in sealed.items() if p["supersedes"]}
        end(connection, VALUATION, "superseded_seq", superseded)

    def mark_voided(self, connection: Connection, voids: Mapping[int, int]) -> None:
        end(connection, VALUATION, "voided_seq", voids)


INDEX = _Index()


def row_of(seq: int, payload: Document) -> Document:
    record = payload["record"]
    position, result = record["position"], record["result"]
    on = dt.date.fromisoformat(record["date"])
    return {
        "seq": seq,
        "date": on,
        "methodology": record["methodology"]["name"],
        "methodology_version": record["methodology"]["version"],
        **{name: position[name] for name in ("portfolio", "instrument", "quantity")},
        "security": spellings(record)[0],
        "version": payload["version"],
        "digest": bytes.fromhex(payload["digest"]),
        **{name: result.get(name) for name in _OF_THE_RESULT},
        "before_monitoring": before_monitoring(record),
        "impaired": YES if any(w["code"] == "IMPAIRED" for w in record["warnings"]) else None,
        "day": on.toordinal(),
        "size": _size(result.get("fair_value")),
        "awaits": _awaits(record),
    }


def _as_stored(row: Document) -> tuple[object, ...]:
    row["date"] = row["date"].isoformat()
    return tuple(map(row.get, _COLUMNS))


def _size(amount: str | None) -> int:
    """It only sorts. Amounts too large for the column stay in the order recorded."""
    if amount is None:
        return -1
    whole, _, fraction = amount.lstrip("-").partition(".")
    return min(int(whole + fraction[:2].ljust(2, "0")), _LARGEST_SIZE)


def _codes_of(record: Document) -> list[tuple[str, str]]:
    known_as = spellings(record)
    return [(name, known_as[0]) for name in known_as]


def _titles_of(record: Document) -> list[tuple[str, str]]:
    title = record["security"].get("name")
    return [(fold(title), spellings(record)[0])] if title else []


NAMES = {NAME: _codes_of, _TITLE: _titles_of}


def name_rows(names: Iterable[tuple[str, str]]) -> list[Document]:
    return [{"name": name, "security": security} for name, security in sorted(names)]


def spellings(record: Document) -> list[str]:
    """The names of a record's security. It is indexed under the first."""
    security = record["security"]
    names = [security.get("isin"), security.get("code"), record["position"]["instrument"]]
    return [fold(name) for name in names if name]


def _awaits(record: Document) -> str | None:
    notices = (record["result"].get("reason", {}), *record["warnings"])
    codes = {notice.get("code") for notice in notices}
    return " ".join(code for code in CALLS_FOR_JUDGEMENT if code in codes) or None
