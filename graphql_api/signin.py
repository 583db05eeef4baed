"""From a request's bearer token to the user who acts."""

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request

from graphql_api.oidc import Provider
from graphql_api.settings import Settings
from ledger.errors import LedgerError
from ledger.services import users
from ledger.services.context import Context


class Door:
    def __init__(self, ledger: Context, settings: Settings) -> None:
        issuer, audience = settings.oidc_issuer, settings.oidc_audience
        self._ledger = ledger
        self._provider = Provider(issuer, audience) if issuer and audience else None

    async def admit(self, request: Request) -> Context:
        """Looked up at every request, so a revocation holds at once."""
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            raise LedgerError("UNAUTHENTICATED", "Send the header Authorization: Bearer TOKEN.")
        context = await run_in_threadpool(self._signed_in, token.strip())
        request.state.noted["user"] = context.actor.name
        context.require("read")
        return context

    def _signed_in(self, token: str) -> Context:
        if self._provider and token.count(".") == 2:
            return users.signed_in_as(self._ledger, self._provider.account(token))
        return users.signed_in(self._ledger, token)
