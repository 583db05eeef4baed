"""Users, and how they are known."""

import strawberry

from graphql_api.describing import about
from graphql_api.types.judgements import Act


@strawberry.type(description="The user whose token came with the request.")
class Viewer:
    name: str = about("As it is recorded with each entry.")
    role: str = about("auditor, valuer, approver or admin.")
    permissions: list[str] = about("What the role allows, such as read, value or approve.")


@strawberry.type(description="A person, as an OpenID Connect provider names them.")
class Account:
    issuer: str = about("The provider's URL.")
    subject: str = about("The person's identifier there.")


@strawberry.type(description="A token, or an account. The token itself is not stored.")
class Credential:
    id: strawberry.ID = about("The entry that issued it.")
    account: Account | None = about("Null for a token.")
    status: str = about("active, expired or revoked. Expiry goes by today's clock.")
    issued_at: str = about("In UTC, as RFC 3339.")
    issued_by: str = about("The actor.")
    expires: str | None = about("In UTC, as RFC 3339. Null for never.")
    revoked: Act | None = about("Who revoked it.")


@strawberry.type(description="A person or program that may use the ledger.")
class User:
    name: str = about("As it is recorded with each entry.")
    role: str = about("auditor, valuer, approver or admin.")
    credentials: list[Credential] = about("In the order issued.")
