import { element } from "./dom.js";

// Each pattern's groups are, in order, the kinds of token below.
const KINDS = ["comment", "string", "keyword"];
const TYPESCRIPT = /(\/\/.*)|("[^"]*"|`[^`]*`)|(@\w+|\b(?:export|class|extends)\b)/g;
const SQL = /(--.*)|('[^']*'|\$\d+|\?)|(\b[A-Z]{2,}\b)/g;
const CLAUSE = / (?=(?:FROM|LEFT JOIN|INNER JOIN|WHERE|ORDER BY|LIMIT|VALUES|RETURNING) )/g;

/** Shows the request, the TO classes and the statements behind one answer of the API. */
export function showBehind(section, title, { request, explain }, { withClasses = true } = {}) {
  const classes = withClasses ? explain.classes : [];
  const count = explain.statements.length;
  section.hidden = false;
  section.replaceChildren(
    element("h2", {}, title),
    element("p", { className: "request" }, request),
    ...classes.map(({ name, source }, i) =>
      element("details", { open: i === 0 }, element("summary", {}, name), code(source, TYPESCRIPT)),
    ),
    element(
      "details",
      { open: true },
      element("summary", {}, `SQL, ${count} ${count === 1 ? "statement" : "statements"}`),
      ...explain.statements.map(statement),
    ),
  );
}

function statement({ sql, parameters }) {
  const values = parameters.length ? `\n-- ${JSON.stringify(parameters)}` : "";
  return code(sql.replace(CLAUSE, "\n") + values, SQL);
}

function code(text, tokens) {
  const parts = [];
  let end = 0;
  for (const match of text.matchAll(tokens)) {
    const className = KINDS[match.slice(1).findIndex(Boolean)];
    parts.push(text.slice(end, match.index), element("span", { className }, match[0]));
    end = match.index + match[0].length;
  }
  return element("pre", {}, ...parts, text.slice(end));
}
