"""Declaring fields and arguments, each with its description."""

from collections.abc import Callable
from typing import Any, TypeVar

import strawberry

F = TypeVar("F")


def about(description: str, name: str | None = None) -> Any:
    return strawberry.field(description=description, name=name)


def optional(description: str, name: str | None = None) -> Any:
    """A field of an input that may be left out."""
    return strawberry.field(description=description, name=name, default=None)


def argument(description: str, name: str | None = None) -> object:
    return strawberry.argument(description=description, name=name)


def resolver(description: str, graphql_type: object = None) -> Callable[[F], F]:
    """`graphql_type` is for a resolver that hands back a service's result as it is."""
    decorate: Callable[[F], F] = strawberry.field(
        description=description, graphql_type=graphql_type
    )
    return decorate
