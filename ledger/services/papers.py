"""A valuation's working paper: its trace, its inputs, and the source rows behind them."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import orjson
from attrs import evolve, frozen
from sqlalchemy import Connection

from calc.blocks import OF_ENTRIES
from calc.canonical import Document
from calc.methodologies.methodology import Language, Methodology
from ledger.readers.tables import locate
from ledger.services import queries
from ledger.services.archive import Archive, Stored
from ledger.services.context import Context
from ledger.services.record_changes import Revision
from ledger.services.valuation_views import (
    JudgementUsed,
    Notice,
    TraceStep,
    Valuation,
    judgements_used,
    place_in_chain,
    trace_step,
    trace_view,
)
from ledger.services.versions import revisions_of
from ledger.store import log, records
from ledger.store.chains import Standing, subject_of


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
    entries: Sequence[str] = ()  # for each row, the judgement or the record that it comes from


@frozen(kw_only=True)
class WorkingPaper:
    valuation: Valuation
    trace: Sequence[TraceStep]
    inputs: Sequence[Input]
    position_sources: Sequence[SourceRows]
    revision: Revision | None  # none for a first version, or if the one before is not held
    revision_sources: Sequence[SourceRows]  # behind what changed, and imported since that version
    as_of: int  # the last entry that the run could see
    record: Document  # exactly what the digest covers


@frozen(kw_only=True)
class RecordPaper:
    """A record of monitoring, of a calibration or of a journal."""

    id: str
    kind: str
    digest: str
    version: int
    supersedes: str | None
    superseded_by: str | None
    voided: bool
    recorded_at: str
    recorded_by: str
    date: dt.date
    methodology: str
    portfolio: str | None
    instrument: str | None
    valuation: str | None  # the one that was monitored
    trace: Sequence[TraceStep]
    warnings: Sequence[Notice]
    judgements: Sequence[JudgementUsed]
    inputs: Sequence[Input]
    position_sources: Sequence[SourceRows]
    as_of: int
    record: Document


def paper(
    context: Context, identifier: str | int, language: Language = "en"
) -> WorkingPaper | RecordPaper:
    context.require("read")
    with context.database.reading() as connection:
        (seq,) = queries.existing(connection, [identifier], any_record=True)
        if standing := records.standings(connection, [seq]).get(seq):
            return _record_paper(connection, log.read(connection, [seq])[seq], standing, language)
    return working_papers(context, [seq], language)[0]


def _record_paper(
    connection: Connection, entry: log.Entry, standing: Standing, language: Language
) -> RecordPaper:
    record, envelope = entry.payload["record"], entry.payload["envelope"]
    methodology = queries.methodologies_of(connection, [entry])[entry.seq]
    evidence, (portfolio, instrument) = (
        _Evidence(Stored(connection), [entry.payload]),
        subject_of(record),
    )
    steps = [step for part in ("trace", "findings", "results") for step in record.get(part, ())]
    said = [*filter(None, [record.get("reason")]), *record.get("warnings", ())]
    said += [warning for step in steps for warning in step.get("warnings", ())]
    return RecordPaper(
        **place_in_chain(entry, standing),
        kind=entry.kind,
        date=dt.date.fromisoformat(record["date"]),
        methodology=methodology.id,
        portfolio=portfolio or None,
        instrument=instrument or None,
        valuation=str(envelope["valuation"]) if "valuation" in envelope else None,
        trace=[trace_step(step, methodology, language) for step in steps],
        warnings=[Notice(each["code"], methodology.message(each, language)) for each in said],
        judgements=judgements_used(entry),
        inputs=evidence.inputs(record["inputs"], envelope["sources"]),
        position_sources=evidence.rows(envelope["position"]),
        as_of=envelope["as_of"],
        record=record,
    )


def working_papers(
    context: Context, identifiers: Iterable[str | int], language: Language = "en"
) -> list[WorkingPaper]:
    context.require("read")
    with context.database.reading() as connection:
        numbers = queries.existing(connection, identifiers)
        entries = log.read(connection, numbers)
        methodologies = queries.methodologies_of(connection, entries.values())
        asked = [entries[seq] for seq in numbers]
        shown = queries.views_of(connection, asked, methodologies, language)
        return papers_of(Stored(connection), asked, shown, methodologies, language)


def papers_of(
    archive: Archive,
    entries: Sequence[log.Entry],
    shown: Sequence[Valuation],
    methodologies: Mapping[int, Methodology],
    language: Language,
) -> list[WorkingPaper]:
    evidence = _Evidence(archive, [entry.payload for entry in entries])
    revised, papers = revisions_of(archive, entries), []
    for entry, valuation in zip(entries, shown, strict=True):
        record, envelope = entry.payload["record"], entry.payload["envelope"]
        made = WorkingPaper(
            valuation=valuation,
            trace=trace_view(record, methodologies[entry.seq], language),
            inputs=evidence.inputs(record["inputs"], envelope["sources"]),
            position_sources=evidence.rows(envelope["position"]),
            revision=None,
            revision_sources=(),
            as_of=envelope["as_of"],
            record=record,
        )
        if entry.seq in revised:
            before, revision = revised[entry.seq]
            made = evolve(made, revision=revision, revision_sources=_brought(made, before.payload))
        papers.append(made)
    return papers


def _brought(new: WorkingPaper, before: Document) -> list[SourceRows]:
    """The rows behind a changed position or input that the version before could not see."""
    old, seen = before["record"], set(before["record"]["inputs"])
    sources = [*new.position_sources] if new.record["position"] != old["position"] else []
    waiting = list(new.inputs)
    while waiting:
        if (each := waiting.pop()).digest not in seen:
            seen.add(each.digest)
            sources += each.sources
            waiting += each.inputs
    files: dict[tuple[int, str, str, str], SourceRows] = {}
    for source in sources:
        if (seq := int(source.import_id)) > before["envelope"]["as_of"]:
            place = seq, source.file, source.file_digest, source.section or ""
            rows = {*source.rows, *files.get(place, source).rows}
            files[place] = evolve(source, rows=sorted(rows))
    return [files[place] for place in sorted(files)]


class _Evidence:
    """The blocks and imports behind some records, fetched a layer at a time."""

    def __init__(self, archive: Archive, payloads: Sequence[Document]) -> None:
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
                    imports |= {source[0] for source in sources if source[2]}
            wanted -= self._blocks.keys()
            bodies = archive.blocks(wanted)
            self._blocks |= {digest: orjson.loads(body) for digest, body in bodies.items()}
            layer = [self._blocks[digest] for digest in wanted]
        self._imports = archive.entries(imports)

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
            if block["kind"] in OF_ENTRIES:
                entries = [str(source[0]) for source in sources]
                return Input(digest=digest, **named, sources=(), inputs=(), entries=entries)
            return Input(digest=digest, **named, sources=self.rows(sources), inputs=())
        if (digest, sources) not in self._shown:
            own = self.inputs(block["inputs"], self._blocks[sources]["sources"])
            self._shown[digest, sources] = Input(digest=digest, **named, sources=(), inputs=own)
        return self._shown[digest, sources]
