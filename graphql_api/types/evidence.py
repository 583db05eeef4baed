"""Keys, checkpoints, proofs, and what verifying finds."""

import strawberry

from graphql_api.describing import about, resolver
from graphql_api.jobs.orders import Failure
from graphql_api.observing import told
from graphql_api.scalars import Count, Sequence
from graphql_api.types.papers import Notice
from ledger.services.evidence import proving


@strawberry.type(description="A public key that signs, or has signed, the log.")
class Key:
    id: strawberry.ID = about("The entry that records it.")
    key: str = about("As `fairledger verify --key` reads it.")
    current: bool = about("Whether it signs now.")
    reason: str | None = about("Why it took over from the one before.")
    recorded_at: str = about("In UTC, as RFC 3339.")
    recorded_by: str = about("The actor.")


@strawberry.type(description="The log at one size, as the root of its Merkle tree.")
class Checkpoint:
    origin: str = about("The log's name. A copy has the same, and no other log does.")
    size: Sequence = about("How many entries it covers.")
    root: str = about("In base64.")
    note: str | None = about("The signed text, for an auditor to keep.")
    key: str | None = about("The public key that verifies the note.")

    @resolver("Why there is no note.", Notice | None)
    @staticmethod
    def unsigned(root: proving.Attestation) -> object:
        return root.unsigned and Failure.of(told(root.unsigned))


@strawberry.type(description="Hashes that lead to a checkpoint's root, as in RFC 9162.")
class Proof:
    checkpoint: Checkpoint = about("What they lead to.")
    header: str | None = about("The entry's header, which is its leaf in the tree.")
    inclusion: list[str] | None = about("From that leaf, in base64.")
    earlier_size: Sequence | None = about("Of the earlier checkpoint.")
    consistency: list[str] | None = about("From the earlier checkpoint's root, in base64.")


@strawberry.type(description="Something that is not as the log says it should be.")
class Discrepancy:
    where: str = about("A table; or else database, checkpoint or key.")
    item: str | None = about("The row's key, or a trigger's name.")
    problem: str = about("What is wrong.")


@strawberry.type(description="Every table checked against the log.")
class Verification:
    ok: bool = about("Whether nothing was found.")
    findings: list[Discrepancy] = about("The first few in each place.")
    origin: str | None = about("The log's name.")
    size: Sequence = about("How many entries were checked.")
    root: str | None = about("Of the Merkle tree, in base64.")
    disposed: Count = about("Entries of which only the hash remains.")
    blocks: Count = about("Blocks of inputs that were checked.")
    files: Count = about("Source files that were checked.")
    keys: list[str] = about("The public keys that were trusted.")
    keys_from: str = about("given, or log where none was given.")
    checkpoint_size: Sequence | None = about("Of the checkpoint that was given.")


@strawberry.type(description="Valuations with all that they cite, to verify with no ledger.")
class Bundle:
    valuations: Count = about("How many were chosen, of every version.")
    disposed: Count = about("Records of the span that are past their retention and gone.")
    entries: Count = about("Entries of the log in it.")
    blocks: Count = about("Blocks of inputs in it.")
    files: Count = about("Source files in it.")
    origin: str = about("The log's name.")
    size: Sequence = about("Of the log, when it was signed.")
    root: str = about("Of the Merkle tree, in base64.")
    key: str = about("The public key that verifies it.")
