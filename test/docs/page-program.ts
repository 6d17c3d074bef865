/**
 * The `ts` blocks of a Markdown page as one program. Other lines are blanked, so that an error's line number is the
 * page's, and each `expression; // => value` becomes an assertion.
 */
export function programOf(markdown: string): string {
  let inBlock = false;
  const lines = markdown.split(/\r?\n/).map((line) => {
    if (!line.trimStart().startsWith("```")) return inBlock ? withAssertion(line) : "";
    inBlock = /^\s*```(ts|typescript)\b/.test(line);
    return "";
  });
  return lines.join("\n");
}

function withAssertion(line: string): string {
  return line.replace(/^(.+); \/\/ => (.+)$/, "expect($1).toEqual($2);");
}
