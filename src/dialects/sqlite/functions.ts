import type { Search } from "../../resolve/model/query-tree";

// SQLite's own lower, upper and like know only ASCII, and its like ignores case.

function literally(character: string): string {
  return "*?[".includes(character) ? `[${character}]` : character;
}

function globOfLike(pattern: string, escape: string): string {
  let glob = "";
  let escaped = false;
  for (const character of pattern) {
    if (escaped) glob += literally(character);
    else if (character !== escape) glob += character === "%" ? "*" : character === "_" ? "?" : literally(character);
    escaped = !escaped && character === escape;
  }
  return glob;
}

export function globIgnoringCase(text: string, search: Search): string {
  const classes = Array.from(text, (character) => {
    const upper = character.toUpperCase();
    const cases = [...new Set([character, character.toLowerCase(), upper, upper.toLowerCase()])].filter(
      (form) => [...form].length === 1,
    );
    return cases.length > 1 ? `[${cases.join("")}]` : literally(character);
  });
  return `${search === "startsWith" ? "" : "*"}${classes.join("")}${search === "endsWith" ? "" : "*"}`;
}

/** Character for character, as the other databases do: "ß" does not become "SS". */
function caseChanger(change: (text: string) => string): (value: unknown) => unknown {
  const oneForOne = (character: string): string =>
    [...change(character)].length === 1 ? change(character) : character;
  return (value) =>
    typeof value === "string"
      ? value.replace(/\p{ASCII}+|./gsu, (run) => (run < "\x80" ? change(run) : oneForOne(run)))
      : value;
}

/** The text that would be written for the value that stored JSON reads as. */
function reprintJson(stored: unknown): string | null {
  try {
    return stored === null ? null : JSON.stringify(JSON.parse(String(stored)));
  } catch {
    return null;
  }
}

export interface FunctionHost {
  function(name: string, options: { deterministic: boolean }, implementation: (...args: never[]) => unknown): unknown;
}

export function defineFunctions(database: FunctionHost): void {
  const deterministic = { deterministic: true };
  database.function(
    "toman_lower",
    deterministic,
    caseChanger((text) => text.toLowerCase()),
  );
  database.function(
    "toman_upper",
    deterministic,
    caseChanger((text) => text.toUpperCase()),
  );
  database.function("toman_glob", deterministic, (pattern: string | null, escape: string | null) =>
    pattern === null || escape === null ? null : globOfLike(String(pattern), escape),
  );
  database.function("toman_json", deterministic, reprintJson);
  database.function("toman_several_rows", { deterministic: false }, () => {
    throw new Error("more than one row returned by a subquery used as an expression");
  });
}
