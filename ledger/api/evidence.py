"""The Python API's methods for proofs, verification and copies."""

from ledger.api.arguments import Day, File, Id, as_day, as_filter
from ledger.services.context import Context
from ledger.services.evidence import bundling, proving, signing, verifying


class Evidence:
    _context: Context

    def checkpoint(self, out: File | None = None) -> signing.Checkpoint:
        """Sign the log as it stands. The first use makes the key."""
        return signing.checkpoint(self._context, out)

    def proof(self, entry_id: Id | None = None, *, since: File | None = None) -> proving.Proof:
        """A new checkpoint, with proof that it includes an entry or extends an earlier one."""
        return proving.prove(self._context, entry_id, since)

    def keys(self, out: File | None = None) -> list[signing.Key]:
        """The public keys, oldest first. `out` gets them as `verify` reads them."""
        return signing.list_keys(self._context, out)

    def rotate_key(self, reason: str) -> signing.Key:
        return signing.rotate(self._context, reason)

    def verify(
        self, *, checkpoint: File | None = None, key: File | None = None
    ) -> verifying.Verification:
        """Check every table against the log, and the log against a checkpoint."""
        return verifying.verify(self._context, checkpoint, key)

    def rebuild(self, reason: str) -> verifying.Verification:
        """Make the projections and triggers again, and verify the result."""
        return verifying.rebuild(self._context, reason)

    def copy(self, destination: File) -> verifying.Copy:
        """Copy one snapshot to a new file or an empty database, and verify it there."""
        return verifying.copy(self._context, destination)

    def export_bundle(
        self,
        out: File,
        first: Day,
        last: Day,
        methodology: str | None = None,
        *,
        portfolio: str | None = None,
        instrument: str | None = None,
        checkpoint: File | None = None,
        source_files: bool = True,
    ) -> bundling.Bundle:
        """Write a span's valuations with all that they cite, for `ledger.verify_bundle`."""
        where = as_filter(None, portfolio, instrument, methodology)
        span = as_day(first), as_day(last)
        return bundling.export(
            self._context, out, *span, where, checkpoint=checkpoint, files=source_files
        )
