// The frame around the views, and the step from one address to the next.

import { Refusal, ask, signOut, token } from "./api.js";
import { h, nodes } from "./dom.js";
import { button, dotted, heading, link, refusal } from "./parts.js";
import { current, here, href } from "./route.js";
import day from "./views/day.js";
import downloads from "./views/downloads.js";
import explorer from "./views/explorer.js";
import findings from "./views/findings.js";
import instrument from "./views/instrument.js";
import integrity from "./views/integrity.js";
import judgements from "./views/judgements.js";
import record from "./views/record.js";
import signIn from "./views/signin.js";
import valuation from "./views/valuation.js";
import valuations from "./views/valuations.js";
import { language, t, term } from "./words.js";

const VIEWS = new Map(
  Object.entries({
    ...{ day, valuations, valuation, instrument, findings, record },
    ...{ judgements, integrity, downloads, explorer },
  }),
);
const [header, main, footer] = ["header", "main", "footer"].map((tag) =>
  document.querySelector(tag),
);
const OF_THE_PRESENT = ["integrity", "downloads", "explorer"]; // they act on the ledger as it is
let turns = 0;

async function show() {
  takeToken();
  const { view, params } = current();
  if (params.asOf && OF_THE_PRESENT.includes(view))
    history.replaceState(null, "", here({ asOf: null }));
  const turn = ++turns;
  main.ariaBusy = "true";
  const { session, content } = await load(current());
  if (turn !== turns) return; // the reader has moved on
  document.documentElement.lang = language();
  header.replaceChildren(...nodes(top(session)));
  footer.replaceChildren(...(session ? bottom(session) : []));
  main.replaceChildren(...nodes(content));
  main.ariaBusy = null;
  document.title = `${main.querySelector("h1").textContent} · Fairledger`;
  (main.querySelector("[autofocus]") ?? main).focus({ preventScroll: true });
  scrollTo(0, 0);
}

/** A link may bring a token after `#`, which no browser sends. It leaves the address at once. */
function takeToken() {
  const given = location.hash.match(/^#(?:\/?|[^?]*\?)token=([^&]*)/);
  if (!given) return;
  token.set(given[1]);
  history.replaceState(null, "", "#/day");
}

async function load(route) {
  if (!token.get()) return { content: signIn() };
  let session;
  try {
    session = await ask("query Session { me { name role permissions } latestEntry }");
    if (!VIEWS.has(route.view)) throw new Refusal("NOT_FOUND", "");
    const may = (permission) => !route.params.asOf && session.me.permissions.includes(permission);
    return { session, content: await VIEWS.get(route.view)({ ...route, me: session.me, may }) };
  } catch (error) {
    if (!["UNAUTHENTICATED", "FORBIDDEN"].includes(error.code) || session) {
      return { session, content: [heading(t("This cannot be shown")), refusal(error)] };
    }
    token.forget();
    return { content: signIn(error) };
  }
}

function top(session) {
  const { view, params } = current();
  const tabs = Object.entries({
    day: t("Day"),
    valuations: t("Valuations"),
    judgements: t("Judgements"),
    integrity: t("Integrity"),
    downloads: t("Downloads"),
    explorer: t("Explorer"),
  }).map(([name, title]) =>
    h("a", { href: href(name), "aria-current": name === view && "page" }, title),
  );
  const [lang, other] = language() === "ru" ? ["en", "English"] : ["ru", "Русский"];
  const bar = [
    session && button(t("Skip to the content"), { class: "skip", onclick: () => main.focus() }),
    h("strong", "Fairledger"),
    h("nav", session && tabs),
    h("a", { href: here({ lang }), lang }, other),
    session && h("span", { class: "who" }, `${session.me.name} · ${term(session.me.role)}`),
    session && button(t("Sign out"), { onclick: signOut }),
  ];
  const past = [
    t("The ledger as it stood at entry {0}.", params.asOf),
    " ",
    link(here({ asOf: null, after: null }), t("Show it as it is now")),
  ];
  return [
    h("div", { class: "bar" }, bar),
    session && params.asOf && h("p", { class: "past" }, past),
  ];
}

function bottom({ latestEntry }) {
  const {
    view,
    params: { asOf = latestEntry },
  } = current();
  const actions = dotted(
    "",
    !OF_THE_PRESENT.includes(view) &&
      link(here({ asOf }), t("A link that always shows these figures")),
    button(t("Print"), { class: "plain", onclick: () => print() }),
  );
  return [t("As of entry {0}", asOf), h("span", { class: "screen" }, actions)];
}

addEventListener("hashchange", show);
show();
