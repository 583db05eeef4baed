"""GraphQL over HTTP. Nothing of a request is read until its token is known."""

import asyncio
from typing import Any, NamedTuple

import graphql
import orjson
from anyio import CapacityLimiter, to_thread
from graphql import DocumentNode, FieldNode, GraphQLError, OperationType
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from graphql_api import limits
from graphql_api.jobs.runner import Jobs
from graphql_api.observing import told
from graphql_api.refusals import INTERNAL, UNAVAILABLE, as_json
from graphql_api.request import RequestContext
from graphql_api.schema import compiled, schema
from graphql_api.signin import Door
from ledger.errors import LedgerError
from ledger.services.context import Context

_JSON, _GRAPHQL = "application/json", "application/graphql-response+json"
_PARAMETERS = {"query": str, "operationName": str, "variables": dict, "extensions": dict}
_STATUS = {
    "UNAUTHENTICATED": 401,
    "FORBIDDEN": 403,
    "USE_POST": 405,
    "NOT_ACCEPTABLE": 406,
    "BODY_TOO_LARGE": 413,
    "NOT_JSON": 415,
    INTERNAL: 500,
    UNAVAILABLE: 503,
    "DAMAGED": 503,
}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 405: {"Allow": "POST"}}
_MOST_ERRORS = 100


class _Asked(NamedTuple):
    query: str
    operation: str | None
    variables: dict[str, Any]


class _Prepared(NamedTuple):
    document: DocumentNode
    lane: str
    fields: list[str]


class Endpoint:
    """Each request runs in a thread. Writers, which may wait for the ledger's lock, and heavy
    queries have few threads of their own, so that neither can crowd out the readers.
    """

    def __init__(self, door: Door, jobs: Jobs) -> None:
        self._door, self._jobs = door, jobs
        threads = {"read": 6, "heavy": 2, "write": 4}  # fewer than the store has connections
        self._lanes = {name: CapacityLimiter(count) for name, count in threads.items()}

    async def answer(self, request: Request) -> Response:
        media = _JSON
        try:
            context = await self._door.admit(request)
            media = _negotiated(request.headers.get("accept") or _JSON)
            asked = await _asked(request, context)
            prepared = await to_thread.run_sync(_prepared, asked)
            if isinstance(prepared, dict):
                return _response(request, prepared, media)
            if prepared.lane == "write" and request.method != "POST":
                raise LedgerError("USE_POST", "Send a mutation by POST.")
            russian = request.headers.get("accept-language", "").lower().startswith("ru")
            shared = RequestContext(
                context, "ru" if russian else "en", self._jobs, prepared.document
            )
            request.state.noted.update(fields=prepared.fields, errors=shared.refused)
            return await to_thread.run_sync(
                lambda: _response(request, asyncio.run(_executed(asked, shared)), media),
                limiter=self._lanes[prepared.lane],
            )
        except ClientDisconnect:
            return Response(status_code=400)
        except Exception as error:
            return refused(request, error, media)


def refused(request: Request, error: Exception, media: str = _JSON) -> Response:
    shown = told(error)
    return _response(request, {"errors": [as_json(shown)]}, media, _STATUS.get(shown.code, 400))


def _response(request: Request, answer: dict[str, Any], media: str, status: int = 200) -> Response:
    codes = {each["extensions"]["code"] for each in answer.get("errors", ())}
    request.state.noted["errors"] = sorted(codes.union(request.state.noted.get("errors", ())))
    if status == 200 and "data" not in answer and media == _GRAPHQL:
        status = 400
    headers = {"Cache-Control": "no-store", **_HEADERS.get(status, {})}
    return Response(orjson.dumps(answer, default=dict), status, headers, f"{media}; charset=utf-8")


def _negotiated(accept: str) -> str:
    offered = []
    for part in accept.lower().replace(" ", "").split(","):
        media, *options = part.split(";")
        weight = next((each[2:] for each in options if each.startswith("q=")), "1")
        if media in (_GRAPHQL, _JSON, "application/*", "*/*") and weight.strip("0."):
            offered.append((weight.rstrip("0."), media == _GRAPHQL))
    if not offered:
        raise LedgerError("NOT_ACCEPTABLE", f"Accept {_GRAPHQL} or {_JSON}. The page is at /.")
    return _GRAPHQL if max(offered)[1] else _JSON


async def _asked(request: Request, context: Context) -> _Asked:
    try:
        if request.method == "POST":
            given = orjson.loads(await _body(request, context))
        else:
            given = {
                name: orjson.loads(text or "null") if _PARAMETERS.get(name) is dict else text
                for name, text in request.query_params.items()
            }
    except orjson.JSONDecodeError:
        given = None
    if not isinstance(given, dict) or given.get("query") is None:
        raise LedgerError(
            "BAD_REQUEST", 'Send JSON in UTF-8, such as {"query": "{ me { name } }"}.'
        )
    for name, kind in _PARAMETERS.items():
        if not isinstance(given.get(name), kind | None):
            wanted = "a string" if kind is str else "an object"
            raise LedgerError("BAD_REQUEST", f"`{name}` is {wanted}.")
    return _Asked(given["query"], given.get("operationName") or None, given.get("variables") or {})


async def _body(request: Request, context: Context) -> bytearray:
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != _JSON:
        raise LedgerError("NOT_JSON", f"Send the header Content-Type: {_JSON}.")
    limit = limits.MAX_UPLOAD if "propose" in context.actor.permissions else limits.MAX_BODY
    refusal = LedgerError("BODY_TOO_LARGE", f"Your role may send at most {limit >> 20} MB at once.")
    declared, body = request.headers.get("content-length", ""), bytearray()
    if declared.isascii() and declared.isdigit() and float(declared) > limit:
        raise refusal
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise refusal
    return body


def _prepared(asked: _Asked) -> _Prepared | dict[str, Any]:
    """Or else the answer that refuses it."""
    try:
        document = limits.parsed(asked.query)
        cost = limits.check(compiled, document, asked.variables)
    except GraphQLError as error:
        return {"errors": [_formatted(error)]}
    except LedgerError as error:
        return {"errors": [as_json(error)]}
    operation = graphql.get_operation_ast(document, asked.operation)
    if not operation or not (root := compiled.get_root_type(operation.operation)):
        message = "Send one query or mutation, or choose among several with `operationName`."
        return {"errors": [_formatted(GraphQLError(message))]}
    named = {s.name.value for s in operation.selection_set.selections if isinstance(s, FieldNode)}
    writes = operation.operation is OperationType.MUTATION
    lane = "write" if writes else "heavy" if limits.is_heavy(cost) else "read"
    return _Prepared(document, lane, sorted(named & root.fields.keys()))


async def _executed(asked: _Asked, shared: RequestContext) -> dict[str, Any]:
    result = await schema.execute(asked.query, asked.variables, shared, None, asked.operation)
    errors = (result.errors or [])[:_MOST_ERRORS]
    ran = result.data is not None or any(error.path for error in errors)
    data = {"data": result.data} if ran else {}
    return data | ({"errors": list(map(_formatted, errors))} if errors else {})


def _formatted(error: GraphQLError) -> dict[str, Any]:
    cause: BaseException | None = error
    while isinstance(cause, GraphQLError):
        cause = cause.original_error
    if cause is None and not error.path:
        return {**error.formatted, "extensions": {"code": "BAD_QUERY"}}
    return {**error.formatted, **as_json(told(cause or error))}
