"""Saying what an id names, to someone who took it for another kind of entry."""

from sqlalchemy import Connection

from ledger.errors import LedgerError
from ledger.services.context import sequence_number
from ledger.store import log
from ledger.store.database import horizon

# What each kind is called, and the command that gives such things.
_KINDS = {
    "valuation": ("a valuation", "show {}"),
    "monitoring": ("a record of monitoring", "show {}"),
    "calibration": ("a record of a calibration", "show {}"),
    "journal": ("a record of a journal", "show {}"),
    "void": ("the voiding of a record", None),
    "import": ("an import", "imports"),
    "retraction": ("the retraction of an import", "imports"),
    "methodology": ("a methodology", "methodology list"),
    "review": ("the review of a methodology", None),
    "pin": ("a pin", "methodology pins"),
    "proposal": ("a judgement", "judgement show {}"),
    "approval": ("the approval of a judgement", "judgement history"),
    "rejection": ("the rejection of a judgement", "judgement history"),
    "withdrawal": ("the withdrawal of a judgement", "judgement history"),
    "user": ("a user", "user list"),
    "credential": ("a user's credential", "user list"),
    "revocation": ("the revocation of a credential", "user list"),
    "key": ("a signing key", "key list"),
    "export": ("an export", "export list"),
    "hold": ("a hold", "hold list"),
    "release": ("the release of a hold", "hold list"),
    "disposal_proposal": ("a proposed disposal", "disposal list"),
    "disposal": ("part of a disposal", "disposal list"),
    "disposal_approval": ("the approval of a disposal", "disposal list"),
    "disposal_rejection": ("the rejection of a disposal", "disposal list"),
    "rebuild": ("a rebuilding of the projections", None),
    "request": ("the receipt of a request to the API", None),
}


def not_found(connection: Connection, identifier: str, wanted: str, listed_by: str) -> LedgerError:
    """The refusal of an id that names no `wanted`. `listed_by` is the command that has its ids."""
    seq = sequence_number(identifier) or 0
    row = next(log.stored(connection, [seq]), None) if seq <= horizon(connection) else None
    if row is None or row.kind not in _KINDS:
        message = f"There is no {wanted} {identifier!r}. `fairledger {listed_by}` shows the ids."
    else:
        name, command = _KINDS[row.kind]
        remedy = f"See `fairledger {(command or listed_by).format(seq)}`"
        remedy += "." if command else f" for the ids of {wanted}s."
        message = f"Entry {seq} is {name}, not a {wanted}. {remedy}"
    return LedgerError("NOT_FOUND", message)
