// The judgement queue, and the decisions made.

import { STARTED, ask, change, run } from "../api.js";
import { h } from "../dom.js";
import { attachments } from "../paper/seal.js";
import * as p from "../parts.js";
import { go, here, href } from "../route.js";
import { day, moment, number, t, term } from "../words.js";

const JUDGEMENT = `id status kind value spread level confirmedPrice confirmedAnalogues instrument portfolio
  methodology first last valuation reason attachments { name digest } proposedBy proposedAt
  decision { by at reason } withdrawals { by at reason first }`;
const QUEUE = `query Queue($awaits: String, $date: Date, $after: String, $asOf: Sequence) {
  page: judgementQueue(awaits: $awaits, date: $date, first: 50, after: $after, asOf: $asOf) { ${p.PAGE}
    nodes { valuation date instrument portfolio methodology fairValue about judgement { ${JUDGEMENT} } } } }`;
const ALL = `query Judgements($after: String, $asOf: Sequence) {
  page: judgements(first: 50, after: $after, asOf: $asOf) { ${p.PAGE} nodes { ${JUDGEMENT} } } }`;
const DECIDED = "{ errors { code message } judgements { decision { by at } } }";
const APPROVE = `mutation Approve($id: ID!, $text: String) {
  approveJudgements(ids: [$id], note: $text) ${DECIDED} }`;
const REJECT = `mutation Reject($id: ID!, $text: String!) {
  rejectJudgements(ids: [$id], reason: $text) ${DECIDED} }`;
const VALUE = `mutation Value($date: Date!, $methodology: String, $portfolio: String) {
  value(date: $date, methodology: $methodology, portfolio: $portfolio) ${STARTED} }`;

export default async function view({ params, me, may }) {
  const { awaits = "approval", date, after } = params;
  const { page } = await (awaits === "all"
    ? ask(ALL, { after })
    : ask(QUEUE, { awaits, date, after }));
  const tabs = Object.entries({
    approval: t("Awaiting approval"),
    proposal: t("Awaiting a judgement"),
    revaluation: t("To be valued again"),
    all: t("All judgements"),
  }).map(([name, title]) =>
    h(
      "a",
      {
        href: href("judgements", null, { awaits: name }),
        "aria-current": name === awaits && "page",
      },
      title,
    ),
  );
  let listed;
  if (awaits === "all") listed = page.nodes.map((each) => card(each));
  else if (awaits !== "approval")
    listed = h("section", waiting(page.nodes, awaits === "revaluation" && may("value")));
  else
    listed = page.nodes.map((each) => card(each.judgement, each.fairValue, may("approve") && me));
  return [
    p.heading(
      t("Judgements"),
      t("A judgement holds once a second user approves it"),
      date && day(date),
    ),
    h("nav", { class: "tabs", "aria-label": t("Judgements") }, tabs),
    page.totalCount
      ? [listed, p.pager(page, (at) => here({ after: at }))]
      : h("section", p.note(t("Nothing here."))),
  ];
}

function waiting(lines, mayValue) {
  const rows = lines.map((each) => [
    p.valuationLink(each.valuation, each.instrument ?? term("regime")),
    h("time", day(each.date)),
    each.portfolio,
    each.methodology,
    term(each.about),
    number(each.fairValue),
    ...(mayValue ? [valueAgain(each)] : []),
  ]);
  const columns = [
    t("Instrument"),
    t("Date"),
    t("Portfolio"),
    t("Methodology"),
    t("Reason"),
    [t("Fair value, RUB")],
  ];
  return p.table(mayValue ? [...columns, t("Action")] : columns, rows);
}

function valueAgain({ date, methodology, portfolio }) {
  return p.form(p.button(t("Value again")), async (_, report) => {
    await run(VALUE, { date, methodology, portfolio }, "runs { recorded }", report);
    go();
  });
}

function card(j, worth, decider) {
  const act = ({ by, at, reason }) => [`${by}, ${moment(at)}`, h("small", reason)];
  const status = h("span", statusBadge(j.status));
  return p.section(
    [p.dotted(`№ ${j.id}`, j.instrument ?? term("regime"), term(j.kind)), " ", status],
    h("blockquote", j.reason),
    p.facts(
      [t("Value"), j.kind !== "confirm" && (j.kind === "regime" ? term(j.value) : j.value)],
      [t("Price"), j.confirmedPrice && number(j.confirmedPrice)],
      [t("Analogues"), j.confirmedAnalogues],
      [t("Spread, points"), j.spread && number(j.spread)],
      [t("Level"), j.level && p.level(j.level)],
      [t("Holds for"), `${day(j.first)} – ${j.last ? day(j.last) : t("until withdrawn")}`],
      [t("Portfolio"), j.portfolio ?? t("All")],
      [t("Methodology"), j.methodology ?? t("All")],
      [t("Fair value, RUB"), worth && number(worth)],
      [
        t("Working paper"),
        j.valuation && p.valuationLink(j.valuation, t("Valuation {0}", j.valuation)),
      ],
      [t("Proposed by"), act({ by: j.proposedBy, at: j.proposedAt })],
      [t("Decided by"), j.decision && act(j.decision)],
      ...j.withdrawals.map((each) => [t("Withdrawn from {0}", day(each.first)), act(each)]),
    ),
    attachments(j.attachments),
    decider &&
      (decider.name === j.proposedBy
        ? p.note(t("Another user must decide on your proposal."))
        : deciding(j.id, status)),
  );
}

function statusBadge(status) {
  return p.badge({ approved: "good", rejected: "bad" }[status] ?? "", term(status));
}

function deciding(id, status) {
  const controls = [
    // Enter presses a form's first button. This one is disabled, so that typing decides nothing.
    p.button("", { disabled: true, hidden: true }),
    p.field(t("Note, or the reason for rejecting"), "text", { class: "wide" }),
    p.button(t("Approve"), { name: "decision", value: "approved", class: "primary" }),
    p.button(t("Reject"), { name: "decision", value: "rejected" }),
  ];
  return p.form(controls, async ({ decision, text }, _, element) => {
    const approves = decision === "approved";
    if (!approves && !text) return p.verdict(false, t("Give the reason for rejecting."));
    await change(approves ? APPROVE : REJECT, { id, text });
    element.hidden = true;
    status.replaceChildren(statusBadge(decision));
    return p.verdict(
      true,
      approves ? t("Approved. It applies when the position is next valued.") : t("Rejected."),
    );
  });
}
