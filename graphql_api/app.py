"""The HTTP application: `/graphql` and `/metrics` for those with a token, the page, `/health`."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import prometheus_client as prometheus
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from graphql_api import pages
from graphql_api.endpoint import Endpoint, refused
from graphql_api.jobs.runner import Jobs
from graphql_api.observing import Metrics, Observed, log_as_json, told
from graphql_api.settings import Settings
from graphql_api.signin import Door
from ledger.errors import LedgerError
from ledger.services import queries, users


def create_app(db: str | Path | None = None, settings: Settings | None = None) -> Starlette:
    """`db` defaults to `FAIRLEDGER_DB`, then to `fairledger.db`; `settings` to the environment."""
    settings = settings or Settings.from_environment()
    ledger, metrics = users.open_context(db), Metrics()
    door, jobs = Door(ledger, settings), Jobs(ledger.database.address, metrics)

    async def health(_: Request) -> Response:
        try:
            await run_in_threadpool(queries.latest_entry, ledger)
        except LedgerError as error:
            told(error)
            return JSONResponse({"status": "unavailable"}, 503)
        return JSONResponse({"status": "ok"})

    async def measured(request: Request) -> Response:
        try:
            context = await door.admit(request)
            metrics.entries.set(await run_in_threadpool(queries.latest_entry, context))
        except LedgerError as error:
            return refused(request, error)
        text = prometheus.generate_latest(metrics.registry)
        return Response(text, media_type=prometheus.CONTENT_TYPE_PLAIN_0_0_4)

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        yield
        await run_in_threadpool(jobs.close)
        ledger.database.close()

    routes = [
        Route("/graphql", Endpoint(door, jobs).answer, methods=["GET", "POST"]),
        Route("/health", health),
        Route("/metrics", measured),
        *pages.routes(),
    ]
    middleware = [Middleware(Observed, metrics), Middleware(pages.Guarded)]
    if settings.allow_origins:
        middleware.append(
            Middleware(
                CORSMiddleware,
                allow_origins=settings.allow_origins,
                allow_methods=["GET", "POST"],
                allow_headers=["Authorization"],
                expose_headers=["X-Request-Id"],
            )
        )
    return Starlette(routes=routes, middleware=middleware, lifespan=lifespan)


def served() -> Starlette:
    """As `fairledger serve` runs it."""
    log_as_json()
    return create_app()
