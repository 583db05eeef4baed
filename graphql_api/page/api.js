// The page's only way to the ledger. The token lasts as long as the tab.

import { current, go } from "./route.js";
import { language, t } from "./words.js";

export const token = {
  get: () => sessionStorage.getItem("token"),
  set: (text) => sessionStorage.setItem("token", text),
  forget: () => sessionStorage.removeItem("token"),
};

export class Refusal extends Error {
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

export async function send(query, variables) {
  // A header cannot carry other characters, and no token has them.
  const bearer = (token.get() ?? "").replace(/[^!-~]/g, "?");
  try {
    const response = await fetch("graphql", {
      method: "POST",
      headers: {
        "Accept-Language": language(),
        Authorization: `Bearer ${bearer}`,
        "Content-Type": "application/json",
      },
      body: JSON.stringify({ query, variables }),
    });
    return await response.json();
  } catch {
    throw new Refusal("UNREACHABLE", t("The server does not answer. Try again."));
  }
}

/** A query that declares `$asOf` gets the entry that the address names. */
export async function ask(query, variables = {}) {
  const { asOf } = current().params;
  const timed = query.includes("$asOf") && asOf ? { asOf: Number(asOf) || asOf } : {};
  const { data, errors } = await send(query, { ...timed, ...variables });
  if (errors) throw new Refusal(errors[0].extensions.code, errors[0].message);
  return data;
}

/** The payload of a mutation, which must select `errors { code message }`. */
export async function change(mutation, variables) {
  const [payload] = Object.values(await ask(mutation, variables));
  if (payload.errors.length) throw new Refusal(payload.errors[0].code, payload.errors[0].message);
  return payload;
}

export const STARTED = "{ errors { code message } job { id } }";

/** Start a job and follow it to its end. */
export async function run(mutation, variables, selection, report) {
  const { id } = (await change(mutation, variables)).job;
  for (let pause = 150; ; pause = Math.min(pause * 1.5, 1500)) {
    await new Promise((resume) => setTimeout(resume, pause));
    const { job } = await ask(
      `query Job($id: ID!) { job(id: $id) {
        finishedAt progress { done total } error { code message } result { ${selection} } } }`,
      { id },
    );
    if (job?.error) throw new Refusal(job.error.code, job.error.message);
    if (job?.result) return { id, ...job.result };
    if (!job || job.finishedAt) throw new Refusal("CANCELLED", t("The job was stopped."));
    if (job.progress) report(job.progress);
  }
}

export function signOut() {
  token.forget();
  go();
}
