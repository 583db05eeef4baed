// Proposing a judgement from a working paper. Other kinds go through the API or the command line.

import { change } from "../api.js";
import { h } from "../dom.js";
import { button, choice, field, form, link, verdict } from "../parts.js";
import { href } from "../route.js";
import { t, term } from "../words.js";

const MADE = "{ errors { code message } judgements { id } }";
const CONFIRM = `mutation Confirm($id: ID!, $reason: String!) {
  confirmValuations(ids: [$id], reason: $reason) ${MADE} }`;
const PROPOSE = `mutation Propose($proposal: ProposalInput!) { proposeJudgement(proposal: $proposal) ${MADE} }`;

export function proposing({ id }) {
  const controls = [
    choice(
      t("Kind"),
      "kind",
      ["confirm", "price", "rate", "analogue"].map((kind) => [kind, term(kind)]),
    ),
    field(t("Value"), "value"),
    field(t("Reason"), "reason", { required: true, class: "wide" }),
    button(t("Propose")),
  ];
  async function propose({ kind, value = "", reason }, _, element) {
    if (kind === "confirm" && value) return verdict(false, t("A confirmation takes no value."));
    const { judgements } = await (kind === "confirm"
      ? change(CONFIRM, { id, reason })
      : change(PROPOSE, { proposal: { kind, value, reason, valuation: id } }));
    element.reset();
    return verdict(
      true,
      link(href("judgements"), t("Judgement {0} awaits a second user.", judgements[0].id)),
    );
  }
  return h(
    "section",
    { class: "screen" },
    h("h2", t("Propose a judgement")),
    form(controls, propose),
  );
}
