"""That each disposal had two people, and did not come early.

Otherwise an administrator could hide a record by deleting it and appending a disposal.
"""

import datetime as dt

import orjson
from sqlalchemy import Connection

from calc.methodologies.retention import USUAL_YEARS, kept_until
from ledger.store import log
from ledger.store.checks.tally import Tally
from ledger.store.contents import BLOCKS

_CLOCKS_MAY_DIFFER = dt.timedelta(1)


class DisposalCheck:
    def __init__(self, connection: Connection, tally: Tally) -> None:
        self._connection, self._tally = connection, tally
        self._periods: dict[str, tuple[int, int]] = {}  # by methodology: its years, and its entry
        self._proposers: dict[int, str] = {}
        self._unclosed: dict[int, int] = {}  # by proposal, its first list

    def take(self, entry: log.Entry) -> None:
        payload = entry.payload
        if entry.kind == "methodology":
            for body in BLOCKS.get(self._connection, [payload["digest"]]).values():
                years = int(orjson.loads(body)["retention_years"])
                self._periods.setdefault("{name}@{version}".format(**payload), (years, entry.seq))
        elif entry.kind == "disposal_proposal":
            self._proposers[entry.seq] = entry.actor
        elif entry.kind == "disposal":
            self._unclosed.setdefault(payload["proposal"], entry.seq)
            self._check(entry)
        elif entry.kind in ("disposal_approval", "disposal_rejection"):
            self._proposers.pop(payload["proposal"], None)
            if entry.kind == "disposal_approval":
                self._unclosed.pop(payload["proposal"], None)

    def finish(self) -> None:
        for seq in self._unclosed.values():
            self._tally.add("entry", seq, "It is a disposal with no approval.")

    def _check(self, entry: log.Entry) -> None:
        if self._proposers.get(entry.payload["proposal"], entry.actor) == entry.actor:
            self._tally.add("entry", entry.seq, "It is a disposal that no second person proposed.")
        if entry.day > dt.datetime.now(dt.UTC).date() + _CLOCKS_MAY_DIFFER:
            self._tally.add("entry", entry.seq, "It is a disposal dated in the future.")
        longest = max((years for years, _ in self._periods.values()), default=USUAL_YEARS)
        claimed, logged = self._periods.get(entry.payload["methodology"], (longest, 0))
        for row in log.stored(self._connection, entry.payload["entries"]):
            could_be_its_own = logged < row.seq and row.kind != "import"
            until = kept_until(log.day_of(row.time), claimed if could_be_its_own else longest)
            if row.kind not in log.DISPOSABLE or row.seq > entry.seq:
                self._tally.add("payload", row.seq, f"Entry {entry.seq} may not dispose of it.")
            elif entry.day <= until:
                problem = f"It was disposed of on {entry.day}, and was to be kept until {until}."
                self._tally.add("payload", row.seq, problem)
            elif row.packed is not None:
                self._tally.add("payload", row.seq, "It was disposed of, and is still there.")
