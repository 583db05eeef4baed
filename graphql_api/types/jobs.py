"""Jobs, and the errors that mutations and jobs end in."""

import strawberry

from graphql_api.describing import about, resolver
from graphql_api.jobs.tasks import Result
from graphql_api.request import Info
from graphql_api.scalars import Count
from graphql_api.types.evidence import Bundle, Verification
from graphql_api.types.exports import Export, file_of
from graphql_api.types.imports import File, ImportReport, Problem
from graphql_api.types.runs import Calibration, CaughtUp, Journal, Monitoring, Run
from graphql_api.types.valuations import ReplayReport, RestateReport


@strawberry.type(description="A refusal.")
class Error:
    code: str = about("Stable, such as FORBIDDEN, FOUR_EYES or BAD_INPUT.")
    message: str = about("The cause and the remedy, in English.")
    problems: list[Problem] = about("Each fault of a file, with its place.")


@strawberry.type(description="How far a job has come in its present stage.")
class Progress:
    stage: str = about("Such as Reading files, in English.")
    done: Count = about("Items of this stage that are done.")
    total: Count = about("Items in this stage.")


@strawberry.type(description="What a job came to. Only the fields of its kind are set.")
class JobResult:
    imported: ImportReport | None = about("Of `importFiles`.")
    runs: list[Run] | None = about("Of `value`: one for each date.")
    monitoring: Monitoring | None = about("Of `monitor`.")
    caught_up: CaughtUp | None = about("Of `catchUp`.")
    calibration: Calibration | None = about("Of `calibrate`.")
    restatement: RestateReport | None = about("Of `restate`.")
    replay: ReplayReport | None = about("Of `replayAll`.")
    verification: Verification | None = about("Of `verify`.")
    bundle: Bundle | None = about("Of `exportBundle`.")
    journal: Journal | None = about("Of `exportJournal`.")
    export: Export | None = about(
        "Of `exportIfrs13`, `exportAdjustments`, `exportValuations`, `exportRestatements` and "
        "`exportMethodology`."
    )

    @resolver("Of any export.", File | None)
    @staticmethod
    def file(root: Result, info: Info) -> object:
        return file_of(info.context.ledger, root.export) if root.export else root.file


@strawberry.type(description="A long run. The server keeps it for a day, or until it stops.")
class Job:
    id: strawberry.ID = about("Pass it to `job` to follow it.")
    kind: str = about("The mutation that started it.")
    status: str = about("queued, running, done, failed or cancelled.")
    requested_by: str = about("The user as whom it acts.")
    requested_at: str = about("In UTC, as RFC 3339.")
    finished_at: str | None = about("Null until it is done, has failed or is cancelled.")
    progress: Progress | None = about("Null until its first stage begins.")
    error: Error | None = about("Why it failed.")
    result: JobResult | None = about("Null until it is done.")
