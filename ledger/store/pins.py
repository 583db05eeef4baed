"""Which version of a methodology each portfolio is bound to, and from when."""

import datetime as dt
from typing import NamedTuple

from sqlalchemy import Connection, insert, select

from ledger.store import log, tables
from ledger.store.database import horizon

_PIN = tables.table(tables.Pin)


class StoredPin(NamedTuple):
    seq: int
    portfolio: str
    first: dt.date
    methodology: str  # name@version


def add(
    connection: Connection, actor: str, portfolio: str, first: dt.date, name: str, version: int
) -> int:
    payload = {"portfolio": portfolio, "from": str(first), "name": name, "version": version}
    (entry,) = log.append(connection, "pin", actor, [payload])
    row = {"portfolio": portfolio, "first": first, "methodology": name}
    connection.execute(insert(_PIN), row | {"seq": entry.seq, "methodology_version": version})
    return entry.seq


def every(connection: Connection) -> list[StoredPin]:
    """In the order in which they take over: by portfolio, date, and then entry."""
    rows = connection.execute(select(_PIN).where(_PIN.c.seq <= horizon(connection)))
    found = [
        StoredPin(r.seq, r.portfolio, r.first, f"{r.methodology}@{r.methodology_version}")
        for r in rows
    ]
    return sorted(found, key=lambda pin: (pin.portfolio, pin.first, pin.seq))


def in_force(connection: Connection, on: dt.date) -> dict[str, StoredPin]:
    return {pin.portfolio: pin for pin in every(connection) if pin.first <= on}
