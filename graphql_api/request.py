"""What resolvers share within one request."""

from collections.abc import Awaitable, Callable, Sequence
from typing import Any, TypeVar

import strawberry
from attrs import define, field
from graphql import DocumentNode
from strawberry.dataloader import DataLoader

from calc.methodologies.methodology import Language
from graphql_api.jobs.runner import Jobs
from ledger.services.context import Context

R = TypeVar("R")
Batched = Callable[[Context, Sequence[str], Language], Sequence[R]]


@define
class RequestContext:
    ledger: Context
    language: Language
    jobs: Jobs
    document: DocumentNode
    horizons: dict[str | int, int | None] = field(factory=dict)  # by the root field's key
    refused: list[str] = field(factory=list)  # the codes in mutations' payloads
    loaders: dict[tuple[object, int | None], DataLoader[str, Any]] = field(factory=dict)


Info = strawberry.Info[RequestContext, None]


class Reading:
    """The ledger as one root field sees it. All the fields under that root see the same."""

    def __init__(self, info: Info) -> None:
        path = info.path
        while path.prev:
            path = path.prev
        self.request, self._root = info.context, path.key
        self.language: Language = info.context.language

    @property
    def as_of(self) -> int | None:
        return self.request.horizons.get(self._root)

    @as_of.setter
    def as_of(self, seq: int | None) -> None:
        self.request.horizons[self._root] = seq

    @property
    def context(self) -> Context:
        return self.request.ledger.as_of_known(self.as_of)

    def load(self, service: Batched[R], identifier: str) -> Awaitable[R]:
        """One call of the service answers for a whole page."""
        key, loaders = (service, self.as_of), self.request.loaders

        async def batch(identifiers: list[str]) -> Sequence[R]:
            return service(self.context, identifiers, self.language)

        if key not in loaders:
            loaders[key] = DataLoader(batch)
        return loaders[key].load(identifier)
