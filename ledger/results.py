"""The types that `Ledger` returns, under the names that later releases keep.

They are for annotations and `isinstance`. Only `Ledger` makes them, and they may gain fields.
"""

from ledger.api.bundles import OpenBundle
from ledger.proof.repeating import ReplayDifference
from ledger.services.acts import Act
from ledger.services.booking import Journal, JournalLine, Remark, Turnover
from ledger.services.catching_up import CaughtUp, DayDone, LevelChange
from ledger.services.demo import DemoReport
from ledger.services.evidence.bundle_opening import BundleScope
from ledger.services.evidence.bundling import Bundle
from ledger.services.evidence.proving import Proof
from ledger.services.evidence.replaying import ReplayReport
from ledger.services.evidence.signing import Checkpoint, Key
from ledger.services.evidence.verifying import Copy, Verification
from ledger.services.exporting import Export
from ledger.services.fetching import FetchReport
from ledger.services.findings import Finding
from ledger.services.imports.effects import Change as ImportChange
from ledger.services.imports.importing import ImportedFile, ImportReport
from ledger.services.imports.past_imports import Import
from ledger.services.imports.retracting import Retraction
from ledger.services.imports.templates import Template, TemplateColumn
from ledger.services.judgements.queueing import Waiting
from ledger.services.judgements.views import JudgementView as Judgement
from ledger.services.judgements.views import Signature, Withdrawal
from ledger.services.lots import Disagreement, Lot, Lots
from ledger.services.methodologies import Added, MethodologyInfo
from ledger.services.methodologies.calibrating import Calibrated, Calibration, Group
from ledger.services.methodologies.comparing import ComparedPosition, Side, Totals
from ledger.services.methodologies.comparing import Comparison as MethodologyComparison
from ledger.services.methodologies.outlines import Diff, Difference, Outline, Part
from ledger.services.methodologies.pinning import Pin
from ledger.services.methodologies.reviews import Review, ReviewDue
from ledger.services.monitoring import Monitoring
from ledger.services.papers import Input, RecordPaper, SourceRows, WorkingPaper
from ledger.services.record_changes import Change, InputChange, Revision
from ledger.services.restating import Restatement, RestateReport
from ledger.services.retention.disposing import Disposal
from ledger.services.retention.holds import Hold
from ledger.services.retention.scopes import Scope
from ledger.services.retention.terms import KeptImport, KeptRecords, Retention
from ledger.services.runs import LevelTotal, Run
from ledger.services.settings import Setting
from ledger.services.users import Account, Credential, NewUser, User
from ledger.services.valuation_views import (
    Adjustment,
    Attachment,
    Comparison,
    JudgementUsed,
    Notice,
    TraceStep,
    Valuation,
)
from ledger.store.checks.tally import Discrepancy

__all__ = [
    "Account",
    "Act",
    "Added",
    "Adjustment",
    "Attachment",
    "Bundle",
    "BundleScope",
    "Calibrated",
    "Calibration",
    "CaughtUp",
    "Change",
    "Checkpoint",
    "ComparedPosition",
    "Comparison",
    "Copy",
    "Credential",
    "DayDone",
    "DemoReport",
    "Diff",
    "Difference",
    "Disagreement",
    "Discrepancy",
    "Disposal",
    "Export",
    "FetchReport",
    "Finding",
    "Group",
    "Hold",
    "Import",
    "ImportChange",
    "ImportReport",
    "ImportedFile",
    "Input",
    "InputChange",
    "Journal",
    "JournalLine",
    "Judgement",
    "JudgementUsed",
    "KeptImport",
    "KeptRecords",
    "Key",
    "LevelChange",
    "LevelTotal",
    "Lot",
    "Lots",
    "MethodologyComparison",
    "MethodologyInfo",
    "Monitoring",
    "NewUser",
    "Notice",
    "OpenBundle",
    "Outline",
    "Part",
    "Pin",
    "Proof",
    "RecordPaper",
    "Remark",
    "ReplayDifference",
    "ReplayReport",
    "RestateReport",
    "Restatement",
    "Retention",
    "Retraction",
    "Review",
    "ReviewDue",
    "Revision",
    "Run",
    "Scope",
    "Setting",
    "Side",
    "Signature",
    "SourceRows",
    "Template",
    "TemplateColumn",
    "Totals",
    "TraceStep",
    "Turnover",
    "User",
    "Valuation",
    "Verification",
    "Waiting",
    "Withdrawal",
    "WorkingPaper",
]
