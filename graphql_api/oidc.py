"""Checking an OpenID Connect provider's bearer tokens against the keys that it publishes."""

import threading
import time
from typing import Any

import httpx2
from joserfc import jwt
from joserfc.errors import ClaimError, ExpiredTokenError, InvalidKeyIdError, JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry

from graphql_api.observing import log
from graphql_api.refusals import UNAVAILABLE
from graphql_api.settings import is_loopback, is_protected
from ledger.errors import LedgerError
from ledger.services.users import Account

# With a shared secret, or with none, anyone who can read the keys could sign.
_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]
_REGISTRY = JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
_FRESH_SECONDS, _STALE_SECONDS, _RETRY_SECONDS, _LEEWAY_SECONDS = 600, 3600, 10, 60
_MALFORMED = (JoseError, AttributeError, LookupError, TypeError, ValueError, RecursionError)


class Provider:
    def __init__(self, issuer: str, audience: str) -> None:
        self._issuer = issuer
        self._claims = jwt.JWTClaimsRegistry(
            leeway=_LEEWAY_SECONDS,
            iss={"essential": True, "value": issuer},
            aud={"essential": True, "value": audience},
            sub={"essential": True},
            exp={"essential": True},
        )
        self._keys: KeySet | None = None
        self._fetched = self._tried = float("-inf")
        self._lock = threading.Lock()

    def account(self, token: str) -> Account:
        try:
            try:
                claims = jwt.decode(token, self._current(_FRESH_SECONDS), registry=_REGISTRY).claims
            except InvalidKeyIdError:  # the provider may have a new key
                claims = jwt.decode(token, self._current(0), registry=_REGISTRY).claims
            self._claims.validate(claims)
        except ExpiredTokenError:
            cause = "it has expired"
        except ClaimError as error:
            cause = f"its claim `{error.claim}` is missing or wrong"
        except _MALFORMED:
            cause = "the provider did not sign it"
        else:
            return Account(self._issuer, claims["sub"])
        raise LedgerError("UNAUTHENTICATED", f"That token is refused: {cause}. Sign in again.")

    def _current(self, longest: float) -> KeySet:
        """Strangers' tokens cannot make the server ask the provider more than now and then."""
        if self._lock.acquire(blocking=self._keys is None):
            try:
                now = time.monotonic()
                if now - self._fetched > longest and now - self._tried > _RETRY_SECONDS:
                    self._tried = now
                    self._keys, self._fetched = self._fetch(), now
            except (httpx2.HTTPError, httpx2.InvalidURL, *_MALFORMED) as error:
                log.error("provider_failed", issuer=self._issuer, cause=repr(error))
            finally:
                self._lock.release()
        if self._keys is None or time.monotonic() - self._fetched > _STALE_SECONDS:
            raise LedgerError(UNAVAILABLE, "The provider of single sign-on cannot be reached.")
        return self._keys

    def _fetch(self) -> KeySet:
        found = _get(f"{self._issuer.rstrip('/')}/.well-known/openid-configuration")
        if found["issuer"] != self._issuer or not is_protected(found["jwks_uri"]):
            raise ValueError("its configuration names another issuer, or keys without https")
        keys = _get(found["jwks_uri"])["keys"]
        return KeySet.import_key_set({"keys": [k for k in keys if k.get("kty") in ("RSA", "EC")]})


def _get(url: str) -> Any:
    return httpx2.get(url, timeout=5, trust_env=not is_loopback(url)).raise_for_status().json()
