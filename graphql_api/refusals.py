"""What a caller may be told of a failure."""

import attrs

from ledger.errors import LedgerError

UNAVAILABLE = "UNAVAILABLE"
INTERNAL = "INTERNAL"
# The services word these for an operator, with paths and the database's own messages.
_NOT_FOR_CALLERS = {
    "STORE_FAILED": (UNAVAILABLE, "The ledger cannot be reached. Try again later."),
    "BAD_DATABASE": (UNAVAILABLE, "The ledger cannot be reached. Try again later."),
    "UNKNOWN_SCHEMA": (UNAVAILABLE, "The ledger needs a newer release of the server."),
    "KEY_MISSING": ("KEY_MISSING", "The server does not have the ledger's private key."),
    "WRITE_FAILED": ("WRITE_FAILED", "The server could not write a file."),
}


def for_callers(error: BaseException) -> LedgerError:
    """The error itself where it is a plain refusal, and else a stand-in that shows nothing."""
    if not isinstance(error, LedgerError):
        return LedgerError(INTERNAL, "The server failed. Its log has the cause.")
    if error.code in _NOT_FOR_CALLERS:
        code, message = _NOT_FOR_CALLERS[error.code]
        return LedgerError(code, f"{message} The server's log has the cause.")
    if error.code == "DAMAGED" and error.__cause__:
        return LedgerError(error.code, "The ledger is damaged. Restore it from a backup.")
    return error


def as_json(error: LedgerError) -> dict[str, object]:
    problems = {"problems": list(map(attrs.asdict, error.problems))} if error.problems else {}
    return {"message": error.message, "extensions": {"code": error.code, **problems}}
