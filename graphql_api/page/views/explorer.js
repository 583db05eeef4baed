// A query explorer that needs nothing but the server: the schema comes by introspection.

import { ask, send } from "../api.js";
import { h, nodes } from "../dom.js";
import * as p from "../parts.js";
import { here } from "../route.js";
import { t } from "../words.js";

const SCHEMA = `query Schema { __schema { types { name description
  fields { name description type { ...Named } args { ...Value } }
  inputFields { ...Value } enumValues { name description } } } }
fragment Value on __InputValue { name description type { ...Named } }
fragment Named on __Type { kind name ofType { kind name ofType { kind name ofType { kind name } } } }`;
const EXAMPLE = `{
  valuations(filter: { level: 2 }, orderBy: LARGEST, first: 2) {
    totalCount
    nodes {
      id instrument date fairValue
      adjustments { clause amount }
    }
  }
}`;

export default async function view({ params }) {
  const { __schema } = await ask(SCHEMA);
  const onkeydown = (event) =>
    event.key === "Enter" && (event.ctrlKey || event.metaKey) && event.target.form.requestSubmit();
  const box = (label, name, rows, text) =>
    h(
      "label",
      { class: "whole" },
      h("span", label),
      h("textarea", { name, rows, spellcheck: "false", onkeydown }, text),
    );
  // A query in a link is shown and never run: it could be a mutation.
  const controls = [
    box(t("Query"), "query", 13, params.query ?? EXAMPLE),
    box(t("Variables, as JSON"), "variables", 2, params.variables),
    p.button(t("Run"), { class: "primary" }),
    p.muted("Ctrl+Enter"),
  ];
  return [
    p.heading(
      t("Explorer"),
      t("Queries run with your token, and mutations are recorded in your name"),
    ),
    h(
      "div",
      { class: "halves" },
      h("section", p.form(controls, answer)),
      reference(__schema.types),
    ),
  ];
}

async function answer({ query = "", variables }) {
  let given;
  try {
    given = variables && JSON.parse(variables);
  } catch {
    return p.verdict(false, t("The variables are not JSON."));
  }
  history.replaceState(null, "", here({ query, variables }));
  return h("pre", { tabindex: 0 }, JSON.stringify(await send(query, given), null, 2));
}

function reference(types) {
  const byName = new Map(types.map((each) => [each.name, each]));
  const members = (type) => type.fields ?? type.inputFields ?? type.enumValues ?? [];
  const entry = (member) => {
    const title = h("code", h("strong", member.name), member.type && `: ${spelled(member.type)}`);
    const type = member.type && byName.get(spelled(member.type).replace(/\W/g, ""));
    if (!member.args?.length && !(type && members(type).length))
      return h("p", title, h("small", member.description));
    return p.fold([title, h("small", member.description)], () => [
      member.args?.length > 0 && [h("h4", t("Arguments")), member.args.map(entry)],
      h("h4", type.name),
      p.note(type.description),
      members(type).map(entry),
    ]);
  };
  const listed = h("div", { class: "reference", tabindex: 0 });
  function list(text) {
    const matches = (each) =>
      `${each.name} ${each.description}`.toLowerCase().includes(text.toLowerCase());
    const roots = ["Query", "Mutation"].map((name) => [
      h("h3", name),
      byName.get(name).fields.filter(matches).map(entry),
    ]);
    listed.replaceChildren(...nodes(roots));
  }
  list("");
  return p.section(
    t("Schema"),
    p.field(t("Search"), "field", { type: "search", oninput: (e) => list(e.target.value) }),
    listed,
  );
}

function spelled({ kind, name, ofType }) {
  if (kind === "NON_NULL") return `${spelled(ofType)}!`;
  return kind === "LIST" ? `[${spelled(ofType)}]` : name;
}
