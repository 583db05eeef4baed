"""A synthetic bank's history, which reaches every rule and every kind of entry."""

import itertools
from contextlib import ExitStack, contextmanager, suppress
from datetime import timedelta

from freezegun import freeze_time

from calc.methodologies.loader import built_in, built_in_sources
from ledger import Ledger, LedgerError
from ledger.services import retrying
from tests.case_files import cases, imports_of, result_of
from tests.markets import D, Market, analogue_market, day
from tests.promises import monitored
from tests.promises.reach import parts_of

DEMO_DAY = "2025-06-30"
# What no shipped methodology reaches: a check that lacks its threshold, and a rule that none uses.
OWN = """
monitors.share_move.points = 20
steps.exchange.adjustments = ["age"]
adjustments.age = { rule = "age_haircut", kind = "staleness", clause = "1", percent_per_day = 0.1 }
"""


class Bank:
    def __init__(self, ledger, folder, opened):
        self.ledger, self.folder = ledger, folder
        self._numbers = itertools.count(1)
        self.maker, self.checker = (
            opened.enter_context(Ledger(ledger.location, token=ledger.add_user(n, "admin").token))
            for n in ("synthetic-maker", "synthetic-checker")
        )

    def file(self, content, suffix=".csv"):
        path = self.folder / f"synthetic-{next(self._numbers)}{suffix}"
        path.write_text(content, "utf-8")
        return path

    def load(self, *tables):
        return self.ledger.import_files(*map(self.file, tables)).id

    def own(self, name, extends, changes):
        text = f'name = "{name}"\nversion = 1\nextends = "{extends}"\n{changes}'
        return self.checker.add_methodology(self.file(text, ".toml")).methodology.id

    @contextmanager
    def episode(self, *imports, judgements=()):
        """Its facts and judgements are taken back at the end, so the next may reuse the names."""
        with ExitStack() as undo:
            for tables in filter(None, imports):
                if added := self.load(*tables):
                    undo.callback(self.ledger.retract, added, "Synthetic: the episode is over.")
            for each in judgements:
                asked = {"first": day(-365), "reason": "Synthetic."} | each
                proposed = self.maker.propose(**asked | {"value": str(asked["value"])}).id
                self.checker.approve(proposed)
                undo.callback(self.checker.withdraw, proposed, "Synthetic.", asked["first"])
            yield


def live(ledger, folder):
    """The clock is set back, so that some records are old enough to be disposed of."""
    with ExitStack() as opened:
        with freeze_time("2025-07-01", tick=True):
            ledger.demo()
            bank = Bank(ledger, folder, opened)
            _value_cases(bank)
            _monitor(bank)
            brief = _record_for_a_year(bank)
        with freeze_time("2026-07-03", tick=True):
            _dispose(bank, brief)
            _decide(bank)
            _report(bank)
            _administer(bank)


def _marks(case):
    """What sets its record apart."""
    record = result_of(case).calculated.record
    notices = [record["result"].get("reason", {}), *record["warnings"]]
    marks = {notice.get("code") for notice in notices} | {record["result"].get("accrued_basis")}
    for rule, part in parts_of(record, built_in(case["methodology"])):
        marks |= {(rule, part["outcome"]), (rule, part.get("cause", {}).get("code"))}
        marks |= {(rule, figure) for figure in part.get("figures", ())}
        if part["outcome"] in ("priced", "applied"):
            marks.add((case["methodology"], part["name"]))
    return marks


def _value_cases(bank):
    """As few of the readable cases as show all that they show together."""
    left = [
        (case, _marks(case))
        for case in cases()
        if "changes" not in case and all(j["kind"] != "confirm" for j in case["judgements"])
    ]
    shown = set()
    while left := [(case, marks - shown) for case, marks in left if marks - shown]:
        case, marks = left.pop(max(range(len(left)), key=lambda index: len(left[index][1])))
        with suppress(LedgerError):  # a ledger refuses some input that the rules must withstand
            _value(bank, case)
            shown |= marks


def _value(bank, case):
    held = {"date": case["date"], "portfolio": "P", "quantity": 1} | case["position"]
    imports = imports_of(case)
    if not any(table.startswith("date,portfolio,instrument") for t in imports for table in t):
        imports.append(Market().add("positions", **held).files().values())
    scope = {"methodology": case["methodology"], "last": case["date"]}
    judgements = [scope | each for each in case["judgements"]]
    with bank.episode(*imports, judgements=judgements):
        bank.ledger.value(case["date"], case["methodology"], portfolio="P", strict=case["strict"])


def _monitor(bank):
    ledger = bank.ledger
    own = bank.own("synthetic-own", "baltinvest@1", OWN)
    regime = {"kind": "regime", "value": "inactive", "methodology": "primorye", "first": day(-5)}
    with bank.episode(monitored.market().files().values(), judgements=[regime]):
        for methodology in (*built_in_sources(), own):
            for on in (monitored.MONTH_END, monitored.NEXT_DAY):
                ledger.monitor(on, methodology)
        for methodology in ("baltinvest", "primorye"):
            ledger.journal("2023-06-01", monitored.NEXT_DAY, methodology)
        ledger.value(monitored.NEXT_DAY + timedelta(1), own, portfolio="DEALT")
        with bank.episode(judgements=[regime | {"value": "inadequate"}]):
            ledger.value(monitored.NEXT_DAY, "primorye", portfolio="DEALT")
    with bank.episode(monitored.spreads().files().values()):
        ledger.calibrate(D, "baltinvest")


def _record_for_a_year(bank):
    brief = bank.own("synthetic-brief", "interprogress@1", "retention_years = 1")
    with bank.episode(analogue_market().files().values()):
        bank.ledger.value(D, brief)
    return brief


def _dispose(bank, methodology):
    maker, checker = bank.maker, bank.checker
    checker.release_hold(maker.place_hold("Synthetic: a claim.").id, "Synthetic: settled.")
    for decide in (checker.reject_disposal, checker.approve_disposal):
        proposed = maker.propose_disposal("Synthetic: expired.", methodology=methodology)
        decide(proposed.id, "Synthetic: checked.")
    maker.place_hold("Synthetic: an inspection.", first=DEMO_DAY)


def _decide(bank):
    ledger, maker, checker = bank.ledger, bank.maker, bank.checker
    checker.approve(*(each.id for each in ledger.judgements(status="proposed")), note="Synthetic.")
    about = {"instrument": "SYN-STEEL", "first": DEMO_DAY}
    about["attachments"] = [bank.file("A synthetic opinion.", ".txt")]
    checker.reject(maker.propose("price", "88", "Synthetic.", **about).id, reason="Too low.")
    maker.withdraw(maker.propose("price", "89", "Synthetic.", **about).id, "Too low.")
    for portfolio in sorted({each.portfolio for each in ledger.valuations(date=DEMO_DAY)}):
        checker.pin(portfolio, "baltinvest@1", "2025-01-01")
    checker.review("baltinvest", "Synthetic: no change.")
    ledger.value(DEMO_DAY)
    for methodology in built_in_sources():
        ledger.value(DEMO_DAY, methodology)


def _report(bank):
    ledger, folder, june = bank.ledger, bank.folder, ("2025-06-01", DEMO_DAY)
    filed = ledger.export_ifrs13(folder / "ifrs13.xlsx", *june)
    ledger.export_adjustments(folder / "adjustments.json", *june)
    ledger.export_valuations(folder / "valuations.csv", *june, language="ru")
    ledger.export_restatements(folder / "restatements.csv", filed.id)
    ledger.export_methodology(folder / "methodology.html", "primorye")


def _administer(bank):
    ledger = bank.ledger
    first = bank.load("date,currency,rate\n2010-01-11,CHF,29")
    bank.load("date,rate,currency\n2010-01-11,29,CHF", "date,currency,rate\n2011-01-11,CHF,31")
    ledger.retract(first, "Synthetic: its repeat is now filed.")
    request = retrying.request_of(ledger._context, "a synthetic key", "nothing", b"")
    retrying.once(ledger._context, request, lambda _: [])
    ledger.checkpoint(bank.folder / "earlier.checkpoint")
    ledger.rotate_key("Synthetic: a year has passed.")
    ledger.rebuild("Synthetic: a drill.")
    ledger.issue_token("synthetic-maker", days=1, sso=("https://sso.example", "maker"))
    ledger.revoke("synthetic-maker", "Synthetic: left the bank.")
