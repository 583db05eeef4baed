"""Every cell of the IFRS 13 tables, against these sums.

| | Opening | Closing |
| HELD, Level 3 | 100 × 45 = 4,500 | 120 × 54 = 6,480; bought 50 × 47, sold 30 × 52 |
| DOWN | Level 1: 200 × 100 = 20,000 | Level 3 from July, at 200 × 90; then 200 × 99 = 19,800 |
| UP | Level 3: 300 × 18 = 5,400 | Level 1 from August, at 300 × 25; then 300 × 26 = 7,800 |
| THIN | Level 1: 1,000 × 10 | Level 2 from July, at 9,000; then 8,000 |
| BACK | Level 2: 10 × 30 | Level 1 from August, at 330; then 340 |
| SHORT, Level 3 | −40 × 10 | −40 × 12 = −480 |
| DUE, Level 3 | 10 × 980 = 9,800 | redeemed for 10,000 |
| NOTE, Level 3 | | bought 12 × 830 = 9,960; 12,000 / 1.20 = 10,000 |
| DOLLAR, Level 3, FVOCI | 10 × $900 × 80 = 720,000 | 10 × $930 × 85 = 790,500 |
| KEPT, Level 3, at cost | 5 × 900 | 5 × 910 = 4,550 |
"""

from decimal import Decimal

import pytest

from tests.ledger.services.disclosures.quarter import AUGUST, JULY, LAST, OPENING, cells, counted


def figures(rows):
    return [line.replace(".00", "") for line in cells(rows)]


@pytest.mark.both_stores
def test_fair_value_by_level(report):
    assert figures(report()["levels"]) == [
        f"1.1 {OPENING} assets bond FVTPL 0 0 9800 9800",
        f"1.2 {OPENING} assets bond FVOCI 0 0 720000 720000",
        f"1.3 {OPENING} assets share FVTPL 30000 300 9900 40200",
        f". {OPENING} assets total . 30000 300 739700 770000",
        f"1.4 {OPENING} liabilities share FVTPL 0 0 -400 -400",
        f". {OPENING} liabilities total . 0 0 -400 -400",
        f"1.5 {OPENING} at_cost bond amortised_cost 0 0 4500 4500",
        f". {OPENING} at_cost total . 0 0 4500 4500",
        f"1.6 {LAST} assets bond FVTPL 0 0 10000 10000",
        f"1.7 {LAST} assets bond FVOCI 0 0 790500 790500",
        f"1.8 {LAST} assets share FVTPL 8140 8000 26280 42420",
        f". {LAST} assets total . 8140 8000 826780 842920",
        f"1.9 {LAST} liabilities share FVTPL 0 0 -480 -480",
        f". {LAST} liabilities total . 0 0 -480 -480",
        f"1.10 {LAST} at_cost bond amortised_cost 0 0 4550 4550",
        f". {LAST} at_cost total . 0 0 4550 4550",
    ]


def test_the_level_3_roll_forward(report):
    # DOLLAR earns $0.10 a day, so it stands at 10 × $909.20 × 85 = 772,820. The other 17,680 is
    # OCI. Of its profit of 52,820, the discount is $31 × 81 + $29 × 83 + $2 × 83 + $30 × 85 =
    # 7,634, as it is accrued at each valuation and month's end. The rest is the dollar's rise.
    # Shares gain 1,190 (HELD), 1,800 (DOWN) and 2,100 (UP). Of those, 70 × 9 + 50 × 7 and
    # DOWN's 1,800 are on what is still held at Level 3.
    rows = report()["level_3_movements"]
    assert list(rows[0])[4:] == [
        *("opening", "profit", "oci", "purchases", "sales", "settlements"),
        *("transfers_in", "transfers_out", "closing", "unrealised"),
    ]
    assert figures(rows) == [
        "3.1 assets bond FVTPL 9800 240 0 9960 0 -10000 0 0 10000 40",
        "3.2 assets bond FVOCI 720000 52820 17680 0 0 0 0 0 790500 45186",
        "3.3 assets share FVTPL 9900 5090 0 2350 -1560 0 18000 -7500 26280 2780",
        ". assets total . 739700 58150 17680 12310 -1560 -10000 18000 -7500 826780 48006",
        "3.4 liabilities share FVTPL -400 -80 0 0 0 0 0 0 -480 -80",
        ". liabilities total . -400 -80 0 0 0 0 0 0 -480 -80",
    ]


def test_transfers_are_gross_and_each_has_its_reason(report):
    made = report()
    assert figures(made["transfers"]) == [
        "2.1 assets share FVTPL 9000 330 18000 0 7500 0",
        ". assets total . 9000 330 18000 0 7500 0",
    ]
    assert cells(made["transfer_reasons"], "date", "instrument", "transfer", "fair_value") == [
        f"{JULY} DOWN from_1_to_3 18000.00",
        f"{JULY} THIN from_1_to_2 9000.00",
        f"{AUGUST} BACK from_2_to_1 330.00",
        f"{AUGUST} UP from_3_to_1 7500.00",
    ]
    down, thin, _, up = (row["reason"] for row in made["transfer_reasons"])
    assert "now missed: trades 0 (≥ 10)" in down
    assert "Cost method (7.2.2): 90: net assets of 100 a share" in down
    assert "An appraisal." in thin
    assert "now met: trades 10 (≥ 10)" in up


@pytest.mark.parametrize(
    ("policy", "transfers", "shares"),
    [
        # At the opening values. DOWN then loses 200 at Level 3, and UP gains nothing there.
        ("start", "10000 300 20000 0 5400 0", "9900 990 0 2350 -1560 0 20000 -5400 26280 780"),
        # At the closing values. UP gains all its 2,400 at Level 3, and DOWN nothing.
        ("end", "8000 340 19800 0 7800 0", "9900 3590 0 2350 -1560 0 19800 -7800 26280 980"),
    ],
)
def test_the_policy_says_when_a_transfer_counts(report, policy, transfers, shares):
    made = report(transfers=policy)
    assert figures(made["transfers"])[0] == f"2.1 assets share FVTPL {transfers}"
    assert figures(made["level_3_movements"])[2] == f"3.3 assets share FVTPL {shares}"
    assert [row["detail"] for row in made["summary"] if f"the {policy} of the period" in str(row)]


def test_techniques_and_their_changes(report):
    made = report()
    assert cells(
        made["techniques"], "side", "kind", "technique", "level_2", "level_3", "total"
    ) == [
        "assets bond Income method (7.2.3) 0.00 10000.00 10000.00",
        "assets bond Price by judgement (7.2) 0.00 790500.00 790500.00",
        "assets share Cost method (7.2.2) 0.00 26280.00 26280.00",
        "assets share Price by judgement (7.2) 8000.00 0.00 8000.00",
        "assets total . 8000.00 826780.00 834780.00",
        "liabilities share Price by judgement (7.2) 0.00 -480.00 -480.00",
        "liabilities total . 0.00 -480.00 -480.00",
        "at_cost bond Price by judgement (7.2) 0.00 4550.00 4550.00",
        "at_cost total . 0.00 4550.00 4550.00",
    ]
    changes = cells(made["technique_changes"], "instrument", "before", "after", "fair_value")
    assert [line.replace("interprogress/", "") for line in changes] == [
        "BACK judged_price exchange 340.00",
        "DOWN exchange cost 19800.00",
        "THIN exchange judged_price 8000.00",
        "UP cost exchange 7800.00",
    ]


def test_unobservable_inputs(report):
    # (60 × 6,480 + 110 × 19,800) / 26,280 = 97.6712
    columns = "kind", "input", "unit", "fair_value", "low", "high", "average"
    assert [line.replace(".0000", "") for line in cells(report()["inputs"], *columns)] == [
        "bond input_yield % 10000.00 20 20 20",
        "bond input_one_year_pd % 10000.00 2 2 2",
        "bond input_price % 790500.00 93 93 93",
        "share input_per_share RUB 26280.00 60 110 97.6712",
        "share input_discount % 26280.00 10 10 10",
        "share input_price RUB -480.00 12 12 12",
    ]


def test_sensitivity(report):
    # 12,000 / 1.19 = 10,084.03, and 12,000 / 1.21 = 9,917.36
    columns = "side", "kind", "input", "shift", "favourable", "unfavourable"
    assert cells(report()["sensitivity"], *columns) == [
        "assets bond input_yield 1 points 84.03 -82.64",
        "assets bond input_price 10 percent 79050.00 -79050.00",
        "assets share input_per_share 10 percent 2628.00 -2628.00",
        "assets total . . 81762.03 -81760.64",
        "liabilities share input_price 10 percent 48.00 -48.00",
        "liabilities total . . 48.00 -48.00",
    ]
    # 12,000 / 1.175 = 10,212.77, and 12,000 / 1.225 = 9,795.92
    assert cells(report(rate_shift="2.5", price_shift=1)["sensitivity"], *columns)[:2] == [
        "assets bond input_yield 2.5 points 212.77 -204.08",
        "assets bond input_price 1 percent 7905.00 -7905.00",
    ]


def test_a_figure_leads_to_its_valuations_and_deals(report, ledger):
    behind = [row for row in report()["records"] if row["ref"] == "3.3"]
    moved = [row for row in behind if row["figure"] in ("purchases", "sales")]
    assert cells(moved, "date", "instrument", "amount", "detail") == [
        "2025-07-15 HELD 2350.00 10",
        "2025-08-15 HELD -1560.00 11",
    ]
    for row in behind:
        paper = ledger.show(row["valuation"]).valuation
        assert (paper.digest, paper.instrument) == (row["digest"], row["instrument"])
        if row["figure"] in ("opening", "closing", "transfers_in"):
            assert paper.fair_value == Decimal(row["amount"])


def test_the_first_sheet_counts_what_is_missing(report):
    # The quarter has 66 working days, and 3 were valued. The cost and income methods await a
    # judgement: HELD and UP at the opening, and HELD, DOWN and NOTE at the close.
    assert counted(report()) == {"no_run": 63, "awaiting": 5}


def test_a_quarter_is_the_same_from_the_eve_of_its_first_day(report):
    eve, first = report(first=OPENING), report()
    assert eve.pop("summary") != first.pop("summary")
    assert eve == first
