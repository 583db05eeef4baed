import pytest

from graphql_api.schema import compiled
from tests.graphql_api.roots import document

TIMED = [name for name, field in compiled.query_type.fields.items() if "asOf" in field.args]
DAY = "2025-06-30"


def test_only_what_has_no_past_takes_no_sequence_number():
    assert compiled.query_type.fields.keys() - TIMED == {
        *("job", "jobs", "me", "latestEntry", "retention", "sourceFile", "sourceRows")
    }


def test_every_answer_can_be_had_again_as_of_its_time(known, ledger, api_of, signed_in, write):
    api, risk = api_of("audit", "auditor"), signed_in("risk", "approver")
    seq = api.one("{ latestEntry }")

    def answers(more=""):
        return {name: api.one(document(name, known, more)) for name in TIMED}

    then = answers(f"asOf: {seq}")
    assert [n for n, now in answers().items() if now != then[n]] == ["checkpoint", "proof"]

    corrected = ledger.show(known["$corrected"]).valuation
    risk.approve(known["$one"])
    risk.reject(known["$two"], reason="Too low.")
    risk.withdraw(known["$approved"], "Mistaken.", DAY)
    ledger.retract(known["$mistake"], "A slip.")
    ledger.release_hold(known["$hold"], "Settled.")
    ledger.import_files(
        write(
            "date,portfolio,instrument,quantity\n"
            f"{DAY},SYNTHETIC-BONDS,SYN-GRID-27B,7\n{DAY},SYNTHETIC-BONDS,{corrected.instrument},8"
        )
    )
    ledger.add_methodology(write('name = "primorye"\nversion = 2\nextends = "baltinvest@1"\n'))
    ledger.pin("SYNTHETIC-BONDS", "interprogress", "2025-02-01")
    ledger.set_own_rating("ACRA", "BBB(RU)", "2011-01-01")
    ledger.rotate_key("Yearly.")
    ledger.add_user("late", "auditor")
    api.run('exportMethodology(methodology: "primorye")')
    for methodology in {"baltinvest", corrected.methodology}:
        ledger.monitor(DAY, methodology)

    assert answers(f"asOf: {seq}") == then
    unmoved = {name for name, now in answers().items() if now == then[name]}
    assert unmoved <= {"disposals", "export", "methodologyOutline", "record", "replay"}


@pytest.mark.both_stores
def test_each_root_of_one_request_has_its_own_time(auditor, ledger, valued, write):
    ledger.import_files(write("date,instrument,trades,wap\n2024-02-15,TWIN,1,75"))
    ledger.value("2024-02-15", "interprogress")
    twin, fields = valued["TWIN"], "{ versions { version } }"
    answer = auditor.ask(
        f"""{{ now: valuation(id: {twin}) {fields}
        then: valuation(id: {twin}, asOf: {twin}) {fields}
        before: valuation(id: {twin}, asOf: {int(twin) - 1}) {fields} }}"""
    )
    assert answer["data"] == {
        "now": {"versions": [{"version": 1}, {"version": 2}]},
        "then": {"versions": [{"version": 1}]},
        "before": None,
    }


@pytest.mark.both_stores
def test_a_judgement_goes_through_its_states(auditor, valued, signed_in, head):
    desk, risk, times = signed_in("desk", "valuer"), signed_in("risk", "approver"), []
    proposed = desk.propose("price", 90, "A bid.", valuation=valued["BOND"]).id
    times.append(head())
    risk.approve(proposed)
    times.append(head())
    risk.withdraw(proposed, "Mistaken.", "2024-02-15")
    query = """query($id: ID!, $bond: ID!, $at: Sequence) {
        judgement(id: $id, asOf: $at) { status }
        judgementQueue(awaits: "approval", asOf: $at) { totalCount }
        restatement(id: $bond, asOf: $at) { differences { restatedValue } } }"""
    seen = [auditor.ask(query, id=proposed, bond=valued["BOND"], at=n) for n in (*times, None)]
    assert [[next(iter(root.values())) for root in e["data"].values()] for e in seen] == [
        ["proposed", 1, []],
        ["approved", 0, [{"restatedValue": "9000.00"}]],  # 10 bonds of 1,000 at 90%
        ["withdrawn", 0, []],
    ]


def test_an_entry_that_is_yet_to_come_is_refused(auditor, head):
    for seq in (head() + 1, 2**40):  # the second is past GraphQL's own Int
        assert auditor.code(f"{{ day(asOf: {seq}) {{ date }} }}") == "BAD_ARGUMENT"
