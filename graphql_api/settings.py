"""What an operator may set for the server."""

import ipaddress
import os
from collections.abc import Sequence
from typing import Self
from urllib.parse import SplitResult, urlsplit

from attrs import frozen

from ledger.errors import LedgerError


@frozen(kw_only=True)
class Settings:
    allow_origins: Sequence[str] = ()
    oidc_issuer: str | None = None
    oidc_audience: str | None = None

    def __attrs_post_init__(self) -> None:
        for origin in self.allow_origins:
            url = _split(origin)
            if "*" in origin or origin != f"{url.scheme}://{url.netloc}".lower() or not url.netloc:
                message = (
                    f"{origin!r} is not an origin such as https://reports.example, with no path."
                )
                raise LedgerError("BAD_ARGUMENT", message)
        if bool(self.oidc_issuer) != bool(self.oidc_audience):
            raise LedgerError("BAD_ARGUMENT", "Give both --oidc-issuer and --oidc-audience.")
        if self.oidc_issuer and not is_protected(self.oidc_issuer):
            message = "The issuer is an https:// URL. Plain http:// is taken only on loopback."
            raise LedgerError("BAD_ARGUMENT", message)

    @classmethod
    def from_environment(cls) -> Self:
        return cls(
            allow_origins=os.environ.get("FAIRLEDGER_ALLOW_ORIGINS", "").split(),
            oidc_issuer=os.environ.get("FAIRLEDGER_OIDC_ISSUER") or None,
            oidc_audience=os.environ.get("FAIRLEDGER_OIDC_AUDIENCE") or None,
        )


def is_protected(address: str) -> bool:
    """Whether what comes from there cannot be changed on the way."""
    url = _split(address)
    return bool(url.hostname) and (
        url.scheme == "https" or (url.scheme == "http" and is_loopback(address))
    )


def is_loopback(address: str) -> bool:
    host = _split(address).hostname or ""
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _split(address: str) -> SplitResult:
    try:
        return urlsplit(address)
    except ValueError:
        return urlsplit("")
