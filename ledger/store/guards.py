"""The triggers that keep the evidence append-only, in SQL that both databases take."""

from typing import NamedTuple

# A disposal deletes between its own entries and the one that closes it, in one transaction.
_NO_DISPOSAL = "coalesce((SELECT kind FROM entry ORDER BY seq DESC LIMIT 1), '') <> 'disposal'"
EVIDENCE = ("entry", "payload", "block", "source_file")


class Guard(NamedTuple):
    table: str
    action: str
    refused_when: str = "1 = 1"

    @property
    def name(self) -> str:
        return f"{self.table}_guard_{self.action.lower()}"

    @property
    def message(self) -> str:
        return f"{self.table} is append-only"


SHARED = (
    Guard("entry", "INSERT", "NEW.seq <> (SELECT coalesce(max(seq), 0) + 1 FROM entry)"),
    Guard("entry", "DELETE"),
    *(Guard(table, "DELETE", _NO_DISPOSAL) for table in EVIDENCE[1:]),
    *(Guard(table, "UPDATE") for table in EVIDENCE),
)
