// What records of every kind have: warnings, judgements, a digest, and a replay.

import { ask } from "../api.js";
import { h } from "../dom.js";
import { saveSource } from "../files.js";
import { button, dotted, facts, form, link, section, verdict } from "../parts.js";
import { href } from "../route.js";
import { moment, t, term } from "../words.js";

export const PAPER = `id digest version supersededBy voided recordedAt recordedBy date portfolio
  instrument methodology warnings { code message }
  trace { title clause outcome text ruling figures analogues comparisons { label value operator threshold met } }
  judgements { id kind value reason proposedBy proposedAt approvedBy approvedAt approvalNote
    attachments { name digest } }`;
const REPLAY = "query Replay($id: ID!) { replay(id: $id) { matches differences } }";

export function notices({ supersededBy, voided, warnings }, view) {
  const warn = (...text) => h("p", { class: "notice warn" }, text);
  return [
    supersededBy &&
      warn(
        link(
          href(view, supersededBy),
          t("A later version supersedes this one: record {0}.", supersededBy),
        ),
      ),
    voided && warn(t("Voided: the position is no longer held.")),
    warnings.map(({ code, message }) => warn(h("strong", code), " ", message)),
  ];
}

export function replay(id) {
  return form(button(t("Replay"), { class: "primary" }), async () => {
    const { matches, differences } = (await ask(REPLAY, { id })).replay;
    if (matches) return verdict(true, t("Calculated again from its own inputs: the same bytes."));
    return [
      verdict(false, t("The replay differs from the record.")),
      h(
        "ul",
        differences.map((each) => h("li", each)),
      ),
    ];
  });
}

export function used(judgements) {
  const one = (j) => [
    h("h3", dotted(`№ ${j.id}`, term(j.kind), j.kind !== "confirm" && j.value)),
    h("blockquote", j.reason),
    facts(
      [t("Proposed by"), `${j.proposedBy}, ${moment(j.proposedAt)}`],
      [t("Approved by"), [`${j.approvedBy}, ${moment(j.approvedAt)}`, h("small", j.approvalNote)]],
    ),
    attachments(j.attachments),
  ];
  return judgements.length > 0 && section(t("Judgements"), judgements.map(one));
}

export function attachments(files) {
  return files.map(({ name, digest }) =>
    form([t("Attached"), button(name, { class: "plain" })], () => saveSource(name, digest)),
  );
}

export function seal(record) {
  return section(
    t("Record {0}", record.id),
    facts(
      [t("Version"), record.version],
      [t("Recorded"), `${record.recordedBy}, ${moment(record.recordedAt)}`],
      [t("Digest, SHA-256"), h("code", record.digest)],
    ),
  );
}
