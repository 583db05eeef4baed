import { token } from "../api.js";
import { h } from "../dom.js";
import { button, field, form, heading, note, refusal } from "../parts.js";
import { go } from "../route.js";
import { t } from "../words.js";

export default function signIn(error) {
  const secret = { type: "password", required: true, autofocus: true, autocomplete: "off" };
  const controls = [field(t("Token"), "token", secret), button(t("Sign in"), { class: "primary" })];
  return h(
    "section",
    { class: "narrow" },
    heading(t("Sign in"), t("A ledger of fair-value valuations")),
    form(controls, (given) => {
      token.set(given.token.trim());
      go();
    }),
    error && refusal(error),
    note(t("An administrator gives you a token. It is kept only until you close this tab.")),
  );
}
