import pytest

JSON = ("--format", "json")
VALUE = ("value", "--date", "2024-02-15", "--methodology", "interprogress")


@pytest.fixture
def acting(cli, ledger, valued, monkeypatch):
    tokens = {name: ledger.add_user(name, "admin").token for name in ("desk", "risk")}

    def call(name, *arguments):
        monkeypatch.setenv("FAIRLEDGER_TOKEN", tokens[name])
        return cli("judgement", *arguments)

    return call


def test_from_the_queue_to_the_working_paper(cli, acting, write, tmp_path):
    (waiting,) = acting("desk", "list", *JSON).json
    reason = "{price} <b>=1+1</b> довод"
    memo = write("minutes", "memo.txt")
    proposal = (waiting["valuation"], "--adjustment", "2", "--reason", reason, "--attach", memo)
    (proposed,) = acting("desk", "propose", *proposal, *JSON).json
    own = acting("desk", "approve", proposed["id"], *JSON)
    assert (own.status, own.json["error"]["code"]) == (2, "FOUR_EYES")
    assert "Approved: 1." in acting("risk", "approve", f"{proposed['id']}-{proposed['id']}").out

    bond = cli(*VALUE, *JSON).json[0]
    assert bond["adjustments"][0]["justification"].endswith(reason)
    for language, signed in (("en", "Approved by risk"), ("ru", "Утверждено: risk")):
        paper = cli("show", bond["id"], "--lang", language).out
        assert all(each in paper for each in (reason, signed, "memo.txt"))

    ended = ("--from", "2024-02-16", "--reason", "Cleared.")
    assert acting("risk", "withdraw", proposed["id"], *ended).status == 0
    assert "Cleared." in acting("risk", "show", proposed["id"], "--save", "out").out
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["minutes"]
    assert "withdrawn" in acting("risk", "history").out


@pytest.mark.parametrize(
    "options", [(), ("--price", "9", "--rate", "9"), ("--confirm", "--level", "2")]
)
def test_a_proposal_sets_exactly_one_thing(acting, valued, options):
    assert acting("desk", "propose", valued["BOND"], "--reason", "Why.", *options).status == 2


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (("methodology", "list"), "garant-invest@1"),
        (("methodology", "show", "baltinvest", "--lang", "ru"), "Рыночная цена (3)"),
        (("methodology", "diff", "primorye", "interprogress"), "+ steps.income"),
        (("methodology", "pin", "P", "primorye", "--from", "2024-02-15"), "primorye@1"),
        (("methodology", "pins"), "No portfolio"),
        (("judgement", "list"), "JUDGEMENT_REQUIRED"),
        (("compare", *VALUE[1:], "--methodology", "primorye"), "Bond analogues (7.2.1.1) used"),
    ],
)
def test_each_command_speaks_to_people_and_to_programs(cli, valued, arguments, says):
    assert says in cli(*arguments).out
    assert isinstance(cli(*arguments, *JSON).json, list | dict)


def test_the_history_of_a_date_or_a_portfolio(acting):
    def propose(*scope):
        asked = ("--adjustment", 2, "--instrument", "BOND", "--from", "2024-02-15", *scope)
        return acting("desk", "propose", *asked, "--reason", "Why.", *JSON).json[0]["id"]

    def history(*filters):
        return [each["id"] for each in acting("desk", "history", *filters, *JSON).json]

    anywhere, in_p, undecided = propose(), propose("--portfolio", "P"), propose()
    for each, flag in ((anywhere, "--note"), (in_p, "--reason")):
        (approved,) = acting("risk", "approve", each, flag, "Seen.", *JSON).json
        assert approved["decision"]["reason"] == "Seen."
    acting("risk", "withdraw", in_p, "--from", "2024-02-20", "--reason", "Cleared.")
    days = [history("--date", f"2024-02-{day}") for day in (14, 19, 20)]
    assert days == [[], [anywhere, in_p], [anywhere]]
    assert history("--portfolio", "P") == [anywhere, in_p, undecided]
    assert history("--portfolio", "Q") == [anywhere, undecided]
