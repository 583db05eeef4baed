"""Limits on a query. They are checked before validation, whose own work can be quadratic."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import graphql
from graphql import (
    DocumentNode,
    FieldNode,
    FragmentDefinitionNode,
    FragmentSpreadNode,
    GraphQLSchema,
    InlineFragmentNode,
    OperationDefinitionNode,
    SelectionNode,
)

from graphql_api.connections import DEFAULT_PAGE, MAX_PAGE
from ledger.errors import LedgerError

MAX_BODY, MAX_UPLOAD = 2**20, 64 * 2**20
MAX_CHARACTERS, MAX_TOKENS, MAX_FIELDS, MAX_REPEATS = 100_000, 5000, 5000, 20
MAX_DEPTH, MAX_ALIASES, MAX_COST = 20, 100, 1_000_000
_LIST = 5  # how long a list that is not paged is taken to be
_ROOT = 5000
_WHOLE_MARKET = 600_000  # so a request holds one at most
WEIGHTS = {
    "Query.compare": _WHOLE_MARKET,
    "Query.retention": _WHOLE_MARKET,
    "Query.restatement": 100_000,
    "Query.findings": 100_000,
    "Query.lots": 100_000,
    "Query.sourceRows": 20_000,
    "File.content": 30_000,
    "Valuation.inputs": 100,
    "Valuation.revision": 100,
    "Valuation.record": 50,
    "Valuation.trace": 20,
    "Valuation.findings": 20,
    "Valuation.versions": 20,
    "Input.rows": 5,
}


def parsed(query: str) -> DocumentNode:
    if len(query) > MAX_CHARACTERS:
        raise _past("TOO_LARGE", f"{MAX_CHARACTERS:,} characters", "Send files as variables.")
    try:
        return graphql.parse(query, max_tokens=MAX_TOKENS)
    except graphql.GraphQLSyntaxError as error:
        if "nested too deeply" in error.message:
            raise _too_deep() from None
        if "Parsing aborted" in error.message:
            raise _past("TOO_LARGE", f"{MAX_TOKENS:,} tokens", "Send lists as variables.") from None
        raise


def check(schema: GraphQLSchema, document: DocumentNode, variables: Mapping[str, Any]) -> int:
    """The cost of the dearest operation. What is merely invalid is left to validation."""
    rules = [graphql.NoFragmentCyclesRule, graphql.NoUnusedFragmentsRule]
    for error in graphql.validate(schema, document, [*rules, graphql.UniqueFragmentNamesRule]):
        raise error if error.nodes else _too_deep()  # validation itself ran out of stack
    walk = _Walk(document)
    cost = max((walk.operation(schema, each, variables) for each in walk.operations), default=0)
    if cost > MAX_COST:
        message = (
            f"The query costs {cost:,}, and the limit is {MAX_COST:,}. "
            "Ask for a smaller page, or for fewer nested lists."
        )
        raise LedgerError("TOO_COSTLY", message)
    return cost


def is_heavy(cost: int) -> bool:
    return cost >= _WHOLE_MARKET


class _Walk:
    """Goes through the fields as they would be merged, with fragments written out."""

    def __init__(self, document: DocumentNode) -> None:
        listed = document.definitions
        self.operations = [each for each in listed if isinstance(each, OperationDefinitionNode)]
        self._fragments = {e.name.value: e for e in listed if isinstance(e, FragmentDefinitionNode)}
        self._variables: dict[str, Any] = {}
        self._seen = self._aliases = 0

    def operation(
        self, schema: GraphQLSchema, node: OperationDefinitionNode, variables: Mapping[str, Any]
    ) -> int:
        self._variables = {
            each.variable.name.value: graphql.value_from_ast_untyped(each.default_value)
            for each in node.variable_definitions or ()
            if each.default_value
        } | dict(variables)
        return self._cost(schema.get_root_type(node.operation), node.selection_set.selections, 1, 0)

    def _cost(self, parent: Any, selections: Iterable[SelectionNode], depth: int, page: int) -> int:
        total = 0
        for key, nodes in self._merged(selections).items():
            if depth > MAX_DEPTH:
                raise _too_deep()
            if len(nodes) > MAX_REPEATS:
                raise _past(
                    "TOO_LARGE", f"{MAX_REPEATS} repeats of `{key[:50]}`", "Ask for it once."
                )
            name = nodes[0].name.value
            field = getattr(parent, "fields", {}).get(name)
            kind = field and graphql.get_nullable_type(field.type)
            times = (page or _LIST) if graphql.is_list_type(kind) else 1
            inner = [s for n in nodes if n.selection_set for s in n.selection_set.selections]
            size = self._page(nodes[0]) if field and "after" in field.args else 0
            own = WEIGHTS.get(f"{parent}.{name}", _ROOT if field and depth == 1 else 1)
            total += own + times * self._cost(graphql.get_named_type(kind), inner, depth + 1, size)
        return total

    def _page(self, node: FieldNode) -> int:
        given = (each.value for each in node.arguments or () if each.name.value == "first")
        size = next((graphql.value_from_ast_untyped(each, self._variables) for each in given), None)
        return int(min(max(size, 1), MAX_PAGE)) if isinstance(size, int | float) else DEFAULT_PAGE

    def _merged(self, selections: Iterable[SelectionNode]) -> Mapping[str, Sequence[FieldNode]]:
        merged: dict[str, list[FieldNode]] = {}
        pending = list(selections)
        while pending:
            node = pending.pop()
            self._seen += 1
            if self._seen > MAX_FIELDS:
                raise _past("TOO_LARGE", f"{MAX_FIELDS:,} fields", "Split it.")
            if isinstance(node, FieldNode):
                merged.setdefault((node.alias or node.name).value, []).append(node)
                self._aliases += bool(node.alias)
            elif isinstance(node, InlineFragmentNode):
                pending += node.selection_set.selections
            elif isinstance(node, FragmentSpreadNode) and node.name.value in self._fragments:
                pending += self._fragments[node.name.value].selection_set.selections
        if self._aliases > MAX_ALIASES:
            raise _past("TOO_MANY_ALIASES", f"{MAX_ALIASES} aliases", "Use a filter, or split it.")
        return merged


def _too_deep() -> LedgerError:
    return _past("TOO_DEEP", f"{MAX_DEPTH} levels", "Nest it less.")


def _past(code: str, limit: str, remedy: str) -> LedgerError:
    return LedgerError(code, f"The query has more than {limit}. {remedy}")
