// Each version of a valuation, and what made it differ from the one before.

import { h } from "../dom.js";
import { dotted, level, muted, section, table, valuationLink } from "../parts.js";
import { moment, number, t, term } from "../words.js";

const CHANGES = "changes { field before after }";
export const VERSIONS = `versions { id version recordedAt recordedBy level fairValue
  revision { ${CHANGES} inputs { kind subject period change ${CHANGES} } } }`;

export function versions({ id, versions: all }) {
  return (
    all.length > 1 &&
    section(
      t("Versions"),
      h(
        "ol",
        { class: "trace" },
        all.map((each) => version(each, id)),
      ),
    )
  );
}

function version(v, shown) {
  const title = t("Version {0}", v.version);
  const value = (each) =>
    each != null && typeof each === "object" ? JSON.stringify(each) : number(each);
  const row = (what, { field, before, after }) => [what, term(field), value(before), value(after)];
  const rows = v.revision && [
    ...v.revision.changes.map((each) => row(t("Result"), each)),
    ...v.revision.inputs.flatMap(({ kind, subject, period, change, changes }) => {
      const what = `${term(kind)} ${subject} ${period}`;
      return changes.length
        ? changes.map((each) => row(what, each))
        : [[what, term(change), "", ""]];
    }),
  ];
  return h(
    "li",
    h(
      "h3",
      h("span", v.id === shown ? title : valuationLink(v.id, title)),
      number(v.fairValue),
      level(v.level),
    ),
    h("p", muted(dotted(v.recordedBy, moment(v.recordedAt)))),
    rows?.length > 0 && table([t("What changed"), t("Field"), [t("Before")], [t("After")]], rows),
  );
}
