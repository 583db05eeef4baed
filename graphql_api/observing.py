"""The server's log and its metrics. Neither ever gets a token, a query or a variable."""

import logging
import secrets
import sys
import time
from typing import Any

import prometheus_client as prometheus
import structlog
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from graphql_api.refusals import for_callers
from ledger.errors import LedgerError

_ROUTES = ("/", "/graphql", "/health", "/metrics")
log: structlog.stdlib.BoundLogger = structlog.wrap_logger(
    logging.getLogger("fairledger"),
    wrapper_class=structlog.stdlib.BoundLogger,
    processors=[
        structlog.contextvars.merge_contextvars,
        structlog.stdlib.ProcessorFormatter.wrap_for_formatter,
    ],
)


def log_as_json() -> None:
    """One object on each line of standard error, for libraries too."""
    handler = logging.StreamHandler(sys.stderr)
    steps: list[Any] = [
        structlog.stdlib.ProcessorFormatter.remove_processors_meta,
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso", key="time"),
        structlog.processors.format_exc_info,
        structlog.processors.JSONRenderer(),
    ]
    handler.setFormatter(structlog.stdlib.ProcessorFormatter(processors=steps))
    logging.basicConfig(handlers=[handler], force=True)
    for name in ("fairledger", "uvicorn"):
        logging.getLogger(name).setLevel(logging.INFO)


def told(error: BaseException) -> LedgerError:
    """What the caller is told. Whatever is kept back goes to the log."""
    if (shown := for_callers(error)) is not error:
        log.error("fault", code=shown.code, exc_info=error)
    return shown


class Metrics:
    """Every label comes from a fixed set, so no caller can make the series grow."""

    def __init__(self) -> None:
        self.registry = prometheus.CollectorRegistry()
        own: dict[str, Any] = {"namespace": "fairledger", "registry": self.registry}
        prometheus.ProcessCollector(registry=self.registry)
        self.requests = prometheus.Counter("requests", "HTTP requests.", ["route", "status"], **own)
        self.seconds = prometheus.Histogram("request_seconds", "Time to answer.", ["route"], **own)
        self.errors = prometheus.Counter("errors", "Errors in GraphQL answers.", ["code"], **own)
        self.jobs = prometheus.Counter("jobs", "Jobs that ended.", ["kind", "status"], **own)
        self.unfinished = prometheus.Gauge("jobs_unfinished", "Queued or running.", **own)
        self.entries = prometheus.Gauge("log_entries", "The size of the ledger's log.", **own)


class Observed:
    """Gives each request an id, a line in the log, and its place in the metrics."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, identifier, status = time.perf_counter(), secrets.token_hex(8), 500
        route = scope["path"] if scope["path"] in _ROUTES else "other"
        noted: dict[str, Any] = {}
        scope.setdefault("state", {})["noted"] = noted

        async def sending(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message)["X-Request-Id"] = identifier
            await send(message)

        with structlog.contextvars.bound_contextvars(request=identifier):
            try:
                await self._app(scope, receive, sending)
            finally:
                taken = time.perf_counter() - started
                self._metrics.requests.labels(route, status).inc()
                self._metrics.seconds.labels(route).observe(taken)
                for code in noted.get("errors", ()):
                    self._metrics.errors.labels(code).inc()
                peer = {"client": (scope.get("client") or [None])[0], "method": scope["method"]}
                log.info(
                    "request", route=route, status=status, ms=round(taken * 1e3), **peer, **noted
                )
