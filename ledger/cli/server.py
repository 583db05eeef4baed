"""Starting the HTTP server."""

import copy
import gc
import os
import socket
from contextlib import suppress

import uvicorn

from ledger.errors import LedgerError


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        message = f"Cannot listen on {host}:{port}: {error.strerror}. Try another --host or --port."
        raise LedgerError("CANNOT_LISTEN", message) from None


def url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}/graphql" if ":" in host else f"http://{host}:{port}/graphql"


def serve(listener: socket.socket, db: str | None) -> None:
    if db is not None:
        os.environ["FAIRLEDGER_DB"] = db
    gc.set_threshold(200_000)  # a server lives long, so it collects sooner than a command does
    logs = copy.deepcopy(uvicorn.config.LOGGING_CONFIG)
    logs["handlers"]["access"]["stream"] = "ext://sys.stderr"
    config = uvicorn.Config("graphql_api.app:create_app", factory=True, log_config=logs)
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run(sockets=[listener])
