"""A page of valuations over HTTP, beside a bare Strawberry schema that serves it from memory."""

import json
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import httpx2
import strawberry

from benchmarks.timing import FAIRLEDGER, timed
from ledger import Ledger

SHARES, DAYS, ROUNDS = 2_000, 5, 100
FIELDS = "id instrument level fairValue adjustments { kind amount justification clause }"
QUERY = f"""query($after: String) {{ valuations(first: 100, after: $after) {{
  pageInfo {{ hasNextPage endCursor }} nodes {{ {FIELDS} }} }} }}"""
PEER = "Peer: Strawberry alone, with no HTTP, sign-in or store"


@strawberry.type
class Adjustment:
    kind: str
    amount: str
    justification: str
    clause: str


@strawberry.type
class Valuation:
    id: str
    instrument: str
    level: int
    fairValue: str
    adjustments: list[Adjustment]


@strawberry.type
class Query:
    nodes: list[Valuation]


def fill(ledger: Ledger, folder: Path) -> None:
    """Thinly traded shares, so that each valuation has an adjustment for liquidity."""
    names, days = [f"SYN-{n}" for n in range(SHARES)], date(2024, 2, 12)
    traded = [days + timedelta(n) for n in (-31, -24, -17, *range(DAYS))]
    tables = {
        "instrument,kind,currency,issue_size": [f"{n},share,RUB,1000000" for n in names],
        "date,instrument,trades,volume,value,wap,market_price": [
            f"{day},{n},1,1,100,100,100" for n in names for day in traded
        ],
        "date,portfolio,instrument,quantity": [f"2023-12-01,SYNTHETIC,{n},10" for n in names],
    }
    for n, (header, rows) in enumerate(tables.items()):
        (folder / f"{n}.csv").write_text("\n".join([header, *rows]), "utf-8")
    ledger.import_files(*folder.glob("*.csv"))
    for n in range(DAYS):
        ledger.value(days + timedelta(n), "baltinvest")


@contextmanager
def served(db: Path, token: str) -> Iterator[httpx2.Client]:
    command = [str(FAIRLEDGER), "--db", str(db), "serve", "--port", "0", "--format", "json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        assert server.stdout
        url = json.loads(b"".join(server.stdout.readline() for _ in range(4)))["page"]
        headers = {"Authorization": f"Bearer {token}"}
        try:
            with httpx2.Client(base_url=url, headers=headers, trust_env=False, timeout=60) as made:
                yield made
        finally:
            server.terminate()


def page(client: httpx2.Client, after: str | None, query: str = QUERY) -> Any:
    answer = client.post("/graphql", json={"query": query, "variables": {"after": after}})
    return answer.json()["data"]["valuations"]


def measure(client: httpx2.Client) -> dict[str, list[float]]:
    last, found = None, page(client, None)
    while found["pageInfo"]["hasNextPage"]:
        found = page(client, last := found["pageInfo"]["endCursor"])
    nodes = found["nodes"]
    if not all(each["adjustments"] for each in nodes):
        sys.exit("The valuations have no adjustments.")
    held = [
        Valuation(**each | {"adjustments": [Adjustment(**a) for a in each["adjustments"]]})
        for each in nodes
    ]
    bare = partial(
        strawberry.Schema(Query).execute_sync,
        f"{{ nodes {{ {FIELDS} }} }}",
        root_value=Query(nodes=held),
    )
    works = {
        PEER: bare,
        "First page": partial(page, client, None),
        "Last page": partial(page, client, last),
    }
    times = defaultdict(list)
    for _ in range(ROUNDS):
        for name, work in works.items():
            times[name].append(1000 * timed(work))
    return times


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        with Ledger(db := Path(folder, "pages.db")) as ledger:
            fill(ledger, Path(folder))
            token = ledger.add_user("synthetic-reader", "auditor").token
        with served(db, token or "") as client:
            times = measure(client)
    print(f"\n| 100 of {SHARES * DAYS:,} | Median, ms | 95th percentile, ms | Times the peer |")
    print("|---|---|---|---|")
    for name, taken in times.items():
        median, tail = statistics.median(taken), statistics.quantiles(taken, n=20)[-1]
        ratio = median / statistics.median(times[PEER])
        print(f"| {name} | {median:.0f} | {tail:.0f} | {ratio:.1f} |")


if __name__ == "__main__":
    main()
