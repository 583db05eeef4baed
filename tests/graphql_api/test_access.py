import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from freezegun import freeze_time
from joserfc import jwt
from joserfc.jwk import ECKey, OctKey
from starlette.testclient import TestClient

from graphql_api import oidc
from graphql_api.app import create_app
from graphql_api.settings import Settings
from ledger import LedgerError
from tests.graphql_api.calling import Api

ME = "{ me { name role } }"


class Issuer(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        url, keys = self.server.url, [key.as_dict(private=False) for key in self.server.keys]
        found = (
            {"keys": keys} if self.path == "/keys" else {"issuer": url, "jwks_uri": f"{url}/keys"}
        )
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(json.dumps(found).encode())

    def log_message(self, *_):
        pass


def new_key(name):
    return ECKey.generate_key("P-256", {"kid": name})


@pytest.fixture
def issuer():
    with HTTPServer(("127.0.0.1", 0), Issuer) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.keys, server.asked, server.status = [new_key("one")], [], 200
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def sign_on(ledger, db, issuer):
    ledger.add_user("audit", "auditor", sso=(issuer.url, "248289"))
    settings = Settings(oidc_issuer=issuer.url, oidc_audience="fairledger")
    with TestClient(create_app(db, settings)) as client:

        def post(key=None, algorithm="ES256", **changed):
            key = key or issuer.keys[-1]
            claims = {"iss": issuer.url, "aud": "fairledger", "sub": "248289"}
            claims |= {"exp": int(time.time()) + 300} | changed
            claims = {name: value for name, value in claims.items() if value is not None}
            token = jwt.encode({"alg": algorithm, "kid": key.kid}, claims, key, [algorithm])
            return Api(client, token).post(ME)

        post.client = client
        yield post


def test_the_ledger_and_not_the_provider_gives_the_role(sign_on, issuer, ledger):
    assert sign_on(role="admin").json() == {"data": {"me": {"name": "audit", "role": "auditor"}}}
    assert Api(sign_on.client, ledger.add_user("desk", "valuer").token).one(ME)["name"] == "desk"
    ledger.revoke("audit", "Has left.")
    assert sign_on().status_code == 401
    assert issuer.asked == ["/.well-known/openid-configuration", "/keys"]


@pytest.mark.filterwarnings("ignore:.*none")
def test_a_token_that_is_wrong_in_any_way_is_refused(sign_on, issuer):
    now, shared = int(time.time()), OctKey.import_key("x" * 64, {"kid": "one"})
    wrong = [
        {"aud": "another"},
        {"aud": None},
        {"iss": "https://another.example"},
        {"sub": "unlinked"},
        {"sub": 248289},
        {"exp": now - 120},
        {"exp": None},
        {"nbf": now + 120},
        {"key": new_key("one")},
        {"key": new_key("unknown")},
        {"key": shared, "algorithm": "HS256"},
        {"key": shared, "algorithm": "none"},
    ]
    assert [sign_on(**each).status_code for each in wrong] == [401] * len(wrong)
    assert {Api(sign_on.client, t).post(ME).status_code for t in ("..", "a.b.c", "W10.e30.")} == {
        401
    }
    assert len(issuer.asked) == 2


def test_a_new_key_is_fetched_and_an_outage_is_not_a_bad_token(sign_on, issuer, monkeypatch):
    monkeypatch.setattr(oidc, "_RETRY_SECONDS", 0)
    issuer.status = 500
    assert sign_on().status_code == 503
    issuer.status = 200
    assert sign_on().status_code == 200
    issuer.keys = [new_key("two")]
    assert sign_on().status_code == 200


def test_a_token_spelt_like_an_account_is_not_that_account(sign_on, issuer):
    assert Api(sign_on.client, f"account {issuer.url} 248289").post(ME).status_code == 401


@pytest.mark.parametrize(
    "settings",
    [
        {"oidc_issuer": "http://sso.example", "oidc_audience": "fairledger"},
        {"oidc_issuer": "https://sso.example"},
        {"allow_origins": ["*"]},
        {"allow_origins": ["https://reports.example/"]},
    ],
)
def test_a_setting_that_is_unsafe_or_could_never_match_is_refused(settings):
    with pytest.raises(LedgerError):
        Settings(**settings)


@pytest.mark.both_stores
def test_a_token_expires_and_another_can_be_revoked_alone(ledger, served):
    with freeze_time("2020-01-01"):
        expired = ledger.add_user("audit", "auditor", days=30)
    lost, kept = ledger.issue_token("Audit"), ledger.issue_token("audit", days=1)
    assert Api(served, lost.token).post(ME).status_code == 200
    ledger.revoke("audit", "Lost.", credential=lost.credential)
    assert [Api(served, e.token).post(ME).status_code for e in (expired, lost, kept)] == [
        401,
        401,
        200,
    ]
    assert expired.expires == "2020-01-31T00:00:00Z"
    assert [each.status for each in ledger.users()[0].credentials] == [
        "expired",
        "revoked",
        "active",
    ]


@pytest.mark.parametrize(
    ("allowed", "granted"),
    [([], None), (["https://a.example"], None), (["https://b.example"], "https://b.example")],
)
def test_another_site_may_call_only_if_it_is_named(ledger, db, allowed, granted):
    asking = {"Origin": "https://b.example", "Access-Control-Request-Method": "POST"}
    asking["Access-Control-Request-Headers"] = "authorization, content-type"
    with TestClient(create_app(db, Settings(allow_origins=allowed))) as client:
        answers = (
            client.options("/graphql", headers=asking),
            client.post("/graphql", headers=asking),
        )
    assert [each.headers.get("access-control-allow-origin") for each in answers] == [granted] * 2
