// All that a view shows is in its address, `#/view/subject?name=value`, so a link can be shared.

const KEPT = ["lang", "asOf"]; // carried from view to view

export function current() {
  const [, path, search] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/s);
  const [view, subject = ""] = path.split("/");
  const given = [...new URLSearchParams(search)].filter(([, value]) => value);
  return { view: view || "day", subject: decoded(subject), params: Object.fromEntries(given) };
}

export function href(view, subject, params = {}) {
  const now = current().params;
  const all = { ...Object.fromEntries(KEPT.map((name) => [name, now[name]])), ...params };
  const search = new URLSearchParams(Object.entries(all).filter(([, v]) => v != null && v !== ""));
  return `#/${view}${subject ? `/${encodeURIComponent(subject)}` : ""}${`${search}` && `?${search}`}`;
}

/** This view, with some of its parameters changed. */
export function here(changes) {
  const { view, subject, params } = current();
  return href(view, subject, { ...params, ...changes });
}

export function go(address = location.hash) {
  if (address === location.hash) dispatchEvent(new Event("hashchange"));
  else location.hash = address;
}

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
