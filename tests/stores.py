"""A PostgreSQL server of the tests' own, and a ledger as its administrator sees it."""

import itertools
import os
import secrets
import shutil
import socket
import sqlite3
import subprocess
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import psycopg

STORES = ("sqlite", "postgresql")


def postgres_programs():
    """Those on the path, or else where Debian keeps them."""
    on_path = shutil.which("initdb")
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return Path(on_path).resolve().parent if on_path else debian[-1].parent if debian else None


class Server:
    """It sorts text as English does, so that any reliance on SQLite's order shows."""

    def __init__(self, programs, folder):
        self._programs, self._folder = programs, Path(folder)
        self._numbers = itertools.count(1)
        self._password = secrets.token_hex(8)
        self._user = "nobody" if os.geteuid() == 0 else None  # it will not run as root
        with socket.create_server(("127.0.0.1", 0)) as free:
            self._port = free.getsockname()[1]
        (self._folder / "password").write_text(self._password)
        if self._user:
            shutil.chown(folder, self._user)
        self._run(
            *("initdb", "--username=tests", "--auth=password", "--pwfile=password", "--no-sync"),
            *("--encoding=UTF8", "--locale=C", "--locale-provider=icu", "--icu-locale=en-US"),
        )

    def start(self):
        settings = f"-h 127.0.0.1 -p {self._port} -k '' -F"
        self._run("pg_ctl", "start", "--log=log", f"--options={settings}")

    def crash(self):
        self._run("pg_ctl", "stop", "--mode=immediate")

    def new_database(self):
        name = f"ledger{next(self._numbers)}"
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self._url(name)

    def _url(self, database):
        return f"postgresql://tests:{self._password}@127.0.0.1:{self._port}/{database}"

    def _run(self, program, *arguments):
        command = [self._programs / program, "--pgdata=data", *arguments]
        done = subprocess.run(command, cwd=self._folder, user=self._user, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()


@contextmanager
def running(programs):
    with tempfile.TemporaryDirectory(prefix="fairledger-postgres-") as folder:
        server = Server(programs, folder)
        server.start()
        try:
            yield server
        finally:
            server.crash()


def is_postgres(location):
    return str(location).startswith("postgresql://")


def administrator(location):
    if is_postgres(location):
        return psycopg.connect(location, autocommit=True)
    return closing(sqlite3.connect(location, isolation_level=None))


def execute(sql, statement, *values):
    """With ? for a parameter in either database."""
    marked = statement if isinstance(sql, sqlite3.Connection) else statement.replace("?", "%s")
    return sql.execute(marked, values or ())


@contextmanager
def unguarded(sql):
    """Takes the triggers off and puts them back, as an administrator who hides the traces would."""
    if isinstance(sql, sqlite3.Connection):
        triggers = sql.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
        off, on = zip(*((f"DROP TRIGGER {name}", made) for name, made in triggers), strict=True)
    else:
        off, on = ["SET session_replication_role = replica"], ["RESET session_replication_role"]
    for statement in off:
        sql.execute(statement)
    yield
    for statement in on:
        sql.execute(statement)
