"""The methodologies that a ledger has used, kept so that no installed file is needed again."""

from sqlalchemy import Connection, insert, select

from calc.canonical import digest_of
from calc.methodologies.methodology import Methodology
from ledger.errors import damaged
from ledger.proof.repeating import built
from ledger.store import log, tables
from ledger.store.contents import BLOCKS, SOURCE_FILES
from ledger.store.database import horizon

_METHODOLOGY = tables.table(tables.Methodology)


def digests(connection: Connection) -> dict[tuple[str, int], str]:
    """By name and version."""
    rows = connection.execute(select(_METHODOLOGY).where(_METHODOLOGY.c.seq <= horizon(connection)))
    return {(row.name, row.version): row.digest for row in rows}


def load(connection: Connection, digest: str) -> Methodology:
    return built(digest, BLOCKS.get(connection, [digest]).get(digest))


def add(connection: Connection, actor: str, methodology: Methodology, source: str) -> None:
    """Record a methodology with its TOML text, comments and all."""
    text = source.encode()
    BLOCKS.put(connection, {methodology.digest: methodology.body})
    SOURCE_FILES.put(connection, {digest_of(text): text})
    named = {"name": methodology.name, "version": methodology.version, "digest": methodology.digest}
    (entry,) = log.append(connection, "methodology", actor, [named | {"source": digest_of(text)}])
    connection.execute(insert(_METHODOLOGY), named | {"seq": entry.seq})


def sources(connection: Connection) -> dict[str, str]:
    """The TOML text of each, by `name@version`."""
    payloads = [entry.payload for entry in log.of_kind(connection, "methodology")]
    texts = SOURCE_FILES.get(connection, [each["source"] for each in payloads])
    if lost := [each for each in payloads if each["source"] not in texts]:
        raise damaged(f"the text of the methodology {lost[0]['name']}")
    return {
        f"{each['name']}@{each['version']}": texts[each["source"]].decode() for each in payloads
    }
