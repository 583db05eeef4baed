// The ledger's integrity: its root, and the checks that an auditor can run.

import { STARTED, ask, run } from "../api.js";
import { h } from "../dom.js";
import * as p from "../parts.js";
import { day, moment, number, t } from "../words.js";

const QUERY = `query Integrity($asOf: Sequence) { checkpoint(asOf: $asOf) { origin size root }
  keys(asOf: $asOf) { key current recordedAt recordedBy }
  holds(asOf: $asOf) { id placed { by at reason } released { at } } }`;
const VERIFY = `mutation Verify($checkpoint: String) { verify(checkpoint: $checkpoint) ${STARTED} }`;
const REPLAY = `mutation ReplayAll($date: Date) { replayAll(date: $date) ${STARTED} }`;

export default async function view() {
  const { checkpoint, keys, holds } = await ask(QUERY);
  const inForce = holds.filter((each) => !each.released);
  return [
    p.heading(
      t("Integrity"),
      t("Every entry is chained to the one before, and lies under one root"),
    ),
    checkpoint &&
      h(
        "section",
        p.facts(
          [t("Entries"), number(checkpoint.size)],
          [t("Log"), h("code", checkpoint.origin)],
          [t("Root"), h("code", checkpoint.root)],
        ),
      ),
    p.section(
      t("Verify"),
      p.note(
        t(
          "Checks every hash, link and index. With a checkpoint that you kept, it also proves that nothing before it was rewritten.",
        ),
      ),
      p.form(
        [
          p.field(t("Your checkpoint (optional)"), "file", { type: "file" }),
          p.button(t("Verify"), { class: "primary" }),
        ],
        verify,
      ),
    ),
    p.section(
      t("Replay"),
      p.note(t("Calculates every record again from its own inputs, and compares the bytes.")),
      p.form(
        [
          p.field(t("Only this date (optional)"), "date", { type: "date" }),
          p.button(t("Replay all")),
        ],
        replay,
      ),
    ),
    keys.length > 0 &&
      p.section(
        t("Public keys"),
        p.table(
          [t("Key"), t("Recorded"), t("Status")],
          keys.map((k) => [
            h("code", k.key),
            `${k.recordedBy}, ${moment(k.recordedAt)}`,
            k.current ? t("in use") : t("retired"),
          ]),
        ),
      ),
    inForce.length > 0 &&
      p.section(
        t("Legal holds"),
        p.table(
          ["№", t("Recorded"), t("Reason")],
          inForce.map(({ id, placed }) => [
            id,
            `${placed.by}, ${moment(placed.at)}`,
            placed.reason,
          ]),
        ),
      ),
  ];
}

async function verify({ file }, report) {
  const selection =
    "verification { ok size blocks files checkpointSize findings { where item problem } }";
  const { verification: v } = await run(
    VERIFY,
    { checkpoint: await file?.text() },
    selection,
    report,
  );
  if (!v.ok) {
    const rows = v.findings.map((each) => [each.where, each.item, each.problem]);
    return [
      p.verdict(false, t("The ledger does not verify.")),
      p.table([t("Place"), t("Item"), t("Problem")], rows),
    ];
  }
  return p.verdict(
    true,
    t(
      "Verified. Entries: {0}; blocks of inputs: {1}; files: {2}.",
      ...[v.size, v.blocks, v.files].map(number),
    ),
    v.checkpointSize != null &&
      ` ${t("It extends your checkpoint at entry {0}.", v.checkpointSize)}`,
  );
}

async function replay({ date }, report) {
  const selection =
    "replay { matches replayed matched differences { id field recorded replayed } }";
  const { replay: r } = await run(REPLAY, { date }, selection, report);
  if (!r.replayed)
    return p.note(date ? t("There is no record for {0}.", day(date)) : t("Nothing here."));
  const rows = r.differences.map((d) => [
    d.id,
    d.field,
    JSON.stringify(d.recorded),
    JSON.stringify(d.replayed),
  ]);
  return [
    p.verdict(
      r.matches,
      t("Records that give the same bytes: {0} of {1}.", number(r.matched), number(r.replayed)),
    ),
    !r.matches && p.table(["№", t("Field"), t("Recorded"), t("Replayed")], rows),
  ];
}
