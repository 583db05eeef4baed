"""A valuation's working paper: its trace, its inputs, and the source rows behind them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import orjson
from attrs import frozen
from sqlalchemy import Connection

from calc.canonical import Document
from calc.methodologies.methodology import Language
from ledger.readers.tables import locate
from ledger.services import queries
from ledger.services.context import Context
from ledger.services.views import TraceStep, Valuation, trace_view
from ledger.store import log
from ledger.store.contents import BLOCKS, damaged


@frozen(kw_only=True)
class SourceRows:
    """Rows of one file. In an answer of the exchange, `section` names the table."""

    import_id: str
    file: str
    file_digest: str
    section: str | None
    rows: Sequence[int]


@frozen(kw_only=True)
class Input:
    """A block of facts with its sources, or a cited calculation with inputs of its own."""

    digest: str
    kind: str
    subject: str
    period: str
    rows: Sequence[Mapping[str, str]]
    sources: Sequence[SourceRows]
    inputs: Sequence["Input"]


@frozen(kw_only=True)
class WorkingPaper:
    valuation: Valuation
    trace: Sequence[TraceStep]
    inputs: Sequence[Input]
    position_sources: Sequence[SourceRows]
    as_of: int  # the last entry that the run could see
    record: Document  # exactly what the digest covers


def working_papers(
    context: Context, identifiers: Iterable[str | int], language: Language = "en"
) -> list[WorkingPaper]:
    context.require("read")
    with context.database.reading() as connection:
        numbers = queries.existing(connection, identifiers)
        entries = log.read(connection, numbers)
        methodologies = queries.methodologies_of(connection, entries.values())
        evidence = _Evidence(connection, [entry.payload for entry in entries.values()])
        shown = queries.views_of(connection, [entries[n] for n in numbers], methodologies, language)
    papers = []
    for seq, valuation in zip(numbers, shown, strict=True):
        record, envelope = entries[seq].payload["record"], entries[seq].payload["envelope"]
        papers.append(
            WorkingPaper(
                valuation=valuation,
                trace=trace_view(record, methodologies[seq], language),
                inputs=evidence.inputs(record["inputs"], envelope["sources"]),
                position_sources=evidence.rows(envelope["position"]),
                as_of=envelope["as_of"],
                record=record,
            )
        )
    return papers


class _Evidence:
    """The blocks and imports behind some records, fetched a layer at a time."""

    def __init__(self, connection: Connection, payloads: Sequence[Document]) -> None:
        self._blocks: dict[str, Document] = {}
        self._shown: dict[tuple[str, str], Input] = {}
        envelopes = [payload["envelope"] for payload in payloads]
        imports = {source[0] for envelope in envelopes for source in envelope["position"]}
        layer = [payload["record"] for payload in payloads] + envelopes
        while layer:
            wanted = {digest for each in layer for digest in each.get("inputs", ())}
            for sources in (sources for each in layer for sources in each.get("sources", ())):
                if isinstance(sources, str):
                    wanted.add(sources)
                else:
                    imports |= {source[0] for source in sources}
            wanted -= self._blocks.keys()
            bodies = BLOCKS.get(connection, wanted)
            if lost := wanted - bodies.keys():
                raise damaged(f"block {min(lost)}")
            self._blocks |= {digest: orjson.loads(body) for digest, body in bodies.items()}
            layer = [self._blocks[digest] for digest in wanted]
        self._imports = log.read(connection, imports)

    def inputs(self, digests: Sequence[str], sources: Sequence[Any]) -> list[Input]:
        return [self._input(*pair) for pair in zip(digests, sources, strict=True)]

    def rows(self, sources: Iterable[Sequence[int]]) -> list[SourceRows]:
        places: dict[tuple[int, int, str | None], list[int]] = {}
        for seq, index, number in sources:
            section, row = locate(self._file(seq, index)["sections"], number)
            places.setdefault((seq, index, section), []).append(row)
        return [
            SourceRows(
                import_id=str(seq),
                file=self._file(seq, index)["name"],
                file_digest=self._file(seq, index)["digest"],
                section=section,
                rows=rows,
            )
            for (seq, index, section), rows in places.items()
        ]

    def _file(self, seq: int, index: int) -> Any:
        return self._imports[seq].payload["files"][index]

    def _input(self, digest: str, sources: Any) -> Input:
        block = self._blocks[digest]
        named = {part: block[part] for part in ("kind", "subject", "period", "rows")}
        if not isinstance(sources, str):
            rows = [] if block["kind"] == "judgement" else self.rows(sources)
            return Input(digest=digest, **named, sources=rows, inputs=())
        if (digest, sources) not in self._shown:
            own = self.inputs(block["inputs"], self._blocks[sources]["sources"])
            self._shown[digest, sources] = Input(digest=digest, **named, sources=(), inputs=own)
        return self._shown[digest, sources]
