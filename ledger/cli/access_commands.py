"""The commands for users, their credentials, and the server."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click

from ledger.cli.options import Invocation, reason_option, shared_options
from ledger.cli.terminal import table

if TYPE_CHECKING:
    from ledger.services.users import NewUser, User

_days = click.option("--days", type=int, help="It expires after so many. Default: never.")
_sso = click.option(
    "--sso", nargs=2, metavar="ISSUER SUBJECT", help="An account of single sign-on, not a token."
)


@click.group()
def user() -> None:
    """Manage users and their tokens."""


@user.command("add")
@click.argument("name")
@click.option("--role", required=True, help="auditor, valuer, approver or admin.")
@_days
@_sso
@shared_options
def add(call: Invocation, name: str, role: str, **options: Any) -> None:
    """Add a user, and print the token, once."""
    added = call.ledger.add_user(name, role, **options)
    call.print(added, lambda new: _issued(f"Added {new.name} as {new.role}.", new))


@user.command("token")
@click.argument("name")
@_days
@_sso
@shared_options
def token(call: Invocation, name: str, **options: Any) -> None:
    """Give a user another token, and print it, once."""
    issued = call.ledger.issue_token(name, **options)
    call.print(issued, lambda new: _issued(f"{new.name} has credential {new.credential}.", new))


@user.command("revoke")
@click.argument("name")
@click.option("--credential", metavar="ID", help="Only this one. Default: all of the user's.")
@reason_option
@shared_options
def revoke(call: Invocation, name: str, reason: str, credential: str | None) -> None:
    """End a user's tokens, from the next request on."""
    call.print(call.ledger.revoke(name, reason, credential=credential), lambda one: _listed([one]))


@user.command("list")
@shared_options
def list_(call: Invocation) -> None:
    """List the users and their credentials."""
    call.print(call.ledger.users(), _listed)


def _issued(done: str, new: NewUser) -> list[str]:
    done += f" It expires at {new.expires}." * bool(new.expires)
    if new.token is None:
        return [f"{done} The user signs in through the provider."]
    return [f"{done} The token is shown only now:", new.token]


def _listed(users: Sequence[User]) -> Iterator[str]:
    rows = [
        (
            *(each.name, each.role, held.id, held.status, held.issued_at[:10], held.expires),
            f"{held.account.subject} at {held.account.issuer}" if held.account else "token",
        )
        for each in users
        for held in each.credentials
    ]
    header = ("User", "Role", "Credential", "Status", "Issued", "Expires", "Kind")
    yield from table([header, *rows], "<<><<<<") if rows else ["There are no users."]


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)
@click.option(
    "--allow-origin",
    "origins",
    multiple=True,
    metavar="URL",
    envvar="FAIRLEDGER_ALLOW_ORIGINS",
    help="A site whose pages may call the API. Default: none.",
)
@click.option(
    "--oidc-issuer",
    "issuer",
    metavar="URL",
    envvar="FAIRLEDGER_OIDC_ISSUER",
    help="Also take this provider's tokens.",
)
@click.option(
    "--oidc-audience",
    "audience",
    envvar="FAIRLEDGER_OIDC_AUDIENCE",
    help="What those tokens must be issued for.",
)
@shared_options
def serve(call: Invocation, host: str, port: int, **options: Any) -> None:
    """Serve the GraphQL API and the auditor's page."""
    from ledger.cli import server

    location = call.ledger.location
    with server.listen(host, port) as listener:
        loaded, page = server.load(call.db, **options), server.url(listener)
        said = [f"Serving {location}", f"The page: {page}", f"GraphQL:  {page}graphql"]
        call.print({"url": f"{page}graphql", "page": page}, lambda _: said)
        server.serve(loaded, listener)


COMMANDS = (user, serve)
