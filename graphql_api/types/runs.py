"""What runs come to."""

import datetime as dt
from decimal import Decimal

import strawberry

from graphql_api.describing import about
from graphql_api.scalars import Count
from graphql_api.types.imports import Disagreement
from graphql_api.types.papers import Finding, Notice
from graphql_api.types.totals import LevelTotal


@strawberry.type(description="One date, valued. `valuations` lists its positions.")
class Run:
    date: dt.date = about("The valuation date.")
    methodologies: list[str] = about("The one asked for, or those pinned.")
    positions: Count = about("How many are held.")
    not_valued: Count = about("How many of them have no value.")
    calculated: Count = about("The others stood, since nothing that they had read has changed.")
    recorded: Count = about("New versions. An unchanged valuation is not recorded again.")
    voided: Count = about("Valuations of positions that are no longer held.")
    levels: list[LevelTotal] = about("Each level that has a position.")


@strawberry.type(description="One date, monitored. `findings` lists its checks.")
class Monitoring:
    date: dt.date = about("The date monitored.")
    methodologies: list[str] = about("The one asked for, or those pinned.")
    recorded: Count = about("New records.")
    passed: Count = about("Checks that passed.")
    failed: Count = about("Checks that failed.")
    skipped: Count = about("Checks that lacked an input.")


@strawberry.type(description="A day on which catching up recorded something.")
class DayDone:
    date: dt.date = about("The day.")
    methodologies: list[str] = about("Those that name it.")
    positions: Count = about("How many are held.")
    valued: Count = about("New valuations.")
    not_valued: Count = about("Positions that have no value.")
    voided: Count = about("Valuations of positions that are no longer held.")
    monitored: Count = about("New records of monitoring.")


@strawberry.type(description="A position whose level differs from the last date valued.")
class LevelChange:
    date: dt.date = about("The later date.")
    portfolio: str = about("The portfolio that holds it.")
    instrument: str = about("As the position names it.")
    methodology: str = about("Such as baltinvest@1.")
    valuation: strawberry.ID = about("Of the later date.")
    before: int | None = about("Null for not valued.")
    after: int | None = about("Null for not valued.")


@strawberry.type(description="A methodology whose review is due.")
class ReviewDue:
    methodology: str = about("Such as baltinvest@1.")
    due: dt.date = about("When it fell due.")
    last_reviewed: dt.date | None = about("Null if it never was.")


@strawberry.type(description="All that was due, valued and monitored.")
class CaughtUp:
    last: dt.date = about("The last day that was considered.")
    days: list[DayDone] = about("Those on which something was recorded.")
    gone_inactive: list[LevelChange] = about("Positions whose market ceased to be active.")
    level_changes: list[LevelChange] = about("Other changes of level.")
    failed_checks: list[Finding] = about("Among the new records.")
    disagreements: list[Disagreement] = about("Between deals and positions.")
    reviews_due: list[ReviewDue] = about("Of the methodologies in use.")


@strawberry.type(description="A group of liquidity. Figures are in percent.")
class CalibratedGroup:
    group: int = about("From 1, the most liquid.")
    securities: Count = about("How many fall in it.")
    median: Decimal | None = about("Of their measure.")
    median_low: Decimal | None = about("Of its interval. Null where the group is too small.")
    median_high: Decimal | None = about("The interval's other end.")
    over_best: Decimal | None = about("The median less that of the best group.")
    current: Decimal | None = about("The coefficient in force.")
    proposed: Decimal | None = about("The coefficient that the data suggests.")


@strawberry.type(description="One table of coefficients.")
class CalibratedTable:
    name: str = about("Its name in the methodology.")
    title: str = about("Its heading.")
    clause: str = about("The clause of the bank's document.")
    text: str = about("What was measured.")
    reason: Notice | None = about("Why it was skipped.")
    groups: list[CalibratedGroup] = about("The most liquid is first.")


@strawberry.type(description="Proposed liquidity coefficients. No methodology is changed.")
class Calibration:
    id: strawberry.ID = about("Its record.")
    digest: str = about("SHA-256 of that record.")
    date: dt.date = about("The last day of the data.")
    methodology: str = about("Such as baltinvest@1.")
    confidence: Decimal = about("Of the intervals.")
    results: list[CalibratedTable] = about("Each table of coefficients.")
    draft: str | None = about("The next version's TOML, for `addMethodology`.")


@strawberry.type(description="An account's debits and credits over a span.")
class Turnover:
    account: str = about("Such as securities or oci.")
    category: str = about("The accounting category.")
    number: str | None = about("The bank's own number for it, if it has given one.")
    debit: Decimal = about("Roubles.")
    credit: Decimal = about("Roubles.")


@strawberry.type(description="Something to know of a position's entries.")
class Remark:
    id: strawberry.ID = about("The position's record.")
    portfolio: str = about("The portfolio that holds it.")
    instrument: str = about("The security.")
    booked: bool = about("False when the position is left out of the journal.")
    code: str = about("Stable, such as IMPAIRED_REVALUATION.")
    message: str = about("In the methodology's frozen wording.")


@strawberry.type(description="The journal of a span. Its lines are in the job's file.")
class Journal:
    first: dt.date = about("The first day.")
    last: dt.date = about("The last day.")
    methodologies: list[str] = about("The one asked for, or those pinned.")
    turnover: list[Turnover] = about("By account and category.")
    remarks: list[Remark] = about("What was left out, or is doubtful.")
    disagreements: list[Disagreement] = about("Between deals and positions.")
