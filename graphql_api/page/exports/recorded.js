// The exports that the ledger holds: each can be had again, or compared with what is known now.

import { ask } from "../api.js";
import { h, nodes } from "../dom.js";
import * as p from "../parts.js";
import { here } from "../route.js";
import { day, moment, number, t, term } from "../words.js";
import { RESTATED, counted, download, isReport, made, policies } from "./making.js";

const QUERY = `query Exports($after: String) { exports(first: 10, after: $after) { ${p.PAGE} nodes {
  id kind format asOf name size digest recordedAt recordedBy gaps { title count }
  parameters { first last methodology portfolio language since transfers
    shifts { rate volatility price } } } } }`;

/** The section, and a way to show the newest exports in it. */
export async function recorded(after) {
  const rows = h("div", { class: "exports" });
  let shown;
  async function refresh(cursor) {
    const { exports } = await ask(QUERY, { after: cursor });
    shown = exports.nodes;
    rows.replaceChildren(...nodes(listing(exports)));
  }
  function work({ save, since }, report) {
    const chosen = shown.find((each) => each.id === (save ?? since));
    if (save) return download(chosen);
    return made(RESTATED, refresh)({ since, format: chosen.format }, report);
  }
  await refresh(after);
  return { element: p.section(t("Recorded exports"), p.form(rows, work)), refresh };
}

function listing(exports) {
  if (!exports.totalCount) return p.note(t("Nothing has been exported yet."));
  const columns = [[t("No.")], t("Report"), t("Missing"), t("File"), t("Recorded"), t("Action")];
  return [
    p.table(columns, exports.nodes.map(row)),
    exports.totalCount > exports.nodes.length && p.pager(exports, (after) => here({ after })),
  ];
}

function row({ id, kind, format, asOf, size, digest, gaps, parameters, recordedAt, recordedBy }) {
  const action = (text, name) => p.button(text, { name, value: id, class: "plain" });
  const kilobytes = t("{0} KB", number(Math.ceil(size / 1024)));
  return [
    id,
    [term(`report_${kind}`), subject(parameters)],
    gaps.length ? gaps.map((gap) => h("div", { class: "lacking" }, counted(gap))) : "—",
    [
      h("span", { class: "unbroken" }, p.dotted(format, parameters.language, kilobytes)),
      h("small", h("code", { title: `SHA-256 ${digest}` }, `${digest.slice(0, 12)}…`)),
    ],
    [
      h("time", moment(recordedAt)),
      h("small", recordedBy),
      asOf > 0 && h("small", t("As of entry {0}", asOf)),
    ],
    [action(t("Download"), "save"), isReport(kind) && action(t("Restated since"), "since")],
  ];
}

function subject({ first, last, methodology, portfolio, since, transfers, shifts }) {
  const period = first && `${day(first)} – ${day(last)}`;
  const under = methodology ?? (first && t("As pinned"));
  const sizes = shifts && [shifts.rate, shifts.volatility, shifts.price].map(number).join(" / ");
  return [
    h("small", p.dotted(period, under, portfolio, since && t("since No. {0}", since))),
    transfers && h("small", t("transfers {0}; shifts {1}", policies()[transfers], sizes)),
  ];
}
