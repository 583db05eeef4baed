// Each test, step and adjustment, with its clause, its thresholds and its analogues.

import { h } from "../dom.js";
import { badge, comparisons, section, table } from "../parts.js";
import { number, t, term } from "../words.js";

const TONES = {
  met: "good",
  priced: "good",
  passed: "good",
  applied: "warn",
  refused: "bad",
  failed: "bad",
};
const RULED = ["priced", "applied", "not_due", "passed", "failed", "calibrated"];

export const outcome = (code) => badge(TONES[code] ?? "", term(`outcome_${code}`));

export function trace(steps) {
  return (
    steps.length > 0 && section(t("Tests and steps"), h("ol", { class: "trace" }, steps.map(step)))
  );
}

function step(s) {
  // A missed test with no figures only defines itself.
  const explained = s.outcome !== "missed" || Object.keys(s.figures).length > 0;
  return h(
    "li",
    h("h3", h("span", s.title), h("span", { class: "clause" }, s.clause), outcome(s.outcome)),
    explained && s.text && h("p", s.text),
    s.comparisons.length > 0 && comparisons(s.comparisons),
    s.analogues.length > 0 && rows(s.analogues),
    s.ruling &&
      s.text &&
      RULED.includes(s.outcome) &&
      h("p", { class: "muted" }, `${t("Our reading")}: ${s.ruling}`),
  );
}

/** Rows as a record holds them, under whatever columns they have. */
export function rows(listed) {
  const first = ["instrument", "date"];
  const names = [...new Set([...first, ...listed.flatMap(Object.keys)])].filter((name) =>
    listed.some((row) => name in row),
  );
  const numeric = names.map(
    (name) =>
      name !== "instrument" && listed.every((row) => /^(-?[\d.]+|undefined|null)$/.test(row[name])),
  );
  const cell = (value, n) =>
    numeric[n]
      ? number(value)
      : typeof value === "object"
        ? JSON.stringify(value)
        : `${value ?? ""}`;
  return table(
    names.map((name, n) => (numeric[n] ? [term(name)] : term(name))),
    listed.map((row) => names.map((name, n) => cell(row[name], n))),
  );
}
