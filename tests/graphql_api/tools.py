"""Programs that are not Python's. A test skips without one, and fails without it in CI."""

import os
from pathlib import Path

import pytest

NPM = Path(__file__).with_name("npm")


def required(found, reason):
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return found


def node_module(name):
    path = NPM / "node_modules" / name
    return required(path.is_dir() and path, f"{name} is not installed: run `make npm`")
