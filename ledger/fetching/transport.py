"""HTTP to one service: paced, bounded in time and size, and tried again when it fails."""

import ipaddress
import time
from collections.abc import Callable
from concurrent.futures import Future
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from threading import Thread
from typing import TypeVar

import httpx2
import tenacity

from ledger.errors import LedgerError
from ledger.fetching.addresses import Request

T = TypeVar("T")

MAX_BYTES = 64 * 2**20  # the whole bond market's snapshot is 2 MB
_RATE, _LOOPBACK_RATE = 5.0, 500.0
_TIMEOUTS_IN_AN_ANSWER = 4
_LONGEST_WAIT = 300
_MAX_REDIRECTS = 5
_NOT_SERVED = (404, 405, 410, 501)
_BACK_OFF = tenacity.wait_exponential(multiplier=0.5, max=30) + tenacity.wait_random(0, 0.1)


class Failure(Exception):
    """To ask again now would not help."""


class Setback(Failure):
    """It may pass."""

    def __init__(self, cause: str, wait: float = 0) -> None:
        super().__init__(cause)
        self.wait = wait


class Service:
    def __init__(self, base: str, *, rate: float | None, timeout: float, retries: int) -> None:
        url = _checked(base)
        self._auth = (url.username, url.password) if url.userinfo else None
        # People give the address with or without the folder that every request starts with.
        path = url.raw_path.decode().rstrip("/").removesuffix("/iss").removesuffix("/scripts")
        self.place = url.netloc.decode() + path  # no credentials
        self._base = f"{url.scheme}://{self.place}"
        self._gap = 1 / (rate or (_LOOPBACK_RATE if _is_loopback(url.host) else _RATE))
        self._timeout, self._retries = timeout, retries
        self._client: httpx2.Client | None = None
        self._next = 0.0
        self.requests = 0

    def close(self) -> None:
        if self._client:
            self._client.close()
        self._client = None

    def ask(self, request: Request, take: Callable[[bytes], T]) -> T | None:
        """None where the address is not served. `take` raises `Setback` for an unsound answer."""
        trying = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(Setback),
            stop=tenacity.stop_after_attempt(self._retries + 1),
            wait=_wait,
            sleep=back_off,
            reraise=True,
        )
        return trying(lambda: None if (body := self._in_time(request)) is None else take(body))

    def _in_time(self, request: Request) -> bytes | None:
        """A socket's time-out starts anew with each byte, so a drip takes a watch from outside."""
        client, result = self._opened(), Future[bytes | None]()

        def work() -> None:
            try:
                result.set_result(self._exchange(client, request))
            except Exception as error:
                result.set_exception(error)

        Thread(target=work, daemon=True).start()
        allowed = self._timeout * _TIMEOUTS_IN_AN_ANSWER
        try:
            return result.result(allowed + self._gap)
        except TimeoutError:
            self.close()
            raise Setback(f"The answer was not whole after {allowed:g} s.") from None
        except httpx2.TimeoutException:
            raise Setback(f"The service was silent for {self._timeout:g} s.") from None
        except httpx2.InvalidURL as error:
            raise Failure(f"The address is not valid: {error}.") from None
        except httpx2.RequestError as error:
            cause = f"The connection failed: {str(error).rstrip('.') or type(error).__name__}."
            raise (Failure if "CERTIFICATE_VERIFY" in cause else Setback)(cause) from None

    def _opened(self) -> httpx2.Client:
        try:
            self._client = self._client or httpx2.Client(
                auth=self._auth, timeout=self._timeout, headers={"User-Agent": "fairledger"}
            )
        except (ValueError, ImportError, OSError, httpx2.InvalidURL) as error:
            # Its own words would repeat the proxy's address, which may hold a password.
            message = (
                f"The network settings cannot be used ({type(error).__name__}). Check HTTPS_PROXY, "
                "HTTP_PROXY, ALL_PROXY and SSL_CERT_FILE. A proxy is an http or https address."
            )
            raise LedgerError("BAD_ARGUMENT", message) from None
        return self._client

    def _exchange(self, client: httpx2.Client, request: Request) -> bytes | None:
        if request.soap_method:
            headers, body = request.soap
            sent = client.build_request(
                "POST", self._base + request.path, headers=headers, content=body
            )
        else:
            sent = client.build_request("GET", self._base + request.name)
        for _ in range(_MAX_REDIRECTS + 1):
            time.sleep(max(self._next - time.monotonic(), 0))
            self._next = time.monotonic() + self._gap
            self.requests += 1
            response = client.send(sent, stream=True)
            try:
                if response.next_request is None:
                    return _content(response, soap=bool(request.soap_method))
                sent = _followed(sent, response.next_request)
            finally:
                response.close()
        raise Failure("It redirects without end.")


def back_off(seconds: float) -> None:
    time.sleep(seconds)


def _wait(state: tenacity.RetryCallState) -> float:
    setback = state.outcome and state.outcome.exception()
    return max(_BACK_OFF(state), setback.wait if isinstance(setback, Setback) else 0)


def _content(response: httpx2.Response, *, soap: bool) -> bytes | None:
    status, body = response.status_code, bytearray()
    for chunk in response.iter_bytes():
        body += chunk
        if len(body) > MAX_BYTES:
            raise Failure(f"The answer is larger than {MAX_BYTES // 2**20} MB.")
    if status == 200:
        return bytes(body)
    # SOAP answers a method that it does not have with status 500, and blames the client.
    if status in _NOT_SERVED or (soap and (status == 400 or b":Client</faultcode>" in body)):
        return None
    cause = f"The service answered {status} {httpx2.codes.get_reason_phrase(status)}".strip() + "."
    if 300 <= status < 500 and status not in (408, 425, 429):
        raise Failure(cause)
    wait = _retry_after(response.headers.get("Retry-After", ""))
    if wait > _LONGEST_WAIT:
        raise Failure(f"{cause} It asks for a wait of {wait:,.0f} s.")
    raise Setback(cause, wait)


def _retry_after(header: str) -> float:
    """Seconds, or a date."""
    try:
        if header.replace(".", "", 1).isdecimal():
            return float(header)
        moment = parsedate_to_datetime(header)
        return (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
    except (ValueError, OverflowError):
        return 0


def _followed(sent: httpx2.Request, following: httpx2.Request) -> httpx2.Request:
    """Only the service that was named may answer: at the same place, or there over TLS."""
    old, new = sent.url, following.url
    if new.netloc != old.netloc or new.scheme not in (old.scheme, "https"):
        place = f"{new.scheme}://{new.netloc.decode()}"
        raise Failure(f"It redirects to {place}. If you trust that, give it as the address.")
    return following


def _checked(base: str) -> httpx2.URL:
    try:
        url = httpx2.URL(base)
        sound = url.scheme in ("http", "https") and url.host and (url.port or 0) < 2**16
        if sound and not url.query and not url.fragment:
            return url
    except (httpx2.InvalidURL, ValueError):
        pass
    message = (
        "A service's address is an http or https URL with no query, as https://iss.moex.com is."
    )
    raise LedgerError("BAD_ARGUMENT", message)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
