"""Paths as users give them."""

from pathlib import Path


def expanded(path: str | Path) -> Path:
    """With `~` as the home folder. Where it names no user, it is part of a file's name."""
    try:
        return Path(path).expanduser()
    except RuntimeError:
        return Path(path)
