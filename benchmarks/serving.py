"""A running `fairledger serve`, and a reader's client of it."""

import json
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from uuid import uuid4

import httpx2

from benchmarks.ledgers import ours
from benchmarks.timing import ENVIRONMENT
from ledger import Ledger


class Refused(Exception):
    """The server answered with an error."""


@contextmanager
def served(db: str | Path) -> Iterator[httpx2.Client]:
    with Ledger(db) as ledger:
        token = ledger.add_user(f"synthetic-{uuid4().hex[:8]}", "auditor").token
    command = ours(db, "serve", "--port", "0", "--format", "json")
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=ENVIRONMENT
    ) as server:
        try:
            assert server.stdout
            url = json.loads(b"".join(server.stdout.readline() for _ in range(4)))["page"]
            headers = {"Authorization": f"Bearer {token}"}
            with httpx2.Client(base_url=url, headers=headers, trust_env=False, timeout=60) as made:
                yield made
        finally:
            server.terminate()


def valuations(client: httpx2.Client, query: str, **variables: object) -> Any:
    answer = client.post("/graphql", json={"query": query, "variables": variables})
    if not answer.is_success or "errors" in (document := answer.json()):
        raise Refused(answer.text)
    return document["data"]["valuations"]
