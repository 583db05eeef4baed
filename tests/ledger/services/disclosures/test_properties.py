"""What holds of any history: the stories of the accounting tests, with levels that wander."""

import tempfile
from collections import defaultdict
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from ledger import Ledger
from tests.ledger.services.accounting.bank import Bank, net
from tests.ledger.services.accounting.test_properties import INCOME, on, quickly, stories, tables
from tests.ledger.services.disclosures.quarter import counted, judge, sheets

NOT_MOVEMENTS = ("ref", "side", "kind", "category", "closing", "unrealised")
SUMS = ("levels", "transfers", "level_3_movements", "techniques", "inputs", "sensitivity")
# No date is the first of a month, on which a period would open the evening before.
days = st.lists(
    st.integers(1, 405).filter(lambda n: on(n).day > 1), min_size=5, max_size=5, unique=True
)


@contextmanager
def disclosed(story, offsets, level_of, policy):
    dates = sorted(map(on, offsets))
    story = story._replace(marks=dict.fromkeys(offsets, 95) | story.marks)
    with tempfile.TemporaryDirectory() as folder, Ledger(Path(folder, "ledger.db")) as ledger:
        Bank(ledger, Path(folder)).load(*tables(story))
        judged = [
            (each.name, level, {day: Decimal(8000 + day.toordinal() * 37 % 3000) / 99})
            for each in story.holdings
            for day in dates
            if each.kind != "LOAN" and (level := level_of())
        ]
        judge(
            ledger, [(n, level, {d: round(p, 4) for d, p in at.items()}) for n, level, at in judged]
        )
        runs = [
            ledger.value(d, story.methodology).valuations if ledger.lots(d).lots else []
            for d in dates
        ]
        out = Path(folder, "report.json")
        ledger.export_ifrs13(out, dates[0], dates[-1], story.methodology, transfers=policy)
        yield ledger, sheets(out), dates, runs


@settings(quickly, max_examples=15)
@given(
    stories(), days, st.randoms(use_true_random=True), st.sampled_from(["event", "start", "end"])
)
def test_the_roll_forward_reconciles_and_totals_are_the_sums_of_records(
    story, offsets, chance, policy
):
    with disclosed(story, offsets, lambda: chance.choice([None, 2, 3, 3]), policy) as lived:
        _, report, dates, runs = lived

    for row in report["level_3_movements"]:
        moved = sum(Decimal(amount) for name, amount in row.items() if name not in NOT_MOVEMENTS)
        assert moved == Decimal(row["closing"])

    for day, run, column in ((dates[0], runs[0], "opening"), (dates[-1], runs[-1], "closing")):
        rows = [row for row in report["levels"] if row["ref"] and row["date"] == str(day)]
        for level in (1, 2, 3):
            recorded = sum(each.fair_value for each in run if each.level == level)
            assert sum(Decimal(row[f"level_{level}"]) for row in rows) == recorded
        at_fair_value = sum(Decimal(row["level_3"]) for row in rows if row["side"] != "at_cost")
        rolled = sum(Decimal(row[column]) for row in report["level_3_movements"] if row["ref"])
        assert rolled == at_fair_value

    behind = defaultdict(Decimal)
    for row in report["records"]:
        behind[row["ref"], row["figure"]] += Decimal(row["amount"])
    figures = {figure for _, figure in behind}
    for row in (row for sheet in SUMS for row in report[sheet] if row["ref"]):
        for figure in figures & row.keys():
            assert Decimal(row[figure]) == behind.pop((row["ref"], figure), 0)
    assert not behind

    for line, ways in (("in", ("1_to_3", "2_to_3")), ("out", ("3_to_1", "3_to_2"))):
        gross = sum(
            Decimal(r[f"from_{way}"]) for r in report["transfers"] if r["ref"] for way in ways
        )
        rolled = sum(
            Decimal(r[f"transfers_{line}"]) for r in report["level_3_movements"] if r["ref"]
        )
        assert abs(rolled) == gross


@quickly
@given(stories(), days)
def test_what_stays_at_level_3_gains_what_the_journal_books(story, offsets):
    """The profit is what is left after the other lines, so the books are its independent check."""
    for holding in story.holdings:
        category = "FVOCI" if holding.kind in ("SHARE", "COUPON") else "FVTPL"
        rows = [row.split(",") for row in holding.rows if ",transfer," not in row]
        holding.rows = [",".join([*row[:6], category, "", "0", *row[9:]]) for row in rows]
    story = story._replace(holdings=story.holdings[:4], qualities={1: 1})
    with disclosed(story, offsets, lambda: 3, "event") as (ledger, report, dates, _):
        lines = ledger.journal(on(min(offsets) + 1), dates[-1], story.methodology).lines
    assert "not_booked" not in counted(report)
    seen = {row["instrument"] for row in report["records"] if row["ref"].startswith("3.")}
    for name in seen:
        booked = net(lines, instrument=name)
        own = [row for row in report["records"] if row["instrument"] == name]
        profit, oci = (
            sum(Decimal(r["amount"]) for r in own if r["figure"] == f) for f in ("profit", "oci")
        )
        assert profit == -sum(booked.get(each, 0) for each in INCOME - {"retained_earnings"})
        assert oci == -booked.get("oci", 0) - booked.get("retained_earnings", 0)
    assert seen
