"""One process, a pool and a Dask cluster, on the synthetic market of the demonstration."""

import logging
import os
import shutil
import socket
import subprocess
import sys
from contextlib import closing
from itertools import count

import pytest
from distributed import Client, LocalCluster

from calc.blocks import Question
from calc.methodologies.loader import built_in_sources
from ledger import Ledger, LedgerError, synthetic
from ledger.store import log
from ledger.workers import cluster, crew, local, valuing_desk, valuing_job
from tests import stores
from tests.markets import D, Market

DAY = synthetic.DAY
ON_LOOPBACK = {
    "host": "127.0.0.1",
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    "silence_logs": logging.CRITICAL,
}


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workers")
    for name, content in synthetic.files().items():
        (folder / name).write_bytes(content)
    with Ledger(folder / "imported.db") as ledger:
        ledger.import_files(*sorted(folder.glob("*.csv")))
    return folder / "imported.db"


@pytest.fixture(scope="module")
def alone(imported):
    """The ledger, and its records, after one process has valued under each methodology."""
    with Ledger(shutil.copy(imported, imported.with_name("alone.db"))) as ledger:
        return ledger.location, sealed(ledger, *built_in_sources(), workers=1)


@pytest.fixture
def fresh(imported, tmp_path):
    with Ledger(shutil.copy(imported, tmp_path / "fresh.db")) as ledger:
        yield ledger


@pytest.fixture(scope="module")
def dask():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **ON_LOOPBACK) as started,
        Client(started, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(params=["pool", "dask"])
def many(request):
    if request.param == "pool":
        return {"workers": 2}
    return {"scheduler": request.getfixturevalue("dask").scheduler.address}


def sealed(ledger, *methodologies, **how):
    """Each new entry's number and whole payload."""
    ids = [int(v.id) for name in methodologies for v in ledger.value(DAY, name, **how).valuations]
    with ledger._context.database.reading() as connection:
        entries = log.read(connection, ids)
    return [(seq, entries[seq].payload) for seq in ids]


def before_message(monkeypatch, kind, numbers, act):
    tell, told = kind.tell, count(1)

    def telling(worker, message):
        if next(told) in numbers:
            act(worker)
        return tell(worker, message)

    monkeypatch.setattr(kind, "tell", telling)
    return told


def kill(worker):
    worker._process.kill()


def test_they_seal_the_same_records_in_the_same_order(alone, fresh, many):
    assert sealed(fresh, *built_in_sources(), **many) == alone[1]
    assert any(payload["envelope"]["pools"] for _, payload in alone[1])


def test_they_replay_alike_and_find_the_same_damage(alone, many, tmp_path, monkeypatch):
    monkeypatch.setattr("ledger.services.evidence.replaying._BATCH", 20)
    spoiled = alone[1][40][0]
    with Ledger(shutil.copy(alone[0], tmp_path / "spoiled.db")) as ledger:
        with stores.administrator(ledger.location) as sql, stores.unguarded(sql):
            sql.execute(f"UPDATE payload SET body = 'x' WHERE seq = {spoiled}")
        report = ledger.replay(**many)
        assert (report.replayed, report.matched) == (len(alone[1]), len(alone[1]) - 1)
        assert [each.id for each in report.differences] == [str(spoiled)]
        assert report == ledger.replay(workers=1)


def test_a_worker_is_sent_only_the_blocks_of_its_own_instruments(
    ledger, tmp_path, write, monkeypatch
):
    names = "ABCDEFGH"
    ledger.import_files(
        write("instrument,kind,currency\n" + "".join(f"{n},share,RUB\n" for n in names + "Z")),
        write("date,instrument,trades,wap\n" + "".join(f"{DAY},{n},1,5\n" for n in names + "Z")),
        write("date,portfolio,instrument,quantity\n" + "".join(f"{DAY},P,{n},1\n" for n in names)),
    )
    reply, sent = valuing_desk._Desk.reply, [set(), set()]

    def noting(desk, lane):
        if said := reply(desk, lane):
            sent[lane] |= {asked.subject for _, asked in said.answers} & {*names, "Z"}
        return said

    monkeypatch.setattr(valuing_desk._Desk, "reply", noting)
    ledger.value(DAY, "garant-invest", workers=2)
    assert all(sent)
    assert sorted([*sent[0], *sent[1]]) == [*names]


def test_a_process_that_dies_costs_no_record(alone, fresh, monkeypatch):
    told = before_message(monkeypatch, local.Process, {2, 9, 20}, kill)
    first = sealed(fresh, next(iter(built_in_sources())), workers=2)
    assert (first, next(told) > 20) == (alone[1][: len(first)], True)


def test_a_process_that_dies_leaves_no_record_out_of_a_replay(alone, monkeypatch):
    monkeypatch.setattr("ledger.services.evidence.replaying._BATCH", 20)
    told = before_message(monkeypatch, local.Process, {6, 15}, kill)
    with Ledger(alone[0]) as ledger:
        report = ledger.replay(workers=2)
    assert (report.matched, next(told) > 15) == (len(alone[1]), True)


def test_workers_that_keep_dying_end_the_run_with_nothing_written(fresh, monkeypatch):
    before_message(monkeypatch, local.Process, range(100), kill)
    with pytest.raises(LedgerError, match=r"5 workers died .* --workers 1"):
        fresh.value(DAY, "interprogress", workers=2)
    assert fresh.valuations() == []


def test_a_process_on_another_release_is_refused(fresh, monkeypatch):
    monkeypatch.setattr(local, "release", lambda: "0.0.1")
    with pytest.raises(LedgerError) as refused:
        fresh.value(DAY, "interprogress", workers=2)
    assert (refused.value.code, fresh.valuations()) == ("OTHER_RELEASE", [])


def test_a_dask_worker_on_another_release_is_refused(fresh, dask, tmp_path):
    (installed := tmp_path / "old/fairledger-0.0.1.dist-info").mkdir(parents=True)
    (installed / "METADATA").write_text("Name: fairledger\nVersion: 0.0.1\n")
    address = dask.scheduler.address
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"]
    settings = os.environ | {"PYTHONPATH": str(installed.parent)}
    with subprocess.Popen([*command, "--no-nanny", "--no-dashboard"], env=settings) as old:
        try:
            dask.wait_for_workers(3, timeout=60)
            with pytest.raises(LedgerError, match=r"runs Fairledger 0\.0\.1 .* same release"):
                fresh.value(DAY, "interprogress", scheduler=address)
        finally:
            old.kill()
    assert fresh.valuations() == []


def test_a_dask_worker_that_dies_costs_no_record(alone, fresh, dask, monkeypatch):
    def end(actor):
        os.kill(dask.run(os.getpid, workers=[actor.name])[actor.name], 9)

    told = before_message(monkeypatch, cluster.Actor, {9}, end)
    first = sealed(fresh, next(iter(built_in_sources())), scheduler=dask.scheduler.address)
    assert (first, next(told) > 9) == (alone[1][: len(first)], True)


def test_a_scheduler_that_does_not_answer_is_named(cli, imported, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with closing(socket.socket()) as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        said = cli("--db", imported, "replay", "--all", "--scheduler", address)
    assert (said.status, f"scheduler {address} cannot be reached" in said.err) == (2, True)


@pytest.mark.parametrize(
    ("wanted", "cores", "pieces", "lanes"),
    [
        (None, 2, 199, 0),
        (None, 2, 200, 2),
        (None, 1, 900, 0),
        (None, 4, 300, 3),
        (None, 64, 9000, 8),
        (1, 4, 900, 0),
        (6, 2, 4, 4),
    ],
)
def test_a_pool_is_started_when_it_pays_or_is_asked_for(wanted, cores, pieces, lanes, monkeypatch):
    monkeypatch.setattr(crew, "cores", lambda: cores)
    assert crew.Crew(wanted).lanes(pieces, paying=100) == lanes


@pytest.mark.parametrize(("cores", "lanes"), [(2, 0), (3, 2)])
def test_a_busy_writer_keeps_a_core(cores, lanes, monkeypatch):
    monkeypatch.setattr(crew, "cores", lambda: cores)
    assert crew.Crew().lanes(900, paying=100, busy_writer=True) == lanes


@pytest.mark.parametrize("workers", [0, 257, True, "2"])
def test_a_count_of_workers_is_a_small_whole_number(ledger, workers):
    with pytest.raises(LedgerError, match="from 1 to 256"):
        ledger.replay(workers=workers)


def test_a_worker_keeps_all_34_digits_of_an_analogue_that_nobody_holds(ledger, tmp_path):
    market = Market().flat_curve().key_rate().issuer("A", "BB", industry="oil")
    market.share("THIN", issuer="A").active("THIN", 10, last=-40).quiet("THIN")
    market.share("LIVE", issuer="A").active("LIVE", 5).hold("THIN", "LIVE")
    market.issuer("B", "BB", industry="oil").share("BIG", issuer="B", issue_size=959_620_000_001)
    for offset in range(-70, 1):  # its capitalisation has 29 digits
        market.trade("BIG", offset, "12345.123456789123", trades=500, volume=9 * 10**9)
    ledger.import_files(market.write(tmp_path / "market"))
    assert ledger.value(D, "interprogress", workers=2).recorded == 2
    assert ledger.value(D, "interprogress", workers=1, recalculate=True).recorded == 0


def test_a_shared_calculation_that_fails_does_so_for_each_that_waits_on_it():
    lane, failures, slow = valuing_job._Lane(), [], Question("fx", "USD", "")

    def failing(evidence):
        evidence.block(slow)
        raise ArithmeticError

    def wanting():
        with pytest.raises(ArithmeticError):
            lane.calculation(Question("credit/x", "A", ""), "", failing)
        failures.append(1)

    lane.start(wanting)
    lane.start(wanting)
    while wants := lane.request(busy=False).wants:
        lane.take(valuing_job.Reply(dict.fromkeys(wants), {}))
    assert failures == [1, 1]
