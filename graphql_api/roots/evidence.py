"""Checkpoints and proofs; retention and holds; users."""

from types import SimpleNamespace
from typing import Annotated

import strawberry
from attrs import asdict

from graphql_api.describing import about, argument
from graphql_api.request import Reading
from graphql_api.roots import arguments as a
from graphql_api.roots.declaring import Call, Payload, mutation, query
from graphql_api.scalars import Sequence
from graphql_api.types.evidence import Checkpoint, Key, Proof
from graphql_api.types.retention import Disposal, Hold, Retention
from graphql_api.types.users import User, Viewer
from ledger.errors import LedgerError
from ledger.services import queries
from ledger.services import users as people
from ledger.services.evidence import proving, signing
from ledger.services.retention import disposing, terms
from ledger.services.retention import holds as legal


@strawberry.type(description="A signed checkpoint, or why there is none.")
class CheckpointPayload(Payload):
    checkpoint: Checkpoint | None = about("Null if it was refused.")


@strawberry.type(description="A hold as it now stands, or why nothing was done.")
class HoldPayload(Payload):
    hold: Hold | None = about("Null if it was refused.")


@query(Sequence, as_of=False)
def latest_entry(reading: Reading) -> object:
    """The size of the log. Pass it as `asOf` to make several answers agree, now or later."""
    return queries.latest_entry(reading.context)


@query(Checkpoint | None)
def checkpoint(reading: Reading) -> object:
    """The log's root. It is signed unless `asOf` is given. Null for an empty log."""
    return proving.attest(reading.context)


@query(Proof | None)
def proof(
    reading: Reading,
    id: Annotated[strawberry.ID | None, argument("The entry to prove.")] = None,
    since: a.Note = None,
) -> object:
    """That the log includes an entry, or extends an earlier checkpoint, or both."""
    if id is None and since is None:
        raise LedgerError("BAD_ARGUMENT", "Give `id`, `since`, or both.")
    attested = proving.attest(reading.context, id, a.content_of(since))
    return attested and SimpleNamespace(**asdict(attested.proof) | {"checkpoint": attested})


@query(list[Key])
def keys(reading: Reading) -> object:
    """The public keys that have signed the log, oldest first."""
    return signing.list_keys(reading.context)


@query(list[Hold])
def holds(reading: Reading) -> object:
    """Every legal hold, released ones too."""
    return legal.list_holds(reading.context)


@query(list[Disposal])
def disposals(reading: Reading) -> object:
    """Every proposal to dispose of records."""
    return disposing.list_disposals(reading.context)


@query(Retention, as_of=False)
def retention(reading: Reading, scope: a.Within = None) -> object:
    """What is kept until when, as it stands today. It reads every record."""
    return terms.report(reading.context, a.scope_of(scope))


@query(Viewer, as_of=False)
def me(reading: Reading) -> object:
    """Who you are signed in as."""
    return reading.context.actor


@query(list[User])
def users(reading: Reading) -> object:
    """Who has had access, and in what role."""
    return people.list_users(reading.context)


@mutation(CheckpointPayload)
def sign_checkpoint(call: Call) -> object:
    """Sign the log as it stands. The first makes the ledger's key, which takes admin."""
    signing.ensure_key(call.context)
    attested = proving.attest(call.context)
    if attested and attested.unsigned:
        raise attested.unsigned
    return attested


@mutation(HoldPayload)
def place_hold(call: Call, reason: a.Reason, scope: a.Within = None) -> object:
    """Keep some records from disposal. Takes approver or admin."""
    ids = call.once(lambda context: [legal.place(context, a.scope_of(scope), reason).id])
    return next(each for each in legal.list_holds(call.context) if each.id in ids)


@mutation(HoldPayload)
def release_hold(call: Call, id: a.Id, reason: a.Reason) -> object:
    """End a hold. Takes approver or admin."""
    ids = call.once(lambda context: [legal.release(context, id, reason).id])
    return next(each for each in legal.list_holds(call.context) if each.id in ids)
