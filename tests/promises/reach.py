"""What a ledger's records exercise, read from the ledger itself."""

from calc.records import RECORD_KINDS
from calc.rules.catalogue import SECTIONS
from ledger.store import derived, log, methodologies

# A rule is reached when it decided something, not when it lacked its inputs or did not apply.
DECIDED = {"met", "missed", "priced", "refused", "applied", "passed", "failed", "calibrated"}
RULES = {(section, rule) for section, (_, rules) in SECTIONS.items() for rule in rules}
ENTRY_KINDS = {
    *RECORD_KINDS,
    *derived._NOT_PROJECTED,
    *(name.removeprefix("_on_") for name in vars(derived.Derivation) if name.startswith("_on_")),
}
_NAMES = {rule: name for _, rules in SECTIONS.values() for name, rule in rules.items()}


def parts_of(record, methodology):
    """Each part that a record applied, with the name of its rule."""
    for part in (each for key in ("trace", "findings", "results") for each in record.get(key, ())):
        yield _NAMES[type(methodology.part(part["section"], part["name"]).rule)], part


def reached(ledger):
    """The kinds of entry, and the rules that decided something."""
    with ledger._context.database.reading() as connection:
        kinds = {kind for kind in ENTRY_KINDS if log.numbers_of(connection, kind)}
        kept = log.intact(connection, log.numbers_of(connection, *RECORD_KINDS)).values()
        digests = methodologies.digests(connection).values()
        held = {digest: methodologies.load(connection, digest) for digest in digests}
    rules = {
        (part["section"], rule)
        for record in (entry.payload["record"] for entry in kept)
        for rule, part in parts_of(record, held[record["methodology"]["digest"]])
        if part["outcome"] in DECIDED
    }
    return kinds, rules
