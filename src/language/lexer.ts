import { LIMITS } from "../support/limits";
import { NAME } from "../support/text-forms";
import { fail, type Fragment, type Span } from "./fragment";

export type TokenKind = "word" | "number" | "string" | "parameter" | "spread" | "symbol" | "end";

export interface Token extends Span {
  readonly kind: TokenKind;
  /** A string without its quotes, a parameter without its colon, anything else as written. */
  readonly value: string;
}

const SPACE = /\s*/y;
const PATTERNS: readonly (readonly [TokenKind, RegExp])[] = [
  ["word", new RegExp(`(${NAME})`, "uy")],
  ["number", /((?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?)/iy],
  ["spread", new RegExp(String.raw`:\.\.\.(${NAME})`, "uy")],
  ["parameter", new RegExp(`:(${NAME})`, "uy")],
  ["symbol", /(<>|!=|<=|>=|\|\||[=<>+\-*/%(),.])/y],
];

const REFUSED: readonly (readonly [string, string])[] = [
  ["--", "Comments are not supported. For a double minus write - (-x)."],
  ["/*", "Comments are not supported."],
  ["::", "The :: cast is not supported. Write cast(x as type)."],
  ["==", "Compare with a single =."],
  ["&&", 'Write "and" for &&.'],
  ['"', "Double quotes are not supported. Put a string in single quotes; a name needs none."],
  ["`", "Backticks are not supported: a name needs no quotes."],
  ["?", "Positional parameters are not supported. Write :name."],
  [";", "A fragment holds one statement, with no semicolon."],
];

export function tokenize(fragment: Fragment): Token[] {
  const { text } = fragment;
  if (text.length > LIMITS.fragmentLength) {
    fail(
      fragment,
      { start: 0, end: 1 },
      `A fragment may hold ${LIMITS.fragmentLength} characters. Pass long lists as parameters.`,
    );
  }
  const tokens: Token[] = [];
  for (let start = skipSpace(text, 0); start < text.length; start = skipSpace(text, tokens.at(-1)!.end)) {
    tokens.push(text[start] === "'" ? readString(fragment, start) : readToken(fragment, start));
  }
  const end = tokens.at(-1)?.end ?? 0;
  return [...tokens, { kind: "end", value: "", start: end, end }];
}

function skipSpace(text: string, from: number): number {
  SPACE.lastIndex = from;
  SPACE.test(text);
  return SPACE.lastIndex;
}

function readToken(fragment: Fragment, start: number): Token {
  const { text } = fragment;
  for (const [prefix, message] of REFUSED) {
    if (text.startsWith(prefix, start)) fail(fragment, { start, end: start + prefix.length }, message);
  }
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = start;
    const value = pattern.exec(text)?.[1];
    if (value === undefined) continue;
    const end = pattern.lastIndex;
    // Otherwise `0x1F` would read as 0 with the select alias `x1F`.
    if (kind === "number" && /[\p{ID_Continue}.]/u.test(text[end] ?? "")) {
      fail(fragment, { start, end: end + 1 }, "This is not a number. Write plain digits, such as 10 or 1.5.");
    }
    return { kind, value, start, end };
  }
  return fail(fragment, { start, end: start + 1 }, `Unexpected character ${JSON.stringify(text[start])}.`);
}

function readString(fragment: Fragment, start: number): Token {
  const { text } = fragment;
  let close = text.indexOf("'", start + 1);
  while (close >= 0 && text[close + 1] === "'") close = text.indexOf("'", close + 2);
  if (close < 0)
    fail(
      fragment,
      { start, end: text.length },
      "This string has no closing quote. Inside a string, write '' for a quote.",
    );
  return { kind: "string", value: text.slice(start + 1, close).replaceAll("''", "'"), start, end: close + 1 };
}
