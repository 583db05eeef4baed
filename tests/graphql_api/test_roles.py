"""Every root field, with every role and with none."""

import pytest
from graphql import get_named_type

from graphql_api.schema import compiled
from ledger.services import users
from ledger.store import users as stored
from tests.graphql_api.calling import Api, everything
from tests.graphql_api.roots import ALL, FIELDS, ROOTS, document


def test_the_table_has_every_root_field():
    assert FIELDS.keys() == ROOTS.keys()


@pytest.mark.parametrize("role", sorted(ALL))
def test_a_role_gets_what_it_may_and_nothing_else(known, api_of, head, role, request):
    if role == "admin":  # the others' jobs are cancelled, which a thread cannot be
        request.getfixturevalue("jobs_in_threads")
    api, outcomes = api_of("caller", role), {}
    known["$job"] = api.one("mutation { verify { job { id } } }")["job"]["id"]
    for name in FIELDS:
        before, value = head(), api.one(document(name, known))
        assert value is not None, name
        errors = value["errors"] if name in compiled.mutation_type.fields else []
        outcomes[name] = [each["code"] for each in errors]
        if errors:
            assert head() == before
        elif get_named_type(ROOTS[name].type).name == "JobPayload" and name != "cancelJob":
            job = value["job"]["id"]
            if role == "admin":  # once is enough to see each job's every field
                done = api.finished(job, everything("Job")[1:-1])
                assert (name, done["status"], done["error"]) == (name, "done", None)
                assert any(done["result"].values())
            else:
                api.one(f'mutation {{ cancelJob(id: "{job}") {{ repeated }} }}')
    assert outcomes == {n: [] if role in may else ["FORBIDDEN"] for n, (_, may) in FIELDS.items()}


@pytest.mark.parametrize(("holder", "status"), [("nobody", 401), ("revoked", 401), ("guest", 403)])
def test_without_a_role_no_field_answers(known, ledger, served, head, holder, status):
    token = "" if holder == "nobody" else ledger.add_user("left", "admin").token
    if holder == "revoked":
        ledger.revoke("left", "Has left.")
    if holder == "guest":  # a role that this release does not know
        with ledger._context.database.writing() as connection:
            token, credential = users._new_credential(connection, None, None)
            stored.add(connection, "system", "guest", "guest", credential)
    before, api = head(), Api(served, token)
    answers = [api.post(document(name, known)) for name in FIELDS]
    assert {(each.status_code, *each.json()) for each in answers} == {(status, "errors")}
    assert head() == before
