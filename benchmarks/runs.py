"""Sealed runs, from the command's start to its exit, beside a script that stores nothing."""

import sys
from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from benchmarks import market, memory
from benchmarks.ledgers import Ledgers, ours, value
from benchmarks.table import Row, at_most
from benchmarks.timing import output, seconds
from calc.methodologies.loader import built_in_sources

METHODOLOGIES = sorted(built_in_sources())
_PEER_READS_DAYS = 30
_AGAINST_THE_PEER = at_most(3, of_ratio=True)


def peer(ledgers: Ledgers, positions: int, days: int = _PEER_READS_DAYS) -> float:
    files = market.MARKET, ledgers.history, ledgers.positions(positions)
    script = sys.executable, "-m", "benchmarks.quantlib_peer"
    return seconds([*script, *files, str(ledgers.days[0]), str(days)])


def rows(ledgers: Ledgers) -> Iterator[Row]:
    small, large, chosen = ledgers.small, ledgers.large, ledgers.methodology
    times, bare, reading_all = defaultdict(list), [], []
    for _ in range(ledgers.rounds):
        bare.append(peer(ledgers, small))
        reading_all.append(peer(ledgers, small, ledgers.history_days))
        for name in METHODOLOGIES:
            times[name].append(ledgers.run(small, name).seconds)
    for name in METHODOLOGIES:
        targets = at_most(20 if name == "baltinvest@1" else 10), _AGAINST_THE_PEER
        label = f"`value`, {small:,} positions, `{name}`"
        yield Row(label, median(times[name]), "s", median(bare), targets)
    label = f"`value`, {small:,} positions, `{chosen}`; the peer reads all the history too"
    yield Row(label, median(times[chosen]), "s", median(reading_all))

    ledgers.imported(large)
    with memory.sampled() as of_ours:
        taken = ledgers.run(large, chosen).seconds
    with memory.sampled() as of_peer:
        bare = [peer(ledgers, large) for _ in range(ledgers.rounds)]
    label = f"`value`, {large:,} positions, `{chosen}`"
    yield Row(label, taken, "s", median(bare), (_AGAINST_THE_PEER,))
    multiple, allowed = taken / median(times[chosen]), at_most(round(1.1 * large / small, 1))
    yield Row(f"The same, against {small:,} positions", multiple, "times", targets=(allowed,))
    yield Row("Its peak memory, with workers", max(of_ours), "MB", max(of_peer), (at_most(2000),))


def correction_rows(ledgers: Ledgers) -> Iterator[Row]:
    """One share's price is corrected. The peer is our own run that calculates everything again."""
    day, name = ledgers.days[0], ledgers.methodology
    (table := ledgers.folder / "correction.csv").write_text(
        f"date,instrument,board,trades,volume,value,wap\n{day},{market.SHARE},TQBR,1000,10000,2500000,250\n"
    )
    with ledgers.copy_of(ledgers.valued(ledgers.small, name)) as db:
        output(ours(db, "import", table))
        run, whole = value(db, day, name), value(db, day, name, "--recalculate")
    if not run.recorded or whole.recorded:
        sys.exit(f"A correction recorded {run.recorded}, and a full run {whole.recorded} more.")
    label = (
        f"`value` after a one-row correction, {run.recorded:,} of {ledgers.small:,} changed; "
        "the peer is `--recalculate`"
    )
    yield Row(label, run.seconds, "s", whole.seconds)


def monitoring_rows(ledgers: Ledgers) -> Iterator[Row]:
    for name in METHODOLOGIES:
        with ledgers.copy_of(ledgers.valued(ledgers.small, name)) as db:
            asked = "--date", str(ledgers.days[0]), "--methodology", name
            taken = seconds(ours(db, "monitor", *asked))
        yield Row(f"`monitor`, {ledgers.small:,} positions, `{name}`", taken, "s")
