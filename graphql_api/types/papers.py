"""The parts of a working paper, which records of every kind share."""

import datetime as dt
from decimal import Decimal

import strawberry
from strawberry.scalars import JSON

from graphql_api.describing import about
from graphql_api.scalars import Count, Sequence


@strawberry.type(description="A coded reason or warning.")
class Notice:
    code: str = about("Stable, such as NO_FX_RATE.")
    message: str = about("In the methodology's frozen wording.")


@strawberry.type(description="A file that was attached to a judgement.")
class Attachment:
    name: str = about("The file's name.")
    digest: str = about("SHA-256 of its bytes. `sourceFile` takes it.")
    size: Count = about("In bytes.")


@strawberry.type(description="An approved judgement that a valuation relied on.")
class JudgementUsed:
    id: strawberry.ID = about("The entry that proposed it.")
    kind: str = about("As in `Judgement`.")
    value: str = about("The number, analogue, regime or step that it sets.")
    reason: str = about("Why, in its author's words.")
    proposed_by: str = about("Its author.")
    proposed_at: str = about("In UTC, as RFC 3339.")
    approved_by: str = about("Another user.")
    approved_at: str = about("In UTC, as RFC 3339.")
    approval_note: str | None = about("What the approver added.")
    attachments: list[Attachment] = about("The files that support it.")


@strawberry.type(description="A figure held against its threshold.")
class Comparison:
    name: str = about("Stable, such as days_traded.")
    label: str = about("The name in words.")
    value: Decimal | None = about("Null when it is unknown, which misses the threshold.")
    operator: str = about(">=, <=, > or <.")
    threshold: Decimal = about("What the value is held against.")
    met: bool = about("Whether the comparison holds.")


@strawberry.type(description="A test, step, adjustment or check that was applied.")
class TraceStep:
    section: str = about("tests, steps, adjustments or checks.")
    name: str = about("Its name in the methodology.")
    title: str = about("Its heading.")
    clause: str = about("The clause of the bank's document.")
    outcome: str = about("met, missed, priced, skipped, refused, applied or not_due.")
    text: str = about("What it found, or why it was skipped.")
    ruling: str | None = about("Our reading, where the document leaves a gap.")
    comparisons: list[Comparison] = about("Each figure against its threshold.")
    figures: JSON = about("What it saw, by name, as strings.")
    analogues: list[JSON] = about("The analogues that it used, with their figures.")


@strawberry.type(description="Rows of an imported file.")
class SourceRows:
    import_id: strawberry.ID = about("The import that brought the file.")
    file: str = about("The file's name.")
    file_digest: str = about("SHA-256 of its bytes. `sourceRows` and `sourceFile` take it.")
    section: str | None = about("The table, in an answer of the exchange.")
    rows: list[int] = about("Counted from 1: lines in CSV, else rows of the table.")


@strawberry.type(description="A block of facts, or a cited calculation.")
class Input:
    digest: str = about("SHA-256 of the block.")
    kind: str = about("Such as trading, schedule or fx; or the name of a calculation.")
    subject: str = about("The security, issuer, currency or series.")
    period: str = about("The month, day or span that was asked for.")
    rows: list[JSON] = about("The facts, or the calculation's result.")
    sources: list[SourceRows] = about("Where the facts came from.")
    inputs: list["Input"] = about("A calculation's own inputs.")
    entries: list[strawberry.ID] = about("For rows that are judgements or records, their ids.")


@strawberry.type(description="A row of an imported file, as it stands there.")
class SourceRow:
    row: int = about("Its number, as a working paper cites it.")
    columns: list[str] = about("The header of its table.")
    cells: list[str | None] = about("One for each column.")


@strawberry.type(description="A record of monitoring, of a calibration or of a journal.")
class Record:
    id: strawberry.ID = about("The entry in this ledger.")
    kind: str = about("monitoring, calibration or journal.")
    digest: str = about("SHA-256 of the record's canonical JSON.")
    version: int = about("From 1.")
    supersedes: strawberry.ID | None = about("The version before.")
    superseded_by: strawberry.ID | None = about("The version after.")
    voided: bool = about("Whether a correction has removed its subject.")
    recorded_at: str = about("In UTC, as RFC 3339.")
    recorded_by: str = about("The actor.")
    date: dt.date = about("The date that it is about; a journal's last.")
    methodology: str = about("Such as baltinvest@1.")
    portfolio: str | None = about("Null for a record about the whole bank.")
    instrument: str | None = about("Null for a record about the whole bank.")
    valuation: strawberry.ID | None = about("The valuation that was monitored.")
    trace: list[TraceStep] = about("Every test and check applied, in order.")
    warnings: list[Notice] = about("What a reader should know of it.")
    judgements: list[JudgementUsed] = about("Those that it relied on.")
    inputs: list[Input] = about("The blocks that it cites.")
    position_sources: list[SourceRows] = about("The rows that gave the position.")
    as_of: Sequence = about("The last entry that the run could see.")
    record: JSON = about("Exactly what the digest covers.")


@strawberry.type(description="The outcome of one check of monitoring.")
class Finding:
    id: strawberry.ID = about("Its record, which holds all the position's findings.")
    valuation: strawberry.ID | None = about("The valuation that was checked.")
    portfolio: str | None = about("Null for a check of the whole bank.")
    instrument: str | None = about("Null for a check of the whole bank.")
    date: dt.date = about("The date monitored.")
    methodology: str = about("Such as baltinvest@1.")
    check: str = about("Its name in the methodology.")
    outcome: str = about("passed, failed or skipped.")
    title: str = about("The check's heading.")
    clause: str = about("The clause of the bank's document.")
    measure: str | None = about("What the deciding comparison measures, in words.")
    figure: Decimal | None = about("What was seen.")
    operator: str | None = about(">=, <=, > or <.")
    bound: Decimal | None = about("What the figure is held against.")
    text: str = about("What it found.")
    reason: Notice | None = about("Why it was skipped.")
    reconstructed: bool = about("Whether its formula is lost from the document, and is our own.")
    ruling: str | None = about("Our reading, where the document leaves a gap.")
    comparisons: list[Comparison] = about("Each figure against its bound.")
    figures: JSON = about("What it saw, by name, as strings.")
    warnings: list[Notice] = about("What a reader should know of it.")


@strawberry.type(description="A field that differs between two records.")
class Change:
    field: str = about("Such as fair_value; in an input, its row and column.")
    before: JSON | None = about("Null where it was absent. An amount is a string.")
    after: JSON | None = about("Null where it is absent. An amount is a string.")


@strawberry.type(description="An input that differs between two records.")
class InputChange:
    kind: str = about("Such as trading, schedule or fx; or the name of a calculation.")
    subject: str = about("The security, issuer, currency or series.")
    period: str = about("The month, day or span that was asked for.")
    change: str = about("added, removed or changed.")
    changes: list[Change] = about("The cells that differ, where it was changed.")
