/** A problem, as in RFC 9457. `status` is 0 when the server did not answer. */
export class ApiError extends Error {
  constructor({ status, detail, issues = [] }) {
    super(detail);
    this.status = status;
    this.issues = issues;
  }
}

/** Calls the API, asking for the classes and SQL behind the answer. */
export async function call(method, path, { query = {}, body } = {}) {
  const response = await fetch(`${path}?${new URLSearchParams({ ...query, explain: "true" })}`, {
    method,
    ...(body && { headers: { "content-type": "application/json" }, body: JSON.stringify(body) }),
  }).catch(() => {
    throw new ApiError({ status: 0, detail: "The server does not answer. Is it still running?" });
  });
  const answer = await response.json();
  if (!response.ok) throw new ApiError(answer);

  const readable = Object.entries(query).map(([key, value]) => `${key}=${encodeURIComponent(value)}`);
  return { ...answer, request: `${method} ${path}${readable.length ? "?" : ""}${readable.join("&")}` };
}

/** Every page of a list. */
export async function all(path, sort) {
  const items = [];
  let after = null;
  do {
    const page = await call("GET", path, { query: { sort, size: 100, ...(after && { after }) } });
    items.push(...page.data);
    after = page.next;
  } while (after);
  return items;
}
