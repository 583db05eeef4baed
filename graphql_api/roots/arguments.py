"""Arguments and inputs that several root fields take."""

import datetime as dt
from collections.abc import Iterable
from typing import Annotated

import strawberry

from graphql_api.describing import about, argument, optional
from graphql_api.scalars import Base64
from ledger.services.imports import importing
from ledger.services.retention import scopes

Id = Annotated[strawberry.ID, argument("Its id.")]
Ids = Annotated[list[strawberry.ID], argument("Their ids.")]
Date = Annotated[dt.date, argument("The valuation date.")]
OnlyDate = Annotated[dt.date | None, argument("Only this date.")]
From = Annotated[dt.date, argument("The first date.", "from")]
To = Annotated[dt.date, argument("The last date.", "to")]
Reference = Annotated[str, argument("name@version, or a name for its latest version.")]
OrPinned = Annotated[str | None, argument("A name, or name@version. Default: the pins.")]
OrItsOwn = Annotated[str | None, argument("A name, or name@version. Default: the one used then.")]
OnlyMethodology = Annotated[str | None, argument("Only this name, or name@version.")]
OnlyPortfolio = Annotated[str | None, argument("Only this portfolio.")]
OnlyInstrument = Annotated[str | None, argument("Only this security, by its code or ISIN.")]
Reason = Annotated[str, argument("Why. It is recorded.")]
Note = Annotated[str | None, argument("The text of a signed checkpoint that you hold.")]


@strawberry.input(description="A file.")
class FileInput:
    name: str = about("Recorded as its name. The format is recognised from the content.")
    content: Base64 = about("Its bytes.")


@strawberry.input(description="Some records. What is left out does not narrow them.")
class ScopeInput:
    first: dt.date | None = optional("The first date that they are about.", "from")
    last: dt.date | None = optional("The last.", "to")
    methodology: str | None = optional("A name, for all its versions.")
    portfolio: str | None = optional("The portfolio's exact name.")
    instrument: str | None = optional("The security's code or ISIN.")


Within = Annotated[ScopeInput | None, argument("Which records. Default: all.")]


def scope_of(given: ScopeInput | None) -> scopes.Scope:
    return scopes.Scope(**vars(given or ScopeInput()))


def files_of(given: Iterable[FileInput] | None) -> list[importing.SourceFile]:
    return [importing.uploaded(file.name, file.content) for file in given or ()]


def content_of(text: str | None) -> bytes | None:
    """As bytes, which a service cannot take for a path on the server."""
    return None if text is None else text.encode(errors="replace")
