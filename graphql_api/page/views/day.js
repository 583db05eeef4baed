// A day's totals by level, and what needs attention.

import { ask } from "../api.js";
import { h, svg } from "../dom.js";
import { button, field, form, heading, level, link, note, section, table } from "../parts.js";
import { go, href } from "../route.js";
import { day as written, number, t } from "../words.js";

const DAY = `query Day($date: Date, $asOf: Sequence) { day(date: $date, asOf: $asOf) {
  date previous next totals { ...Sums portfolios { portfolio ...Sums } } } }
fragment Sums on Totals { methodology notValued levels { ...Sum } total { ...Sum } }
fragment Sum on Amounts { level positions assets liabilities fairValue }`;
const ATTENTION = `query Attention($date: Date!, $asOf: Sequence) {
  approval: judgementQueue(awaits: "approval", asOf: $asOf) { totalCount }
  proposal: judgementQueue(awaits: "proposal", date: $date, asOf: $asOf) { totalCount }
  revaluation: judgementQueue(awaits: "revaluation", date: $date, asOf: $asOf) { totalCount }
  failed: findings(date: $date, outcome: "failed", asOf: $asOf) { totalCount } }`;

export default async function view({ subject }) {
  const { day } = await ask(DAY, { date: subject || null });
  if (!day) return [heading(t("Day")), note(t("Nothing has been valued yet."))];
  const waiting = await ask(ATTENTION, { date: day.date });
  return [
    h(
      "div",
      { class: "titled" },
      heading(t("Fair value on {0}", written(day.date)), t("In roubles")),
      dates(day),
    ),
    attention(day, waiting),
    day.totals.map((totals) => byLevel(day.date, totals)),
    !day.totals.length && note(t("Nothing has been valued for this date.")),
  ];
}

function dates({ date, previous, next }) {
  const controls = [
    previous && link(href("day", previous), `← ${written(previous)}`),
    field(t("Date"), "date", { type: "date", value: date, required: true }),
    button(t("Show")),
    next && link(href("day", next), `${written(next)} →`),
  ];
  return h(
    "div",
    { class: "screen" },
    form(controls, (given) => go(href("day", given.date))),
  );
}

function attention({ date, totals }, { approval, proposal, revaluation, failed }) {
  const notValued = totals.reduce((sum, each) => sum + each.notValued, 0);
  const queue = (awaits) => href("judgements", null, { awaits, date });
  const tiles = [
    [notValued, t("Not valued"), href("valuations", null, { date, level: "none" })],
    [failed.totalCount, t("Failed checks"), href("findings", date)],
    [proposal.totalCount, t("Awaiting a judgement"), queue("proposal")],
    [approval.totalCount, t("Awaiting approval"), href("judgements")],
    [revaluation.totalCount, t("To be valued again"), queue("revaluation")],
  ].map(([count, title, address]) =>
    h(
      "li",
      h("a", { href: address, class: count > 0 && "due" }, h("strong", number(count)), " ", title),
    ),
  );
  return h("ul", { class: "tiles", "aria-label": t("Needs attention") }, tiles);
}

function byLevel(date, totals) {
  const to = (text, more) =>
    link(
      href("valuations", null, { date, methodology: totals.methodology, ...more }),
      number(text),
    );
  const gross = (each) => Number(each.assets) - Number(each.liabilities);
  const row = (each) => [
    each.level ? level(each.level) : t("Total"),
    each.level && share(gross(each) / (gross(totals.total) || 1), each.level),
    ...[each.positions, each.assets, each.liabilities].map(number),
    to(each.fairValue, { level: each.level }),
  ];
  const portfolios = totals.portfolios.map(({ portfolio, levels, total, notValued }) => [
    portfolio,
    notValued ? to(notValued, { portfolio, level: "none" }) : "0",
    ...[...levels, total].map((each) => to(each.fairValue, { portfolio, level: each.level })),
  ]);
  const levels = [1, 2, 3].map((n) => [t("Level {0}", n)]);
  return section(
    totals.methodology,
    table(
      [
        t("Level"),
        t("Share"),
        [t("Positions")],
        [t("Assets")],
        [t("Liabilities")],
        [t("Fair value")],
      ],
      totals.levels.map(row),
      row(totals.total),
    ),
    h("h3", t("By portfolio")),
    table([t("Portfolio"), [t("Not valued")], ...levels, [t("Fair value")]], portfolios),
  );
}

function share(part, n) {
  const bar = svg(
    "svg",
    { width: 140, height: 10, "aria-hidden": "true" },
    svg("rect", { width: 140, height: 10, class: "track" }),
    svg("rect", { width: 140 * part, height: 10, class: `level${n}` }),
  );
  return [bar, ` ${number((100 * part).toFixed(1))}%`];
}
