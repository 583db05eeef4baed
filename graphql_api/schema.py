"""The schema."""

from collections.abc import Iterator

import strawberry
from graphql import GraphQLError, GraphQLSchema
from strawberry.extensions import SchemaExtension
from strawberry.schema.config import StrawberryConfig
from strawberry.tools import create_type
from strawberry.types import ExecutionContext

# Importing them declares their fields.
from graphql_api.roots import (  # noqa: F401
    evidence,
    exports,
    imports,
    judgements,
    methodologies,
    runs,
    valuations,
)
from graphql_api.roots.declaring import MUTATIONS, QUERIES
from graphql_api.scalars import SCALARS


class _AlreadyParsed(SchemaExtension):
    def on_parse(self) -> Iterator[None]:
        self.execution_context.graphql_document = self.execution_context.context.document
        yield


class _Schema(strawberry.Schema):
    def process_errors(
        self, errors: list[GraphQLError], execution_context: ExecutionContext | None = None
    ) -> None:
        """The endpoint logs the faults. A caller's own errors may quote the caller's data."""

    @property
    def compiled(self) -> GraphQLSchema:
        return self._schema


schema = _Schema(
    create_type(
        "Query", sorted(QUERIES, key=lambda f: f.python_name), description="Any role may ask."
    ),
    create_type(
        "Mutation",
        sorted(MUTATIONS, key=lambda f: f.python_name),
        description="A refusal is in the payload's `errors`. A long run gives a job.",
    ),
    config=StrawberryConfig(scalar_map=SCALARS),
    extensions=[_AlreadyParsed],
)
compiled = schema.compiled
