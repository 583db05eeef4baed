"""What all root fields have in common: `asOf` for queries; a key and a payload for mutations."""

import hashlib
import inspect
from collections.abc import Callable, Mapping
from collections.abc import Sequence as Listed
from functools import partial
from typing import Annotated, Any

import orjson
import strawberry
from strawberry.types.field import StrawberryField
from strawberry.utils.str_converters import to_camel_case

from graphql_api.describing import about, argument
from graphql_api.jobs.orders import Failure
from graphql_api.jobs.tasks import Result
from graphql_api.observing import told
from graphql_api.request import Info, Reading
from graphql_api.scalars import Sequence
from graphql_api.types.jobs import Error, Job
from ledger.errors import LedgerError
from ledger.services import retrying
from ledger.services.context import Context, Permission

Root = Callable[..., object]
QUERIES: list[StrawberryField] = []
MUTATIONS: list[StrawberryField] = []

_AS_OF = Annotated[Sequence | None, argument("Answer as if no later entry had been made.")]
_KEY = Annotated[
    str | None, argument("Any text of your own. A retry with it does nothing a second time.")
]


@strawberry.type
class Payload:
    errors: list[Error] = about("Why it was refused. Then nothing was recorded.")
    repeated: bool = about("Whether an earlier request with the same key had already done it.")


@strawberry.type(description="A job that was started, or why none was.")
class JobPayload(Payload):
    job: Job | None = about("Null if it was refused.")


class Call:
    """One mutation of a request."""

    def __init__(
        self, info: Info, name: str, key: str | None, arguments: Mapping[str, Any]
    ) -> None:
        self.context, self.language = info.context.ledger, info.context.language
        self.jobs, self.repeated = info.context.jobs, False
        self._name, self._request = name, None
        if key is not None:
            given = orjson.dumps(arguments, default=_plain, option=orjson.OPT_SORT_KEYS)
            self._request = retrying.request_of(self.context, key, name, given)

    def once(self, work: Callable[[Context], Listed[str]]) -> Listed[str]:
        ids, self.repeated = retrying.once(self.context, self._request, work)
        return ids

    def start(
        self, permission: Permission, task: Callable[..., Result], **arguments: Any
    ) -> object:
        """The service checks the role too, but a refusal is not to wait in the queue."""
        self.context.require(permission)
        job, self.repeated = self.jobs.start(
            self.context, self._name, partial(task, **arguments), self.language, self._request
        )
        return job


def query(gives: object, *, as_of: bool = True) -> Callable[[Root], Root]:
    """The function takes a `Reading` and the field's arguments. Its docstring describes it."""

    def declare(root: Root) -> Root:
        def resolve(info: Info, as_of: int | None = None, **arguments: Any) -> object:
            reading = Reading(info)
            reading.request.ledger.as_of(as_of)  # which refuses an entry that is yet to come
            reading.as_of = as_of
            return root(reading, **arguments)

        QUERIES.append(_field(root, resolve, gives, {"as_of": _AS_OF} if as_of else {}))
        return root

    return declare


def or_null(find: Callable[..., object], *arguments: object) -> object:
    """An error would take the other fields of the request with it."""
    try:
        return find(*arguments)
    except LedgerError as error:
        if error.code != "NOT_FOUND":
            raise
        return None


def mutation(payload: type[Payload]) -> Callable[[Root], Root]:
    """The function takes a `Call`, and gives the value of the payload's own field."""
    (own,) = inspect.get_annotations(payload)

    def declare(root: Root) -> Root:
        def resolve(info: Info, idempotency_key: str | None = None, **arguments: Any) -> Payload:
            errors: list[Any] = []
            try:
                call = Call(info, to_camel_case(root.__name__), idempotency_key, arguments)
                made, repeated = root(call, **arguments), call.repeated
            except LedgerError as error:
                made, repeated, errors = None, False, [Failure.of(told(error))]
                info.context.refused.append(errors[0].code)
            return payload(errors=errors, repeated=repeated, **{own: made})

        MUTATIONS.append(_field(root, resolve, payload, {"idempotency_key": _KEY}))
        return root

    return declare


def _field(root: Root, resolve: Any, gives: object, more: Mapping[str, object]) -> StrawberryField:
    keyword = partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
    own = list(inspect.signature(root).parameters.values())[1:]
    resolve.__name__ = root.__name__
    resolve.__signature__ = inspect.Signature(
        [
            keyword("info", annotation=Info),
            *(keyword(each.name, annotation=each.annotation, default=each.default) for each in own),
            *(keyword(name, annotation=kind, default=None) for name, kind in more.items()),
        ]
    )
    described = " ".join((root.__doc__ or "").split())
    field: StrawberryField = strawberry.field(resolve, description=described, graphql_type=gives)
    return field


def _plain(value: object) -> str:
    return hashlib.sha256(value).hexdigest() if isinstance(value, bytes) else str(value)
