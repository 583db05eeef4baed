"""Kills, a full disk and a lost connection, in the middle of a run over many dates."""

import os
import random
import resource
import signal
import threading
import time
from collections import Counter

import pytest
from sqlalchemy import Engine, event

from ledger import Ledger, LedgerError
from tests.markets import Market, day
from tests.stores import administrator

POSITIONS = 12


def prepared(db, folder):
    market = Market()
    for n in range(POSITIONS):
        market.share(f"S{n}").active(f"S{n}", 100 + n).hold(f"S{n}")
    with Ledger(db) as ledger:
        ledger.import_files(market.write(folder / "market"))


def in_child(work):
    """Returns the child's id, and a file of the lines that it reports."""
    reading, writing = os.pipe()
    if child := os.fork():
        os.close(writing)
        return child, os.fdopen(reading)
    try:
        work(lambda line: os.write(writing, f"{line}\n".encode()))
    finally:
        os._exit(0)


def run_from(db, first, say):
    with Ledger(db) as ledger:
        for run in ledger.value_span(first, day(2000), "interprogress"):
            say(" ".join(f"{each.id}:{each.digest}" for each in run.valuations))


def assert_nothing_is_lost(db, reported):
    with Ledger(db) as ledger:
        assert ledger.verify().findings == []
        held = ledger.valuations()
    assert set(Counter(each.date for each in held).values()) == {POSITIONS}
    assert set(reported) <= {f"{each.id}:{each.digest}" for each in held}
    return max(each.date for each in held)


@pytest.mark.both_stores
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_twenty_kills_at_seeded_moments_lose_nothing(db, tmp_path):
    """A moment is a count of statements and then a pause, so that most fall in a transaction."""
    prepared(db, tmp_path)
    moments, reported, last, interrupted = random.Random(6962), [], day(0), 0
    for _ in range(20):
        writes, pause = moments.randrange(1, 16), moments.uniform(0, 0.002)

        def work(say, writes=writes, first=last):
            seen = []

            def watch(_, __, statement, *___):
                if statement.startswith("INSERT"):
                    seen.append(statement)
                    say("now" if len(seen) == writes else "writing")

            event.listen(Engine, "before_cursor_execute", watch)
            run_from(db, first, say)

        child, lines = in_child(work)
        with lines:
            said = []
            while (line := lines.readline()) != "now\n":
                assert line, "the run ended by itself"
                said.append(line)
            time.sleep(pause)
            os.kill(child, signal.SIGKILL)
            assert os.waitpid(child, 0)[1] == signal.SIGKILL
            said += ["writing\n", *lines]
        interrupted += said[-1] == "writing\n"
        if reported := reported + [n for line in said for n in line.split() if ":" in n]:
            last = assert_nothing_is_lost(db, reported)
    assert interrupted >= 10
    assert len(set(reported)) >= 10 * POSITIONS


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_full_disk_is_a_clear_error_and_the_run_can_go_on(tmp_path):
    prepared(db := tmp_path / "ledger.db", tmp_path)

    def work(say):
        resource.setrlimit(resource.RLIMIT_FSIZE, (600_000, 600_000))
        try:
            run_from(db, day(0), say)
        except LedgerError as error:
            say(f"{error.code} {error.message}")

    child, lines = in_child(work)
    with lines:
        *said, refusal = lines
    os.waitpid(child, 0)
    assert refusal.startswith("STORE_FAILED")
    assert "free space" in refusal
    last = assert_nothing_is_lost(db, "".join(said).split())
    with Ledger(db) as ledger:
        assert ledger.value(day(2001), "interprogress").recorded == POSITIONS
    assert day(0) < last < day(2000)


@pytest.mark.parametrize("loss", ["connection", "server"])
def test_a_connection_lost_in_a_transaction_leaves_that_date_absent(postgres, tmp_path, loss):
    prepared(db := postgres.new_database(), tmp_path)
    said = []

    def cut(_, __, statement, *___):
        if len(said) == 3 and statement.startswith('INSERT INTO "valuation"'):
            if loss == "server":
                return postgres.crash()
            with administrator(db) as sql:
                sql.execute(
                    "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
                    "WHERE datname = current_database() AND pid <> pg_backend_pid()"
                )
        return None

    event.listen(Engine, "before_cursor_execute", cut)
    try:
        with pytest.raises(LedgerError, match="run the command again"):
            run_from(db, day(0), said.append)
    finally:
        event.remove(Engine, "before_cursor_execute", cut)
        if loss == "server":
            postgres.start()
    # Thursday the 15th, Friday and Monday were reported.
    assert assert_nothing_is_lost(db, " ".join(said).split()) == day(4)


@pytest.mark.both_stores
def test_copies_of_a_running_ledger_are_whole_and_are_its_beginning(db, tmp_path):
    prepared(db, tmp_path)
    started, enough = threading.Event(), threading.Event()

    def keep_valuing():
        with Ledger(db) as ledger:
            for _ in ledger.value_span(day(0), day(20_000), "interprogress"):
                started.set()
                if enough.is_set():
                    return

    with Ledger(db) as ledger:
        ledger.checkpoint()
        (writer := threading.Thread(target=keep_valuing)).start()
        try:
            assert started.wait(60)
            copies = [ledger.copy(tmp_path / f"{n}.db").verification for n in range(3)]
        finally:
            enough.set()
            writer.join()
        assert copies[0].size < ledger.verify().size
        for n, copy in enumerate(copies):
            assert_nothing_is_lost(tmp_path / f"{n}.db", [])
            with Ledger(tmp_path / f"{n}.db") as backup:
                assert backup.checkpoint(tmp_path / "note").root == copy.root
            assert ledger.verify(checkpoint=tmp_path / "note").ok
