"""Pages of valuations over HTTP, beside a bare Strawberry schema that serves one from memory."""

import base64
import statistics
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import httpx2
import strawberry

from benchmarks import market
from benchmarks.ledgers import Ledgers
from benchmarks.serving import served, valuations
from benchmarks.table import Row, at_most
from benchmarks.timing import timed

_SIZE, _REQUESTS = 100, 60
_FIELDS = "id instrument level fairValue adjustments { kind amount justification clause }"
_QUERY = f"""query($filter: ValuationFilter, $after: String, $orderBy: ValuationOrder! = RECORDED,
    $counted: Boolean! = false) {{
  valuations(first: {_SIZE}, filter: $filter, after: $after, orderBy: $orderBy) {{
    totalCount @include(if: $counted)
    pageInfo {{ hasNextPage endCursor }} nodes {{ {_FIELDS} }} }} }}"""


@strawberry.type
class Adjustment:
    kind: str
    amount: str
    justification: str
    clause: str | None


@strawberry.type
class Valuation:
    id: str
    instrument: str
    level: int | None
    fairValue: str | None
    adjustments: list[Adjustment]


@strawberry.type
class Query:
    nodes: list[Valuation]


def peer(nodes: list[Any]) -> Callable[[], object]:
    held = [
        Valuation(**each | {"adjustments": [Adjustment(**a) for a in each["adjustments"]]})
        for each in nodes
    ]
    query = f"{{ nodes {{ {_FIELDS} }} }}"
    return partial(strawberry.Schema(Query).execute_sync, query, root_value=Query(nodes=held))


def late_cursor(client: httpx2.Client) -> str:
    """Near the end of the log. To get there page by page would take minutes."""
    first = valuations(client, _QUERY)["pageInfo"]["endCursor"]
    order, as_of, _ = base64.urlsafe_b64decode(first).decode().split(":")
    return base64.urlsafe_b64encode(f"{order}:{as_of}:{int(as_of) - 5 * _SIZE}".encode()).decode()


def cases(ledgers: Ledgers, late: str) -> dict[str, dict[str, object]]:
    day, portfolio = {"date": str(ledgers.days[-1])}, {"portfolio": "SYNTHETIC-01"}
    as_the_page_asks = {"orderBy": "LATEST", "counted": True}
    return {
        "by date": {"filter": day},
        "by portfolio": {"filter": portfolio},
        "by level": {"filter": {"level": 2}},
        "by instrument": {"filter": {"instrument": market.SHARE}},
        "by date, portfolio and level": {"filter": day | portfolio | {"level": 3}},
        "by date, at a late cursor": {"filter": day, "after": late},
        "by date, largest first": {"filter": day, "orderBy": "LATEST"},
        "by date, largest first, with the count": {"filter": day} | as_the_page_asks,
        "by level, latest and largest first, with the count": {"filter": {"level": 2}}
        | as_the_page_asks,
    }


def _tail(times: list[float]) -> float:
    return 1000 * statistics.quantiles(times, n=20, method="inclusive")[-1]


def rows(ledgers: Ledgers) -> Iterator[Row]:
    held = ledgers.large * ledgers.dates
    with served(ledgers.valued(ledgers.large, ledgers.methodology, ledgers.dates)) as client:
        for name, variables in cases(ledgers, late_cursor(client)).items():
            ask = partial(valuations, client, _QUERY, **variables)
            if not (nodes := ask()["nodes"]):
                sys.exit(f"The page {name} is empty.")
            bare = peer(nodes)
            turns = [(timed(ask), timed(bare)) for _ in range(_REQUESTS)]
            ours, theirs = (_tail(list(side)) for side in zip(*turns, strict=True))
            label = f"Page of {len(nodes)} in {held:,}, p95, {name}"
            yield Row(label, ours, "ms", theirs, (at_most(50),))
