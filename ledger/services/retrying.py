"""Doing a request once, however often it is sent."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import NamedTuple

from attrs import evolve
from sqlalchemy import Connection

from calc.canonical import Document, canonical_text_json, digest_of
from ledger.errors import LedgerError
from ledger.services.context import Context
from ledger.store import requests

_LONGEST_KEY = 200


class Request(NamedTuple):
    key_digest: str  # of the user and the key, so that two users' keys never meet
    operation: str
    arguments_digest: str

    def check_against(self, earlier: "Request") -> None:
        if self != earlier:
            message = "That idempotency key was used for another request. Use a new key for this."
            raise LedgerError("KEY_REUSED", message)


class Outcome(NamedTuple):
    ids: Sequence[str]
    repeated: bool


class _Repeated(Exception):
    def __init__(self, payload: Document) -> None:
        self.payload = payload


def request_of(context: Context, key: str, operation: str, arguments: bytes) -> Request:
    if not 0 < len(key) <= _LONGEST_KEY or not key.isprintable():
        message = f"An idempotency key is 1 to {_LONGEST_KEY} printable characters, such as a UUID."
        raise LedgerError("BAD_ARGUMENT", message)
    own = canonical_text_json([context.actor.name, key])
    return Request(digest_of(own), operation, digest_of(arguments))


def once(
    context: Context, request: Request | None, work: Callable[[Context], Sequence[str]]
) -> Outcome:
    """`work` gives the ids of what it made or changed, and a retry gets the same ids back.

    A refusal records nothing, so its key can be used again.
    """
    if request is None:
        return Outcome(work(context), repeated=False)

    def check(connection: Connection) -> None:
        if payload := requests.find(connection, request.key_digest):
            raise _Repeated(payload)

    try:
        with context.database.reading() as connection:
            check(connection)
        with ExitStack() as stack:
            database = requests.Prolonged(context.database, stack, check)
            ids = list(work(evolve(context, database=database)))
            with database.writing() as connection:
                requests.add(connection, context.actor.name, request._asdict() | {"ids": ids})
    except _Repeated as earlier:
        request.check_against(Request(*(earlier.payload[name] for name in Request._fields)))
        return Outcome(earlier.payload["ids"], repeated=True)
    return Outcome(ids, repeated=False)
