"""Many readers, each with a connection of its own, while a run is recorded."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import Engine, event

from ledger import Ledger
from tests.markets import Market, day

READERS, POSITIONS, DATES = 20, 4, 3


@pytest.mark.both_stores
def test_twenty_readers_during_a_run_get_no_error_and_see_only_whole_dates(ledger, db, tmp_path):
    market = Market()
    for n in range(POSITIONS):
        market.share(f"S{n}").active(f"S{n}", 100 + n).hold(f"S{n}")
    ledger.import_files(market.write(tmp_path / "market"))
    writing, ended = threading.Barrier(READERS + 1, timeout=60), threading.Event()

    def read():
        seen = []
        try:
            with Ledger(db) as own:
                for _ in range(DATES):
                    writing.wait()
                    seen.append(len(own.valuations()))
                    writing.wait()
                    assert len(own.valuations()) % POSITIONS == 0  # this one races the commit
                assert ended.wait(60)
                return [*seen, len(own.valuations())]
        except Exception:
            writing.abort()
            raise

    def hold_the_transaction_open(connection, cursor, statement, *_):
        if statement.replace('"', "").startswith("INSERT INTO valuation "):
            writing.wait()
            writing.wait()

    event.listen(Engine, "after_cursor_execute", hold_the_transaction_open)
    with ThreadPoolExecutor(READERS) as pool:
        readers = [pool.submit(read) for _ in range(READERS)]
        try:
            for offset in range(DATES):
                ledger.value(day(offset), "interprogress")
        finally:
            ended.set()
            event.remove(Engine, "after_cursor_execute", hold_the_transaction_open)
            errors = [reader.exception() for reader in readers]
            assert errors == [None] * READERS
    whole_dates = [POSITIONS * n for n in range(DATES + 1)]
    assert [reader.result() for reader in readers] == [whole_dates] * READERS
