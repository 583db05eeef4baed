import re


def test_a_token_is_issued_listed_and_revoked(cli, monkeypatch):
    first = cli("user", "add", "audit", "--role", "auditor", "--format", "json").json
    second = cli("user", "token", "audit", "--days", "7", "--format", "json").json
    cli("user", "revoke", "audit", "--credential", first["credential"], "--reason", "Lost.")
    (user,) = cli("user", "list", "--format", "json").json
    assert [(c["status"], bool(c["expires"])) for c in user["credentials"]] == [
        ("revoked", False),
        ("active", True),
    ]
    assert second["token"] not in cli("user", "list").out
    for token, status in ((first["token"], 2), (second["token"], 0)):
        monkeypatch.setenv("FAIRLEDGER_TOKEN", token)
        assert cli("list").status == status


def test_the_demo_ends_with_a_link_that_signs_in(cli, monkeypatch):
    last = cli("demo").out.splitlines()[-1]
    monkeypatch.setenv("FAIRLEDGER_TOKEN", re.search(r"127.0.0.1:8000/#token=(\S+)", last)[1])
    assert cli("--db", "demo.db", "list").status == 0
