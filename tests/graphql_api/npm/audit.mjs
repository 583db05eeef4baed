// Audits the URL given against the GraphQL over HTTP specification. The token comes on stdin.
import { readFileSync } from "node:fs";
import { auditServer } from "graphql-http";

const authorization = `Bearer ${readFileSync(0, "utf8").trim()}`;
const results = await auditServer({
  url: process.argv[2],
  fetchFn: (url, init = {}) => fetch(url, { ...init, headers: { ...init.headers, authorization } }),
});
console.log(JSON.stringify(results.map(({ name, status, reason }) => ({ name, status, reason }))));
