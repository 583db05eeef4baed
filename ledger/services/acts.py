"""An entry of the log as somebody's act: a hold, a disposal or a revocation shows these."""

from attrs import frozen

from ledger.store import log


@frozen(kw_only=True)
class Act:
    """Who did something, when, and why."""

    by: str
    at: str
    reason: str | None

    @classmethod
    def of(cls, entry: log.Entry) -> "Act":
        return cls(by=entry.actor, at=entry.time, reason=entry.payload["reason"])
