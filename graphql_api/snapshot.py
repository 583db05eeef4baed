"""Writing the schema to its committed file: `python -m graphql_api.snapshot FILE`."""

import sys
from pathlib import Path

from graphql import build_schema, find_breaking_changes

from graphql_api.schema import schema


def text() -> str:
    return f"{schema}\n"


def breaks(committed: str, current: str) -> list[str]:
    """What a client of the committed schema could no longer do."""
    changes = find_breaking_changes(build_schema(committed), build_schema(current))
    return [change.description for change in changes]


def write(path: Path) -> None:
    if path.exists() and (broken := breaks(path.read_text("utf-8"), text())):
        sys.exit("\n".join(["This would break clients, so the file was not written:", *broken]))
    path.write_text(text(), "utf-8")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
