"""Exact scalars. The stock ones pass decimals through floats, take NaN, and stop at 2³¹."""

import base64
import datetime as dt
import re
from decimal import Decimal
from typing import NewType

import strawberry
from graphql import GraphQLError
from strawberry.types.scalar import ScalarDefinition

from ledger.services.context import sequence_number

Sequence = NewType("Sequence", int)
Count = NewType("Count", int)
Base64 = NewType("Base64", bytes)

_DECIMAL = re.compile(r"-?\d{1,100}(\.\d{1,100})?", re.ASCII)
_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)


def _decimal(value: object) -> Decimal:
    if not isinstance(value, str) or not _DECIMAL.fullmatch(value):
        raise GraphQLError('A Decimal is a string of digits, such as "1234.50".')
    return Decimal(value)


def _date(value: object) -> dt.date:
    try:
        return dt.date.fromisoformat(value if isinstance(value, str) and _DATE.match(value) else "")
    except ValueError:
        raise GraphQLError('A Date is a string such as "2024-02-15".') from None


def _whole(value: object) -> int:
    number = sequence_number(value) if isinstance(value, int | str) else None
    if number is None:
        raise GraphQLError("Give a whole number from 0, or a string of its digits.")
    return number


def _bytes(value: object) -> bytes:
    try:
        return base64.b64decode(value if isinstance(value, str) else "?", validate=True)
    except ValueError:
        raise GraphQLError(
            "Give a file's bytes in base64, with padding and no line breaks."
        ) from None


SCALARS: dict[object, ScalarDefinition] = {
    Decimal: strawberry.scalar(
        name="Decimal",
        description="An exact number, as a string of digits with no exponent.",
        serialize=lambda number: f"{number:f}",
        parse_value=_decimal,
    ),
    dt.date: strawberry.scalar(
        name="Date",
        description="A day, as YYYY-MM-DD.",
        serialize=dt.date.isoformat,
        parse_value=_date,
    ),
    Sequence: strawberry.scalar(
        name="Sequence",
        description="A place in the ledger's log. Give it as a number, or as an entry's id.",
        serialize=int,
        parse_value=_whole,
    ),
    Base64: strawberry.scalar(
        name="Base64",
        description="Bytes, in the base64 of RFC 4648.",
        serialize=lambda content: base64.b64encode(content).decode(),
        parse_value=_bytes,
    ),
    Count: strawberry.scalar(
        name="Count", description="A count that may pass 2³¹.", serialize=int, parse_value=_whole
    ),
}
