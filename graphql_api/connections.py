"""Paging. A cursor pins the ledger as it stood at the first page, so pages never shift."""

import base64
from collections.abc import Callable
from collections.abc import Sequence as Listed
from typing import Annotated, Any, Generic, TypeVar

import strawberry

from graphql_api.describing import about, argument, resolver
from graphql_api.request import Reading
from graphql_api.scalars import Count, Sequence
from ledger.errors import LedgerError
from ledger.services import queries
from ledger.services.context import Context, sequence_number

T = TypeVar("T")
DEFAULT_PAGE, MAX_PAGE = 100, 1000
First = Annotated[int | None, argument(f"How many, up to {MAX_PAGE}. Default: {DEFAULT_PAGE}.")]
After = Annotated[str | None, argument("A cursor from the same list, with the same filter.")]


@strawberry.type(description="Where a page lies.")
class PageInfo:
    has_next_page: bool = about("Whether more follow.")
    has_previous_page: bool = about("Whether the page was asked for after a cursor.")
    start_cursor: str | None = about("Of the first item.")
    end_cursor: str | None = about("Pass it as `after` for the next page.")


@strawberry.type(description="An item, and its place.")
class Edge(Generic[T]):
    cursor: str = about("Pass it as `after` to go on from here.")
    node: T = about("The item.")


@strawberry.type(description="A page of a list.")
class Connection(Generic[T]):
    count: strawberry.Private[Callable[[], int]]
    as_of: Sequence = about("The place in the log that the answer is as of.")
    edges: list[Edge[T]] = about("The items with their cursors.")
    nodes: list[T] = about("The items.")
    page_info: PageInfo = about("Where the page lies.")

    @resolver("How many match, over all pages.")
    def total_count(self) -> Count:
        return Count(self.count())


class Paging:
    """`name` is that of the list and its order, in which alone a cursor has a meaning."""

    def __init__(self, reading: Reading, name: str, first: int | None, after: str | None) -> None:
        self._name, self._resumed = name, after is not None
        self.size = DEFAULT_PAGE if first is None else first
        if not 0 <= self.size <= MAX_PAGE:
            raise LedgerError("BAD_ARGUMENT", f"`first` is from 0 to {MAX_PAGE}.")
        pinned, self.place = (None, 0) if after is None else self._decoded(after)
        if reading.as_of is None:
            reading.as_of = pinned
        reading.as_of = self._as_of = queries.latest_entry(reading.context)
        if pinned not in (None, self._as_of):
            raise LedgerError("BAD_ARGUMENT", f"That cursor is of the ledger as of entry {pinned}.")
        self.context = reading.context

    def of(self, service: Callable[[Context], Listed[object]]) -> Connection[Any]:
        """For a list that is short enough to be read whole."""
        items = service(self.context)
        end = self.place + self.size
        return self.page(items[self.place : end], len(items) > end, lambda: len(items))

    def page(
        self,
        nodes: Listed[object],
        more: bool,
        count: Callable[[], int],
        places: Listed[int] | None = None,
    ) -> Connection[Any]:
        places = places or range(self.place + 1, self.place + len(nodes) + 1)
        edges = [Edge(cursor=self._encoded(n), node=e) for n, e in zip(places, nodes, strict=True)]
        where = PageInfo(
            has_next_page=more,
            has_previous_page=self._resumed,
            start_cursor=edges[0].cursor if edges else None,
            end_cursor=edges[-1].cursor if edges else None,
        )
        as_of = Sequence(self._as_of)
        return Connection(count=count, as_of=as_of, edges=edges, nodes=list(nodes), page_info=where)

    def _encoded(self, place: int) -> str:
        return base64.urlsafe_b64encode(f"{self._name}:{self._as_of}:{place}".encode()).decode()

    def _decoded(self, cursor: str) -> tuple[int, int]:
        try:
            name, *numbers = base64.urlsafe_b64decode(cursor).decode().split(":")
            as_of, place = map(sequence_number, numbers)
        except ValueError:
            name, as_of, place = "", None, None
        if name != self._name or as_of is None or place is None:
            raise LedgerError("BAD_ARGUMENT", "`after` is not a cursor of this list in this order.")
        return as_of, place
