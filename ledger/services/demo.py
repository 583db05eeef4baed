"""The demonstration: a synthetic market, valued, monitored, judged, corrected and replayed."""

from collections.abc import Sequence

from attrs import evolve, frozen

from calc.methodologies.loader import built_in_sources
from calc.monitoring import FAILED
from calc.valuation import PROPOSAL
from ledger import synthetic
from ledger.errors import LedgerError
from ledger.readers.files import SourceFile
from ledger.services import booking, monitoring, queries, users, valuing
from ledger.services.context import Actor, Context
from ledger.services.evidence import replaying
from ledger.services.findings import Finding
from ledger.services.imports import importing, past_imports
from ledger.services.judgements import deciding, proposing, queueing, views
from ledger.services.judgements.kinds import Asked
from ledger.services.runs import Run
from ledger.services.valuation_views import Valuation

_VALUER = Actor("synthetic-valuer", "valuer")
_APPROVER = Actor("synthetic-approver", "approver")
_VISITOR, _VISIT_DAYS = Actor("synthetic-visitor", "admin"), 30


@frozen(kw_only=True)
class DemoReport:
    imported: importing.ImportReport | None  # none when it had run before
    runs: Sequence[Run]  # after the correction
    judgement: views.JudgementView
    corrected: Sequence[Valuation]  # the new versions that the correction made
    failed: Sequence[Finding]  # at the end of the month before, and on the day
    adjusted: Sequence[Valuation]  # for what failed the month before
    impaired: Sequence[Valuation]
    journal_lines: int
    replay: replaying.ReplayReport
    visitor: users.NewUser  # with a token for the page


def run_demo(context: Context) -> DemoReport:
    """Safe to run again. A ledger that holds any other data is refused."""
    context.require("manage users")
    market = [SourceFile(name, content) for name, content in synthetic.files().items()]
    correction = SourceFile("synthetic-correction.csv", synthetic.correction())
    held = {file.digest for each in past_imports.list_imports(context) for file in each.files}
    if held - {file.digest for file in (*market, correction)}:
        message = (
            f"The ledger {context.database.location} holds other data, and synthetic data must "
            "not mix with it. Give a new file with --db."
        )
        raise LedgerError("LEDGER_IN_USE", message)

    imported = None if held else importing.import_files(context, market)
    judgement = _judge(context)
    name, deals = synthetic.MONITORED_UNDER, synthetic.deals
    earlier = monitoring.monitor(context, deals.MONTH_BEFORE, name)
    if correction.digest not in held:
        _value(context)
        importing.import_files(context, [correction])
    runs = _value(context)
    found = [*earlier.findings, *monitoring.monitor(context, synthetic.DAY, name).findings]
    journal = booking.book(
        context, deals.FIRST_DEAL, synthetic.DAY, name, portfolio=deals.PORTFOLIO
    )
    monitored = [
        v for run in runs for v in run.valuations if v.methodology == earlier.methodologies[0]
    ]
    troubled = {f.instrument for f in found if (f.check, f.outcome) == ("issuer_events", FAILED)}
    _leave_a_proposal(context)
    return DemoReport(
        imported=imported,
        runs=runs,
        judgement=judgement,
        corrected=[each for run in runs for each in run.valuations if each.supersedes],
        failed=[each for each in found if each.outcome == FAILED],
        adjusted=[v for v in monitored if any(a.kind == "additional" for a in v.adjustments)],
        impaired=[each for each in monitored if each.instrument in troubled],
        journal_lines=len(journal.lines),
        replay=replaying.replay(context),
        visitor=_visitor(context),
    )


def _leave_a_proposal(context: Context) -> None:
    """For the visitor to decide."""
    if any(each.kind == "confirm" for each in views.history(context)):
        return
    queue = queueing.queue(context, queries.Filter(date=synthetic.DAY))
    largest = next(each.valuation for each in queue if each.about == PROPOSAL and each.valuation)
    reason = "Synthetic: the model's inputs were checked against the issuer's latest accounts."
    proposing.confirm(evolve(context, actor=_VALUER), reason, [largest], queries.Filter())


def _visitor(context: Context) -> users.NewUser:
    if all(each.name != _VISITOR.name for each in users.list_users(context)):
        return users.add_user(context, _VISITOR.name, _VISITOR.role, days=_VISIT_DAYS)
    return users.issue(context, _VISITOR.name, days=_VISIT_DAYS)


def _value(context: Context) -> list[Run]:
    return [
        run for name in built_in_sources() for run in valuing.value(context, synthetic.DAY, name)
    ]


def _judge(context: Context) -> views.JudgementView:
    """The two users' tokens are never shown, so nobody can act as them afterwards."""
    for actor in (_VALUER, _APPROVER):
        try:
            users.add_user(context, actor.name, actor.role)
        except LedgerError as error:
            if error.code != "NAME_TAKEN":
                raise
    ours = [each for each in views.history(context) if each.proposed_by == _VALUER.name]
    asked = Asked(kind="rate", value=synthetic.JUDGED_RATE, reason=synthetic.JUDGED_REASON)
    scope = proposing.Scope(
        instrument=synthetic.JUDGED, methodology=synthetic.JUDGED_UNDER, first=synthetic.DAY
    )
    proposed = ours[0] if ours else proposing.propose(evolve(context, actor=_VALUER), asked, scope)
    if proposed.status != "proposed":
        return proposed
    return deciding.approve(evolve(context, actor=_APPROVER), [proposed.id])[0]
