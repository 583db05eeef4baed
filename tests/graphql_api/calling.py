"""A client of the API, as a front end would write one."""

import base64
import json
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from graphql import get_named_type, is_leaf_type

from graphql_api.schema import compiled


class Api:
    def __init__(self, client, token):
        self.client, self.headers = client, {"Authorization": f"Bearer {token}"}

    def post(self, query, headers=None, **variables):
        body = {"query": query, "variables": variables}
        return self.client.post("/graphql", json=body, headers=self.headers | (headers or {}))

    def ask(self, query, headers=None, **variables):
        return self.post(query, headers, **variables).json()

    def one(self, query, **variables):
        """The value of the only root field, which must come without errors."""
        answer = self.ask(query, **variables)
        assert "errors" not in answer, answer["errors"]
        (value,) = answer["data"].values()
        return value

    def code(self, query, **variables):
        return self.ask(query, **variables)["errors"][0]["extensions"]["code"]

    def finished(self, job, selection="status"):
        query = f"query($id: ID!) {{ job(id: $id) {{ finishedAt {selection} }} }}"
        for _ in range(2400):
            if (found := self.one(query, id=job)).pop("finishedAt"):
                return found
            time.sleep(0.05)
        raise AssertionError("The job did not end.")

    def run(self, mutation, selection="status"):
        started = self.one(f"mutation {{ {mutation} {{ errors {{ code }} job {{ id }} }} }}")
        assert started["errors"] == []
        return self.finished(started["job"]["id"], selection)


def upload(content, name="file.csv"):
    encoded = base64.b64encode(content.encode() if isinstance(content, str) else content).decode()
    return f'{{name: {json.dumps(name)}, content: "{encoded}"}}'


def everything(kind, above=()):
    """A selection of every field of a type, down to where a type comes again."""
    kind = get_named_type(compiled.type_map[kind] if isinstance(kind, str) else kind)
    if is_leaf_type(kind):
        return ""
    path = (*above, kind)
    own = [(n, f.type) for n, f in kind.fields.items() if get_named_type(f.type) not in path]
    return "{ " + " ".join(f"{name} {everything(inner, path)}" for name, inner in own) + " }"


@contextmanager
def serving(db, *options, log=subprocess.DEVNULL):
    """`fairledger serve` on a free port of loopback: its process, and the page's URL."""
    command = [Path(sys.executable).with_name("fairledger"), "--db", db, "serve", "--port", "0"]
    with subprocess.Popen(
        [*command, "--format", "json", *options], stdout=subprocess.PIPE, stderr=log
    ) as server:
        try:
            yield server, json.loads(b"".join(server.stdout.readline() for _ in range(4)))["page"]
        finally:
            server.terminate()
