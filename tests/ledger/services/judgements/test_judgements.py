from decimal import Decimal

import pytest

from ledger import Ledger, LedgerError
from tests.markets import Market, analogue_market

pytestmark = pytest.mark.both_stores
DAY = "2024-02-15"
WHY = "A dealer's firm bid."


@pytest.fixture
def desk(signed_in, valued):
    return signed_in("desk", "valuer")


@pytest.fixture
def risk(signed_in):
    return signed_in("risk", "approver")


def bond(ledger, on=DAY, methodology="interprogress"):
    return next(v for v in ledger.value(on, methodology).valuations if v.instrument == "BOND")


def codes(valuation):
    return {warning.code for warning in valuation.warnings}


def test_a_judgement_takes_effect_once_approved_and_shows_who_when_and_why(
    ledger, valued, desk, risk, write
):
    memo = write(b"%PDF", "memo.pdf")
    proposed = desk.propose("price", "91.5", WHY, valuation=valued["BOND"], attachments=[memo])
    assert bond(ledger).id == valued["BOND"]

    (approved,) = risk.approve(proposed.id, note="Seen.")
    after = bond(ledger)
    (used,) = after.judgements
    assert (after.version, after.level, after.method) == (2, 3, "judgement")
    assert after.fair_value == Decimal("9150.00")  # 10 × 915
    assert (used.id, used.proposed_by, used.approved_by) == (proposed.id, "desk", "risk")
    assert (used.reason, used.approval_note, used.approved_at) == (
        WHY,
        "Seen.",
        approved.decision.at,
    )
    assert ledger.source_file(used.attachments[0].digest) == b"%PDF"
    assert bond(ledger, "2024-02-16").method != "judgement"  # a price is for one day
    assert ledger.replay().matches


def test_who_decided_is_outside_the_digest(tmp_path):
    digests = set()
    for author, approver in (("a", "b"), ("c", "d")):
        with Ledger(tmp_path / f"{author}.db") as ledger:
            ledger.import_files(analogue_market().write(tmp_path / "market"))
            first, second = (ledger.add_user(name, "admin").token for name in (author, approver))
            with (
                Ledger(ledger.location, token=first) as one,
                Ledger(ledger.location, token=second) as two,
            ):
                two.approve(one.propose("price", 90, WHY, instrument="BOND", first=DAY).id)
            digests.add((bond(ledger).digest, bond(ledger).method))
    assert [method for _, method in digests] == ["judgement"]


@pytest.mark.parametrize("role", ["approver", "admin"])
def test_nobody_decides_their_own_proposal_and_a_batch_is_all_or_nothing(
    valued, desk, signed_in, head, role
):
    both = signed_in("both", role)
    others = desk.propose("price", 90, WHY, valuation=valued["TWIN"])
    own = both.propose("price", 90, WHY, valuation=valued["BOND"])
    before = head()
    for decide in (both.approve, lambda *ids: both.reject(*ids, reason="No.")):
        with pytest.raises(LedgerError) as refusal:
            decide(others.id, own.id)
        assert (refusal.value.code, head()) == ("FOUR_EYES", before)


def test_the_system_user_and_the_wrong_roles_take_no_part(ledger, valued, desk, signed_in):
    proposed = desk.propose("price", 90, WHY, valuation=valued["BOND"])
    auditor, other = signed_in("audit", "auditor"), signed_in("other", "valuer")
    for action in (
        lambda: ledger.propose("price", 90, WHY, valuation=valued["BOND"]),
        lambda: ledger.confirm(valued["BOND"], reason=WHY),
        lambda: ledger.approve(proposed.id),
        lambda: auditor.propose("price", 90, WHY, valuation=valued["BOND"]),
        lambda: other.approve(proposed.id),
        lambda: other.withdraw(proposed.id, "No."),
    ):
        with pytest.raises(LedgerError) as refusal:
            action()
        assert refusal.value.code == "FORBIDDEN"


def test_a_rejected_or_withdrawn_proposal_is_kept_and_cannot_be_approved(
    ledger, valued, desk, risk
):
    first, second = (desk.propose("price", p, WHY, valuation=valued["BOND"]) for p in (90, 91))
    risk.reject(first.id, reason="Stale.")
    desk.withdraw(second.id, "A slip.")
    for each in (first, second):
        with pytest.raises(LedgerError, match="already"):
            risk.approve(each.id)
    assert [each.status for each in ledger.judgements(instrument="bond")] == [
        "rejected",
        "withdrawn",
    ]
    assert bond(ledger).version == 1


def test_a_withdrawal_holds_from_its_date_and_leaves_earlier_records_alone(ledger, desk, risk):
    proposed = desk.propose("adjustment", 10, WHY, instrument="BOND", first="2024-02-14")
    risk.approve(proposed.id)
    eve, day = bond(ledger, "2024-02-14"), bond(ledger)
    with pytest.raises(LedgerError, match="may not approve"):
        desk.withdraw(proposed.id, "Cleared.", DAY)
    risk.withdraw(proposed.id, "Cleared.", DAY)

    assert [each.id for each in ledger.restate(date=DAY).differences] == [day.id]
    assert bond(ledger, "2024-02-14").id == eve.id
    assert (len(day.adjustments), bond(ledger).adjustments) == (1, [])
    assert ledger.replay().matches


def test_the_later_approved_of_one_kind_counts_and_other_kinds_stand_beside_it(ledger, desk, risk):
    early, late = (desk.propose("price", p, WHY, instrument="BOND", first=DAY) for p in (90, 80))
    cut = desk.propose("adjustment", 10, WHY, instrument="BOND", first=DAY)
    risk.approve(cut.id, late.id)
    risk.approve(early.id)
    after = bond(ledger)
    assert after.price == 81  # 90 × 0.9
    assert [(j.id, j.kind) for j in after.judgements] == [
        (early.id, "price"),
        (cut.id, "adjustment"),
    ]


def test_a_price_comes_before_a_judged_method(ledger, valued, desk, risk):
    kinds = (("price", 50), ("method", "income"))
    risk.approve(*(desk.propose(*each, WHY, valuation=valued["BOND"]).id for each in kinds))
    assert bond(ledger).price == 50


def test_one_decision_made_again_by_others_gives_a_version_that_names_them(
    ledger, valued, desk, risk, signed_in
):
    first = desk.propose("price", 90, WHY, valuation=valued["BOND"])
    risk.approve(first.id)
    before = bond(ledger)
    risk.withdraw(first.id, "Signed in error.", DAY)
    signed_in("head", "approver").approve(risk.propose("price", 90, WHY, valuation=before.id).id)
    after = bond(ledger)
    assert (after.digest, after.judgements[0].approved_by) == (before.digest, "head")
    assert (bond(ledger).id, ledger.judgement_queue()) == (after.id, [])


def test_any_valuation_older_than_a_decision_about_it_awaits_revaluation(
    ledger, valued, desk, risk
):
    def queue():
        return [each.awaits for each in ledger.judgement_queue(instrument="TWIN")]

    proposed = desk.propose("adjustment", 5, WHY, instrument="TWIN", first="2024-01-01")
    for decide in (
        lambda: risk.approve(proposed.id),
        lambda: risk.withdraw(proposed.id, "No.", DAY),
    ):
        decide()
        assert queue() == ["revaluation"]
        ledger.value(DAY, "interprogress")
        assert queue() == []
    risk.withdraw(proposed.id, "Earlier still.", "2024-02-01")
    assert queue() == []
    (held,) = ledger.judgements(status="approved")
    assert [each.reason for each in held.withdrawals] == ["No.", "Earlier still."]


def test_a_long_and_a_short_position_add_up_in_the_queue(ledger, desk, write):
    ledger.import_files(write(f"date,portfolio,instrument,quantity\n{DAY},SHORT,TWIN,-10"))
    ledger.value(DAY, "interprogress")
    desk.propose("price", 50, WHY, instrument="TWIN", first=DAY)
    assert ledger.judgement_queue()[0].fair_value == 16_000  # 10 × 800, twice


def test_a_confirmation_is_proposed_once_and_takes_no_filter_with_ids(valued, desk):
    assert desk.confirm(valued["BOND"], reason="Pas\xadted.")[0].reason == "Pasted."
    for options, message in (({}, "already confirms"), ({"portfolio": "X"}, "or else a date")):
        with pytest.raises(LedgerError, match=message):
            desk.confirm(valued["BOND"], reason=WHY, **options)


def test_a_confirmation_over_days_holds_only_for_the_analogues_that_people_saw(
    ledger, valued, desk, risk, tmp_path
):
    risk.approve(desk.confirm(valued["BOND"], reason=WHY, last="2024-02-29")[0].id)
    assert codes(bond(ledger, "2024-02-16")) & {"JUDGEMENT_REQUIRED"} == set()
    third = Market().zero("THIRD", 365, issuer="A").active("THIRD", 55)
    ledger.import_files(third.write(tmp_path / "third"))
    assert "JUDGEMENT_REQUIRED" in codes(bond(ledger, "2024-02-16"))


def test_a_judgement_keeps_to_its_methodology(ledger, valued, desk, risk):
    risk.approve(desk.propose("price", 90, WHY, valuation=valued["BOND"]).id)
    assert bond(ledger, methodology="primorye").reason.code == "NO_PRICE"


def test_a_confirmation_lapses_when_a_correction_changes_what_people_saw(
    ledger, valued, desk, risk, write
):
    risk.approve(desk.confirm(valued["BOND"], reason=WHY)[0].id)
    confirmed = bond(ledger)
    assert (codes(confirmed), confirmed.price) == (
        set(),
        ledger.show(valued["BOND"]).valuation.price,
    )

    ledger.import_files(write(f"date,instrument,trades,wap\n{DAY},TWIN,1,70"))
    assert codes(bond(ledger)) == {"JUDGEMENT_REQUIRED", "JUDGEMENT_UNUSED"}
    assert [each.awaits for each in ledger.judgement_queue()] == ["proposal"]


def test_only_the_latest_version_of_a_proposal_can_be_confirmed(ledger, valued, desk, write):
    ledger.import_files(write(f"date,instrument,trades,wap\n{DAY},TWIN,1,70"))
    latest = {each.instrument: each.id for each in ledger.value(DAY, "interprogress").valuations}
    for identifier, message in ((valued["BOND"], "latest"), (latest["TWIN"], "nothing to confirm")):
        with pytest.raises(LedgerError, match=message):
            desk.confirm(identifier, reason=WHY)


def test_the_queue_is_largest_first_and_follows_many_proposals_to_the_end(
    ledger, signed_in, risk, tmp_path
):
    market = Market().key_rate().share("NOTHING").hold("NOTHING")
    for code, quantity in (("SMALL", 9), ("SHORT", -100), ("LARGE", 20)):
        market.zero(code, 365).hold(code, quantity=quantity)
    ledger.import_files(market.write(tmp_path / "market"))
    ledger.value(DAY, "interprogress")
    desk = signed_in("desk", "valuer")

    def queue():
        return [(each.instrument, each.awaits) for each in ledger.judgement_queue()]

    def three(awaiting):
        return [(code, awaiting) for code in ("SHORT", "LARGE", "SMALL")] + [
            ("NOTHING", "proposal")
        ]

    assert queue() == three("proposal")
    proposed = desk.confirm(reason=WHY, date=DAY)
    assert queue() == three("approval")
    with pytest.raises(LedgerError, match="awaits"):
        desk.confirm(reason=WHY, date=DAY)
    risk.approve(*(each.id for each in proposed))
    assert queue() == three("revaluation")
    ledger.value(DAY, "interprogress")
    assert queue() == [("NOTHING", "proposal")]


def test_a_switch_of_regime_is_proposed_once_and_made_only_by_a_judgement(
    ledger, signed_in, risk, tmp_path
):
    thin = Market().zero("A", 365).trade("A", -200, 80).zero("B", 365).trade("B", -200, 90)
    ledger.import_files(thin.quiet("A").quiet("B").hold("A", "B").write(tmp_path / "market"))
    desk = signed_in("desk", "valuer")
    market = ledger.value(DAY, "primorye").valuations
    (switch,) = ledger.judgement_queue(methodology="primorye")
    assert (switch.about, switch.fair_value) == ("REGIME_SWITCH_PROPOSED", 17_000)  # 8000 + 9000
    assert {each.level for each in market} == {1}

    long_ago = desk.propose("regime", "inactive", WHY, first="2020-01-01", last="2020-01-02")
    assert switch in ledger.judgement_queue(date=DAY)
    desk.withdraw(long_ago.id, "A slip.")

    proposed = desk.propose("regime", "inactive", WHY, valuation=switch.valuation)
    assert [each.awaits for each in ledger.judgement_queue(methodology="primorye")] == ["approval"]
    risk.approve(proposed.id)
    assert [each.awaits for each in ledger.judgement_queue()] == ["revaluation"]
    after = ledger.value(DAY, "primorye").valuations[-1]
    assert (after.level, after.method, after.judgements[0].id) == (2, "average_price", proposed.id)
    assert ledger.judgement_queue(methodology="primorye") == []


@pytest.mark.parametrize(
    ("kind", "value", "options", "message"),
    [
        ("prise", 90, {}, "'price'"),
        ("price", "9,5", {}, "not a number"),
        ("price", "NaN", {}, "not a number"),
        ("price", -1, {}, "0 or more"),
        ("price", 90, {"level": 1}, "2 or 3"),
        ("price", 90, {"spread": 1}, "only with"),
        ("price", 90, {"instrument": "BONT"}, "'BOND'"),
        ("price", 90, {"instrument": None}, "Name the instrument"),
        ("price", 90, {"portfolio": "X"}, "no portfolio"),
        ("price", 90, {"first": None}, "Give the date"),
        ("price", 90, {"last": "2024-02-14"}, "before the first"),
        ("price", 90, {"attachments": ["absent.pdf"]}, "cannot be attached"),
        ("adjustment", -5, {}, "against the holder"),
        ("analogue", "BOND", {}, "another security"),
        ("method", "income", {}, "Name that methodology"),
        ("method", "incom", {"methodology": "interprogress"}, "'income'"),
        ("rate", 20, {"methodology": "primorye"}, "no rule"),
        ("regime", "inactive", {}, "whole market"),
        ("regime", "quiet", {"instrument": None}, "active or inactive"),
    ],
)
def test_a_slip_is_refused_before_anyone_is_asked(desk, head, kind, value, options, message):
    before = head()
    with pytest.raises(LedgerError, match=message):
        desk.propose(kind, value, WHY, **{"instrument": "BOND", "first": DAY} | options)
    assert head() == before
