// Files come through the API in parts, and are handed to the browser whole.

import { ask } from "./api.js";
import { h } from "./dom.js";

export function save(name, parts) {
  const url = URL.createObjectURL(new Blob(parts, { type: "application/octet-stream" }));
  h("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

export function saveSource(name, digest) {
  return gather(name, async (offset) => {
    const query = `query File($digest: String!, $offset: Count!) {
      sourceFile(digest: $digest) { size content(offset: $offset) } }`;
    return (await ask(query, { digest, offset })).sourceFile;
  });
}

export function saveWritten(name, id) {
  return gather(name, async (offset) => {
    const query = `query Part($id: ID!, $offset: Count!) {
      job(id: $id) { result { file { size content(offset: $offset) } } } }`;
    return (await ask(query, { id, offset })).job.result.file;
  });
}

export function saveExport({ name, id }) {
  return gather(name, async (offset) => {
    const query = `query Export($id: ID!, $offset: Count!) {
      export(id: $id) { file { size content(offset: $offset) } } }`;
    return (await ask(query, { id, offset })).export.file;
  });
}

async function gather(name, partAt) {
  const parts = [];
  for (let offset = 0, size = 1; offset < size; offset += parts.at(-1).length) {
    const part = await partAt(offset);
    size = part.size;
    parts.push(Uint8Array.from(atob(part.content), (each) => each.charCodeAt(0)));
  }
  save(name, parts);
}
