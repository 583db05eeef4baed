"""Starting the HTTP server."""

import gc
import os
import signal
import socket
from collections.abc import Sequence
from contextlib import suppress

import uvicorn

from ledger.errors import LedgerError

_GRACE_SECONDS = 30


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
        # Connections inherit it. Without it a body waits 40 ms for its headers to be acknowledged.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return listener
    except OSError as error:
        message = f"Cannot listen on {host}:{port}: {error.strerror}. Try another --host or --port."
        raise LedgerError("CANNOT_LISTEN", message) from None


def url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def load(
    db: str | None, origins: Sequence[str], issuer: str | None, audience: str | None
) -> uvicorn.Config:
    """The application reads its settings from the environment, and refuses bad ones now."""
    settings = {"DB": db, "ALLOW_ORIGINS": " ".join(origins)}
    settings |= {"OIDC_ISSUER": issuer, "OIDC_AUDIENCE": audience}
    os.environ.update({f"FAIRLEDGER_{name}": value for name, value in settings.items() if value})
    config = uvicorn.Config(
        "graphql_api.app:served",
        factory=True,
        log_config=None,
        access_log=False,  # its lines would hold the query string
        server_header=False,
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )
    config.load()
    return config


def serve(config: uvicorn.Config, listener: socket.socket) -> None:
    gc.set_threshold(200_000)  # a server lives long, so it collects sooner than a command does
    # Once it has shut down, uvicorn raises the signal again. That is a clean end.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run(sockets=[listener])
