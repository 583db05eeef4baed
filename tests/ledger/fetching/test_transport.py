"""Paging, and services that fail."""

import gzip
import json
import signal
import threading
import time
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime

import pytest

from ledger import LedgerError
from ledger.fetching import addresses, pages, transport
from ledger.fetching.cache import Cache
from ledger.fetching.transport import Failure, Service
from tests.ledger.fetching.services import DAY, Market, Services

HISTORY = addresses.history(addresses.SHARES, "STEEL", date(2023, 9, 1), DAY)
ROWS = 113  # working days: 21, 22, 21, 21, 17 and 11 from September to 15 February


@pytest.fixture
def download(services, tmp_path):
    def whole(request=HISTORY, *, url=services.url, rate=None, timeout=5, retries=3):
        service = Service(url, rate=rate, timeout=timeout, retries=retries)
        with closing(service), closing(Cache(tmp_path / "pages")) as cache:
            return pages.download(service, cache, request)

    return whole


def at_first(services, *faults):
    left = list(faults)
    services.fault = lambda handler: bool(left) and left.pop(0)(handler)


def edited(change):
    def fault(handler):
        document = json.loads(handler.usual())
        change(document)
        return handler.send(200, json.dumps(document).encode())

    return fault


@pytest.mark.parametrize("cursors", [True, False])
@pytest.mark.parametrize("size", [7, 20, 113, 500])
def test_every_page_is_read_whatever_its_size(download, services, size, cursors):
    services.page_size, services.cursors = size, cursors
    assert len({fact.row["date"] for fact in download().facts}) == ROWS
    schedule = download(addresses.schedules("BUSY", None)[0]).facts
    assert sum("coupon" in fact.row for fact in schedule) == 36


def test_a_service_that_gives_all_at_once_and_heeds_no_start_is_read_once(download, services):
    services.page_size, services.cursors = 500, False
    services.fault = lambda h: setattr(h, "path", h.path.split("&start")[0])
    assert len(download().facts) == ROWS


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d["history"]["data"].clear(), "lacks row 41 of the 113"),
        (lambda d: d["history.cursor"]["data"][0].__setitem__(0, 0), "lacks row 41"),
        (lambda d: d["history.cursor"]["data"][0].__setitem__(1, 80), "total of rows changed"),
        (lambda d: d["history.cursor"]["data"][0].__setitem__(1, "x"), "cursor cannot be read"),
        (lambda d: d["history"]["data"].extend(d["history"]["data"][:1] * 50), "promises 113"),
        (lambda d: d.clear(), "no table of history"),
    ],
)
def test_a_page_that_does_not_fit_its_cursor_fails_the_answer(download, services, change, cause):
    services.fault = lambda handler: "start=40" in handler.path and edited(change)(handler)
    with pytest.raises(Failure, match=cause):
        download()


def test_an_answer_that_grew_while_it_was_read_is_read_again(download, services):
    at_first(services, edited(lambda d: d["history.cursor"]["data"][0].__setitem__(1, ROWS - 1)))
    assert len(download().facts) == ROWS


def test_the_wait_doubles_and_heeds_retry_after(download, services, waits):
    later = format_datetime(datetime.now(UTC) + timedelta(seconds=60), usegmt=True)
    at_first(
        services,
        *[lambda h: h.send(500)] * 2,
        lambda h: h.send(429, Retry_After="7"),
        lambda h: h.send(503, Retry_After=later),
    )
    assert len(download(retries=4).facts) == ROWS
    assert waits[:3] == pytest.approx([0.55, 1.05, 7], abs=0.06)
    assert 50 < waits[3] <= 60


@pytest.mark.parametrize(
    ("fault", "tries", "cause"),
    [
        (lambda h: h.send(500), 4, "500 Internal Server Error"),
        (lambda h: h.send(403), 1, "403 Forbidden"),
        (lambda h: h.send(429, Retry_After="86400"), 1, "a wait of 86,400 s"),
        (lambda h: h.send(200, b'{"error": "Overloaded"}'), 4, "Overloaded"),
        (lambda h: h.send(200, b"junk", Content_Encoding="gzip"), 4, "connection failed"),
        (lambda h: h.send(302, Location=h.path), 6, "redirects without end"),
    ],
)
def test_a_failure_that_lasts_is_named(download, services, fault, tries, cause):
    services.fault = fault
    with pytest.raises(Failure, match=cause):
        download()
    assert len(services.asked) == tries


def test_the_banks_error_is_not_taken_for_no_rates(download, services):
    services.fault = lambda h: h.send(200, b"<ValCurs>Error in parameters</ValCurs>")
    with pytest.raises(Failure, match="Error in parameters"):
        download(addresses.daily_rates(DAY))


def dripping(start):
    def fault(handler):
        handler.wfile.write(start)
        while not handler.server.stopped.wait(0.02):
            handler.wfile.write(b"a")
        return True

    return fault


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda h: h.server.stopped.wait(), "silent for 0.1 s"),
        (dripping(b"HTTP/1.1 200 OK\r\nContent-Length: 9999\r\n\r\n"), "not whole|silent"),
        (dripping(b"HTTP/1.1 200 OK\r\nServer: "), "not whole|silent"),
    ],
    ids=["silence", "body", "headers"],
)
def test_a_stall_times_out(download, services, fault, cause):
    services.fault = fault
    with pytest.raises(Failure, match=cause):
        download(timeout=0.1, retries=0)


def test_a_stall_and_a_dropped_connection_are_tried_again(download, services):
    def dropped(handler):
        handler.close_connection = True
        return handler.send(200, b'{"history"', Content_Length=999)

    at_first(services, lambda h: h.server.stopped.wait(), dropped)
    assert len(download(timeout=0.3).facts) == ROWS


def test_an_answer_is_capped_as_it_is_unpacked(download, services, monkeypatch):
    monkeypatch.setattr(transport, "MAX_BYTES", 2**20)
    packed = gzip.compress(b" " * 2**21)
    services.fault = lambda handler: handler.send(200, packed, Content_Encoding="gzip")
    with pytest.raises(Failure, match="larger than 1 MB"):
        download()


def test_the_rate_is_limited(download):
    started = time.monotonic()
    assert len(download(rate=10).files) == 3
    assert time.monotonic() - started >= 0.2


def test_a_redirect_is_followed_only_within_the_service(download, services):
    at_first(services, lambda handler: handler.send(302, Location=handler.path + "&moved=1"))
    assert len(download().facts) == ROWS
    with Services(Market()) as other:
        services.fault = lambda handler: handler.send(302, Location=other.url + handler.path)
        with pytest.raises(Failure, match=f"redirects to {other.url}"):
            download(addresses.daily_rates(DAY))
        assert other.asked == []


def test_the_proxy_variables_are_honoured(download, services, monkeypatch):
    with Services(services.market) as proxy:
        monkeypatch.setenv("HTTP_PROXY", proxy.url)
        assert len(download().facts) == ROWS
        assert (proxy.count(f"{services.url}/iss/history"), services.asked) == (3, [])
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        download(addresses.daily_rates(DAY))
        assert (len(proxy.asked), len(services.asked)) == (3, 1)


def test_an_unusable_proxy_is_refused_without_its_password(download, services, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", services.url.replace("http://", "ftp://ann:s3cret@"))
    with pytest.raises(LedgerError, match="HTTP_PROXY") as refusal:
        download()
    assert "s3cret" not in str(refusal.value)


def interrupt(handler):
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    return handler.server.stopped.wait()


@pytest.mark.parametrize(("fault", "status"), [(lambda h: h.send(500), 2), (interrupt, 130)])
def test_a_fetch_resumes_at_the_page_where_it_stopped(cli, positions, services, fault, status):
    cli("import", positions("STEEL"))
    command = ("fetch", "moex", "--from", DAY, "--methodology", "interprogress")
    services.fault = lambda handler: "start=80" in handler.path and fault(handler)
    printed = cli(*command)
    assert printed.status == status
    assert status == 130 or "run the same command again" in printed.err
    imports = cli("imports", "--format", "json").json
    assert "moex_history" not in {file["format"] for each in imports for file in each["files"]}

    served, services.fault = set(services.sent), lambda _: False
    services.asked.clear()
    assert cli(*command).status == 0
    assert "start=80" in services.asked[0]
    assert served.isdisjoint(services.asked)


@pytest.mark.parametrize("service", ["moex", "cbr"])
def test_an_address_that_serves_nothing_is_an_error_each_time(cli, services, service):
    services.fault = lambda handler: handler.send(404)
    for _ in range(2):
        error = cli("fetch", service, "--from", DAY, "--format", "json").json["error"]
        assert (error["code"], "serves none" in error["message"]) == ("FETCH_FAILED", True)
