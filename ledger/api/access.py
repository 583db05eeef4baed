"""The Python API's methods for users and their credentials."""

from ledger.api.arguments import Id
from ledger.services import users
from ledger.services.context import Context

Account = tuple[str, str]  # an OpenID Connect provider's issuer, and a subject there


class Access:
    _context: Context

    def add_user(
        self, name: str, role: str, *, days: int | None = None, sso: Account | None = None
    ) -> users.NewUser:
        """With a token, or else an account of single sign-on. It expires after `days`, if given."""
        account = users.Account(*sso) if sso else None
        return users.add_user(self._context, name, role, days=days, account=account)

    def issue_token(
        self, name: str, *, days: int | None = None, sso: Account | None = None
    ) -> users.NewUser:
        """Another credential for a user."""
        account = users.Account(*sso) if sso else None
        return users.issue(self._context, name, days=days, account=account)

    def revoke(self, name: str, reason: str, *, credential: Id | None = None) -> users.User:
        """End one of a user's credentials, or all of them."""
        return users.revoke(self._context, name, reason, credential)

    def users(self) -> list[users.User]:
        return users.list_users(self._context)
