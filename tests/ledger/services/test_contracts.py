"""Contracts in a ledger: netting, versions, judgements, settings and replay."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledger import LedgerError
from tests.markets import D, Market, analogue_market, day, facts_of, value
from tests.test_real_market import on_another_machine


def forwards(*deals, market=None):
    """Dollar forwards with no interest, each worth (100 − its strike) a dollar, for a year."""
    market = (market or Market()).add("fx", date=D, currency="USD", rate=100)
    for currency in ("RUB", "USD"):
        market.add("rates", date=D, series="S", currency=currency, tenor_days=365, rate=0)
    market.issuer("Alpha", "BB").issuer("Beta", "BB")
    for name, counterparty, strike, quantity in deals:
        terms = {"type": "forward", "underlying": "USD", "currency": "RUB", "expiry": day(365)}
        market.add("contracts", instrument=name, counterparty=counterparty, strike=strike, **terms)
        market.hold(name, quantity=quantity)
    return market


def valued(ledger):
    return {each.instrument: each for each in ledger.value(D, "interprogress").valuations}


def credit(valuation):
    return sum(each.amount for each in valuation.adjustments if each.kind == "credit")


@pytest.fixture
def netted(ledger, tmp_path):
    deals = ("GAIN", "Alpha", 80, 1000), ("LOSS", "Alpha", 120, 100), ("APART", "Beta", 80, 1000)
    ledger.import_files(forwards(*deals).write(tmp_path / "market"))
    return valued(ledger)


def test_a_correction_reaches_the_counterpartys_contracts_and_no_others(ledger, netted, write):
    ledger.import_files(write("instrument,type,strike\nLOSS,forward,110"))
    assert {name for name, each in valued(ledger).items() if each.version == 2} == {"GAIN", "LOSS"}
    assert ledger.replay().matched == 5


def test_the_banks_own_rating_is_recorded_and_moves_the_offset(ledger, netted):
    """CVA is 45% × 24,000 × 2% = 216. DVA is 45% × 1,400 × the bank's PD: 4%, then 1%."""
    assert credit(netted["GAIN"]) == Decimal("-190.80")
    assert "OWN_RATING_UNSET" in [each.code for each in netted["GAIN"].warnings]

    (setting,) = ledger.set_own_rating("fitch", "bbb", D)
    assert (setting.agency, setting.value, setting.recorded_by) == ("Fitch", "BBB", "system")
    gain = valued(ledger)["GAIN"]
    assert (credit(gain), [each.code for each in gain.warnings]) == (
        Decimal("-209.70"),
        ["JUDGEMENT_REQUIRED"],
    )

    ledger.set_own_rating("Fitch", "CCC", day(1))
    assert valued(ledger)["GAIN"].id == gain.id
    ledger.retract(setting.import_id, "A slip.")
    assert valued(ledger)["GAIN"].digest == netted["GAIN"].digest
    assert ledger.replay().matches


def test_a_wrong_rating_or_role_sets_nothing(ledger, signed_in):
    with pytest.raises(LedgerError, match="'Ba1' is not a rating of Fitch"):
        ledger.set_own_rating("Fitch", "Ba1", D)
    with pytest.raises(LedgerError, match="auditor may not"):
        signed_in("audit", "auditor").set_own_rating("Fitch", "BB", D)
    assert ledger.settings() == []


def test_a_judged_value_may_be_negative_and_enters_the_netting(ledger, netted, signed_in):
    desk, risk = signed_in("desk", "valuer"), signed_in("risk", "approver")
    risk.approve(desk.propose("price", "-30", "A dealer's quote.", valuation=netted["LOSS"].id).id)
    risk.approve(desk.confirm(netted["APART"].id, reason="As modelled.")[0].id)
    now = valued(ledger)
    assert (now["LOSS"].fair_value, now["LOSS"].side) == (-3000, "liability")
    assert credit(now["GAIN"]) == Decimal("-172.80")  # 216 − 45% × (3,000 − 600) × 4%
    assert (now["APART"].warnings, now["APART"].fair_value) == ([], netted["APART"].fair_value)
    assert ledger.show(now["GAIN"].id).inputs
    assert ledger.replay().matches
    for kind, setting in (("rate", "5"), ("analogue", "GAIN")):
        with pytest.raises(LedgerError, match="contract"):
            desk.propose(kind, setting, "No such thing.", valuation=now["LOSS"].id)


def test_a_forward_on_a_modelled_bond_names_who_judged_it_and_replays(ledger, signed_in, tmp_path):
    """The netting values the bond too, and so searches the pool of analogues."""
    market = forwards(("OTHER-DEAL", "Alpha", 80, 10), market=analogue_market())
    terms = {"type": "forward", "currency": "RUB", "expiry": day(90), "counterparty": "Alpha"}
    market.add("contracts", instrument="FWD", underlying="BOND", strike=80, **terms).hold("FWD")
    ledger.import_files(market.write(tmp_path / "market"))
    first = valued(ledger)
    assert (first["BOND"].method, first["FWD"].level) == ("analogue", 2)

    desk, risk = signed_in("desk", "valuer"), signed_in("risk", "approver")
    of_bond = desk.propose("price", 90, "Of the bond.", valuation=first["BOND"].id)
    extra = [desk.propose("adjustment", 1, n, valuation=first[n].id) for n in ("BOND", "FWD")]
    risk.approve(of_bond.id, *(each.id for each in extra))
    forward = valued(ledger)["FWD"]
    assert [each.id for each in forward.judgements] == [of_bond.id, extra[0].id, extra[1].id]
    assert forward.level == 3
    assert ledger.replay().matches


@given(
    st.lists(st.tuples(st.integers(70, 130), st.integers(-(10**9), 10**9)), min_size=1, max_size=6)
)
def test_the_charges_add_up_to_the_total_and_favour_nobody(deals):
    deals = [
        (f"F{n}", "Alpha", strike, quantity or 1) for n, (strike, quantity) in enumerate(deals)
    ]
    facts = facts_of([*forwards(*deals).files().values()])
    found = [value(facts, name, quantity=quantity) for name, _, _, quantity in deals]
    exposures = [(100 - k) * q + abs(q) * k * Decimal("0.05") for _, _, k, q in deals]
    total = sum(each * Decimal("0.45") * (2 if each > 0 else 4) / 100 for each in exposures)

    charges = [-credit(each) for each in found]
    assert sum(charges) == Decimal(found[0].trace["credit"].figures["total_if_offsets"])
    assert abs(sum(charges) - max(total, 0)) <= Decimal("0.005") * len(deals)
    assert min(charges) >= 0
    assert [each.base_value - each.fair_value for each in found] == charges
    assert all(abs(each.quantity * each.price - each.fair_value) < 0.005 for each in found)


def test_every_kind_of_contract_is_in_the_demo_and_is_the_same_on_another_machine(
    ledger, db, tmp_path
):
    report = ledger.demo()
    papers = [ledger.show(each.id) for each in ledger.valuations(methodology="baltinvest")]
    valued = [paper for paper in papers if paper.valuation.status == "valued"]
    kinds = {"forward", "future", "fx_swap", "rate_swap", "option", "loan"}
    assert {paper.valuation.kind for paper in valued} >= kinds
    figures = [step.figures for paper in valued for step in paper.trace]
    assert {each.get("style") for each in figures} == {
        "european",
        "american",
        "binary",
        "asian",
        None,
    }
    assert "2, 1" in {each.get("weight") for each in figures}

    assert on_another_machine(db, "replay", "--all")["matched"] == report.replay.replayed
    elsewhere = on_another_machine(tmp_path / "elsewhere.db", "demo")
    assert [each["digest"] for run in elsewhere["runs"] for each in run["valuations"]] == [
        each.digest for run in report.runs for each in run.valuations
    ]


def test_a_charge_that_collateral_covers_still_shows_its_workings(ledger, write):
    ledger.demo()
    held = "date,portfolio,counterparty,amount\n2025-06-30,SYNTHETIC-DERIVATIVES,Synthetic Bank,"
    ledger.import_files(write(held + "900000000"))
    run = ledger.value("2025-06-30", "interprogress")
    (forward,) = [each for each in run.valuations if each.instrument == "SYN-FWD-USD"]
    (credit,) = [step for step in ledger.show(forward.id).trace if step.name == "credit"]
    assert (credit.outcome, forward.adjustments) == ("not_due", [])
    assert credit.figures["cva"] in credit.text
