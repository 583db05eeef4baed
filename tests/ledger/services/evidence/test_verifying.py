import datetime as dt
from contextlib import closing

import pytest
from freezegun import freeze_time
from sqlmodel import SQLModel

from ledger import Ledger, LedgerError
from ledger.store import disposed, log
from ledger.store.contents import BLOCKS
from ledger.store.database import Database
from ledger.store.derived import PROJECTIONS
from tests.stores import administrator, execute, unguarded

pytestmark = pytest.mark.both_stores
TABLES = SQLModel.metadata.tables


def places(ledger, **held):
    report = ledger.verify(**held)
    assert report.ok == (not report.findings)
    return {each.where for each in report.findings}


def changed(value, column):
    """One byte otherwise; or a value where there was none."""
    match value:
        case None:
            return {"DATE": "2001-01-01", "VARCHAR": "x"}.get(str(column.type), 1)
        case bool():
            return not value
        case int():
            return value ^ 0x4000
        case dt.date():
            return value.replace(year=value.year + 4)
        case bytes():
            middle = len(value) // 2
            return value[:middle] + bytes([value[middle] ^ 0x10]) + value[middle + 1 :]
    return value[:-1] + chr(ord(value[-1]) ^ 1) if value else "x"


def named(table, row):
    keys = table.primary_key.columns.keys()
    return " AND ".join(f"{key} = ?" for key in keys), [row[key] for key in keys]


def first_and_last(sql, table):
    order = ", ".join(table.primary_key.columns.keys())
    rows = sql.execute(f"SELECT * FROM {table.name} ORDER BY {order}").fetchall()
    return [dict(zip(table.c.keys(), rows[n], strict=True)) for n in (0, -1)]


def test_a_byte_changed_in_any_column_of_any_table_is_found_and_named(full, sql):
    missed = []
    for table in TABLES.values():
        for n, column in enumerate(table.c):
            row = first_and_last(sql, table)[n % 2]
            other = row | {column.name: changed(row[column.name], column)}
            for before, after in ((row, other), (other, row)):
                where, keys = named(table, before)
                with unguarded(sql):
                    change = f"UPDATE {table.name} SET {column.name} = ? WHERE {where}"
                    assert execute(sql, change, after[column.name], *keys).rowcount == 1
                if after is other and table.name not in places(full):
                    missed.append(str(column))
    assert missed == []
    assert places(full) == set()


def test_a_row_taken_from_any_table_or_added_to_it_is_found(full, sql):
    missed = []
    for table in TABLES.values():
        row = first_and_last(sql, table)[0]
        unique = {*table.primary_key.columns.keys(), "version", "key_digest"} & row.keys()
        extra = row | {name: changed(row[name], table.c[name]) for name in unique}

        def insert(row, table=table):
            marks = ", ".join("?" * len(row))
            execute(sql, f"INSERT INTO {table.name} VALUES ({marks})", *row.values())

        def delete(row, table=table):
            where, keys = named(table, row)
            execute(sql, f"DELETE FROM {table.name} WHERE {where}", *keys)

        for change, undo, which in ((delete, insert, row), (insert, delete, extra)):
            with unguarded(sql):
                change(which)
            if table.name not in places(full):
                missed.append((table.name, change.__name__))
            with unguarded(sql):
                undo(which)
    assert missed == []
    assert places(full) == set()


def test_a_finding_gives_the_row_the_column_and_both_values(full, sql, cli):
    (bond,) = full.valuations(instrument="BOND")
    sql.execute(f"UPDATE valuation SET fair_value = '1' WHERE seq = {bond.id}")
    printed = cli("verify", "--format", "json")
    problem = f"fair_value is 1, and the log gives {bond.fair_value.normalize():f}."
    assert printed.json["findings"] == [{"where": "valuation", "item": bond.id, "problem": problem}]
    assert (printed.status, printed.json["ok"]) == (1, False)
    assert "NOT VERIFIED" in cli("verify").out


@pytest.mark.parametrize("column", ["superseded_seq", "voided_seq"])
def test_a_version_brought_back_is_found(full, sql, column):
    assert sql.execute(f"UPDATE valuation SET {column} = NULL WHERE {column} > 0").rowcount
    assert places(full) == {"valuation"}


def test_a_well_formed_block_that_nothing_cites_is_found(full, db):
    digest = "44136fa355b3678a1146ad16f7e8649e94fb4fc21fe77e8310c060f61caaff8a"  # of {}
    with closing(Database(db)) as database, database.writing() as connection:
        BLOCKS.put(connection, {digest: b"{}"})
    assert list(map(str, full.verify().findings)) == [
        f"block {digest}: Nothing in the log cites it."
    ]


def test_values_of_the_wrong_type_are_findings_and_no_crash(template, tmp_path, cli, store):
    if store != "sqlite":
        pytest.skip("Only SQLite lets a column take a value of any type")
    changes = {
        "entry": ["hash = 'text'", "actor = x'ff'", "actor = CAST(x'ff' AS TEXT)", "time = 1"],
        "payload": ["body = 5", "body = body || 'more'"],
        "block": ["body = 'text'", "digest = 'text'"],
        "valuation": [
            "date = 'soon'",
            "date = CAST(date AS BLOB)",
            "level = 'one'",
            "portfolio = CAST(x'ff' AS TEXT)",
        ],
        "record": ["failed = 2"],
        "fact": ["body = 1"],
        "alembic_version": ["version_num = '0000'"],
    }
    for table, change in ((name, each) for name in changes for each in changes[name]):
        (path := tmp_path / "changed.db").write_bytes(template.read_bytes())
        with administrator(path) as sql, unguarded(sql):
            sql.execute(
                f"UPDATE {table} SET {change} WHERE rowid = (SELECT max(rowid) FROM {table})"
            )
        printed = cli("--db", path, "verify", "--format", "json")
        assert printed.status == 1, change
        assert table in {each["where"] for each in printed.json["findings"]}, change


def test_changes_to_the_structure_are_found_and_rebuilding_mends_them(full, sql, store):
    before = full.valuations(), full.judgements(), full.pins(), full.findings()
    sql.execute("DROP TRIGGER block_guard_update" + " ON block" * (store != "sqlite"))
    if store == "sqlite":
        sql.execute("DROP TRIGGER entry_guard_delete")
        sql.execute("CREATE TRIGGER entry_guard_delete BEFORE DELETE ON entry BEGIN SELECT 1; END")
    else:
        sql.execute("ALTER TABLE entry DISABLE TRIGGER entry_guard_delete")
    sql.execute("DROP INDEX valuation_chain")
    sql.execute("DROP TABLE pin")
    assert list(map(str, full.verify().findings)) == [
        "valuation valuation_chain: The index is missing or altered.",
        "pin: The table is missing.",
        "entry entry_guard_delete: The trigger is altered or disabled.",
        "block block_guard_update: The trigger is missing.",
    ]
    for table in PROJECTIONS:
        sql.execute(f"DELETE FROM {table.name}" if table.name != "pin" else "SELECT 1")
    assert full.rebuild("Tables were lost.").findings == []
    assert (full.valuations(), full.judgements(), full.pins(), full.findings()) == before
    assert full.value("2024-02-15").recorded == 0
    assert sql.execute("SELECT kind FROM entry ORDER BY seq DESC").fetchone() == ("rebuild",)


CHAIN = "valuation_chain ON valuation (date, methodology, portfolio, instrument, version)"
ALTERED = {
    "both": [
        ("DROP INDEX valuation_chain", f"CREATE INDEX {CHAIN}"),
        ("DROP INDEX valuation_chain", f"CREATE UNIQUE INDEX {CHAIN} WHERE level = 1"),
        ("CREATE UNIQUE INDEX one_each ON valuation (seq, portfolio)",),
    ],
    "sqlite": [
        ("DROP INDEX valuation_chain", f"CREATE UNIQUE INDEX {CHAIN[:-1]} COLLATE NOCASE)"),
        ("CREATE TRIGGER quiet BEFORE INSERT ON VALUATION BEGIN SELECT RAISE(IGNORE); END",),
    ],
    "postgresql": [
        ("ALTER TABLE valuation DROP CONSTRAINT valuation_pkey",),
        ("ALTER TABLE valuation ALTER fair_value TYPE varchar(30)",),
        ("ALTER TABLE valuation SET UNLOGGED",),
        ("ALTER TABLE valuation ENABLE ROW LEVEL SECURITY",),
        ("CREATE RULE quiet AS ON INSERT TO valuation DO INSTEAD NOTHING",),
    ],
}


def test_a_table_that_would_behave_otherwise_is_found(full, store, request, tmp_path):
    for n, statements in enumerate(ALTERED["both"] + ALTERED[store]):
        there = tmp_path / f"{n}.db"
        if store != "sqlite":
            there = request.getfixturevalue("postgres").new_database()
        assert full.copy(there).verification.ok
        with administrator(there) as sql:
            for statement in statements:
                sql.execute(statement)
        with Ledger(there) as altered:
            assert "valuation" in " ".join(map(str, altered.verify().findings)), statements
            if statements[0].startswith("DROP INDEX"):
                assert altered.rebuild("An index was altered.").ok


def test_a_disposal_cannot_borrow_the_period_of_a_later_methodology(ledger, valued, db, write):
    text = 'name = "short"\nversion = 1\nextends = "interprogress@1"\nretention_years = 1'
    ledger.add_methodology(write(text, "short.toml"))
    with freeze_time(dt.datetime.now(dt.UTC) + dt.timedelta(400)):
        with closing(Database(db)) as database, database.writing() as connection:
            (proposal,) = log.append(connection, "disposal_proposal", "one", [{}])
            chosen = {disposed.Group(dt.date(2024, 2, 15), "short@1"): [int(valued["BOND"])]}
            disposed.dispose(connection, "two", proposal.seq, chosen, None)
        (finding,) = ledger.verify().findings
    assert "was to be kept until" in finding.problem


def test_damaged_evidence_is_never_rebuilt_over(full, sql, head):
    with unguarded(sql):
        sql.execute("DELETE FROM payload WHERE seq = 1")
    before = head()
    with pytest.raises(LedgerError, match="nothing was done"):
        full.rebuild("To hide it.")
    assert head() == before


def test_a_record_hidden_behind_a_forged_disposal_is_found(full, db):
    (bond,) = full.valuations(instrument="BOND")
    with closing(Database(db)) as database, database.writing() as connection:
        (proposal,) = log.append(connection, "disposal_proposal", "one", [{}])
        group = disposed.Group(bond.date, bond.methodology)
        disposed.dispose(connection, "one", proposal.seq, {group: [int(bond.id)]}, None)
    problems = " ".join(each.problem for each in full.verify().findings)
    assert "no second person" in problems
    assert "was to be kept until" in problems


def test_a_disposal_dated_in_the_future_is_found(template):
    with freeze_time("2029-02-15"), Ledger(template) as ledger:
        assert [each.problem for each in ledger.verify().findings] == [
            "It is a disposal dated in the future."
        ]


def test_a_mistyped_path_does_not_pass_for_a_sound_ledger(cli, tmp_path):
    printed = cli("--db", "typo.db", "verify")
    assert (printed.status, (tmp_path / "typo.db").exists()) == (2, False)


def test_a_copy_goes_to_either_store_and_back_with_the_same_root(full, db, postgres, tmp_path):
    before, there = full.verify(), postgres.new_database()
    assert full.copy(there).verification == before
    with Ledger(there) as moved:
        assert moved.copy(tmp_path / "back.db").verification == before
        assert moved.valuations() == full.valuations()
        assert moved.replay().matches
        for taken in (db, there):
            with pytest.raises(LedgerError, match="already holds"):
                moved.copy(taken)
    assert full.verify() == before
