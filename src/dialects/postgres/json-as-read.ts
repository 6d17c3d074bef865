import { cast } from "./types";

// Whether stored JSON parses to the given value. Parsing rounds a long number, and forgets how a token was spelt.

const pattern = (text: string): string => `E'${text.replaceAll("\\", "\\\\")}'`;

const TOKEN = pattern(String.raw`"(?:[^"\\]|\\.)*"|[-+.eE0-9]+|\S`);
/** With fewer than 200 characters, a double has room for it. */
const NUMBER = pattern(String.raw`^-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9][0-9]?)?$`);
/** jsonb fails the statement over a NUL, a lone surrogate or an unknown escape. */
const STRING_THAT_JSONB_TAKES = pattern(
  String.raw`^"(?:[^"\\\x01-\x1f]|\\["\\/bfnrt]|\\u(?!0000|[dD][89a-fA-F])[0-9a-fA-F]{4}|\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2})*"$`,
);
const OPTIONAL_ESCAPE = pattern(String.raw`\\[u/]`);

/** A double goes by its bytes, because `extra_float_digits` can shorten its text. Adding 0 drops a zero's sign. */
function parsed(token: string): string {
  const double = `ENCODE(FLOAT8SEND(${cast(token, "double precision")} + 0), 'base64')`;
  const canUnescape = `CURRENT_SETTING('server_encoding') = 'UTF8' AND ${token} ~ ${STRING_THAT_JSONB_TAKES}`;
  return (
    `CASE WHEN LENGTH(${token}) < 200 AND ${token} ~ ${NUMBER} THEN ${double} ` +
    `WHEN ${canUnescape} THEN ${cast(cast(token, "jsonb"), "text")} ELSE ${token} END`
  );
}

function tokensDiffer(stored: string, given: string): string {
  const tokens = [stored, given].map((text) => `REGEXP_MATCHES(${text}, ${TOKEN}, 'g')`).join(", ");
  const differ = `${parsed("toman_old[1]")} IS DISTINCT FROM ${parsed("toman_new[1]")}`;
  const where = `CASE WHEN toman_old = toman_new THEN FALSE ELSE ${differ} END`;
  return `EXISTS (SELECT FROM ROWS FROM (${tokens}) AS toman_tokens(toman_old, toman_new) WHERE ${where})`;
}

/** Tokens are slow to find, so an edit is first looked for between commas. A comma may cut a string, so that is no proof. */
function isPlainlyEdited(stored: string, given: string): string {
  const parts = [stored, given].map((text) => `STRING_TO_ARRAY(REPLACE(${text}, ' ', ''), ',')`).join(", ");
  const where =
    `CASE WHEN toman_was = toman_is THEN FALSE WHEN toman_was IS NULL OR toman_is IS NULL THEN TRUE ` +
    `WHEN toman_was ~ ${OPTIONAL_ESCAPE} THEN FALSE ELSE ${tokensDiffer("toman_was", "toman_is")} END`;
  return `EXISTS (SELECT FROM UNNEST(${parts}) AS toman_parts(toman_was, toman_is) WHERE ${where})`;
}

function parsesAlike(stored: string, given: string): string {
  return `CASE WHEN ${isPlainlyEdited(stored, given)} THEN FALSE ELSE NOT ${tokensDiffer(stored, given)} END`;
}

export function jsonbReadsAs(stored: string, json: string): string {
  const given = cast(json, "jsonb");
  const text = cast(stored, "text");
  const mayBeRounded = `${text} ~ '[0-9.]{16}'`;
  return `(CASE WHEN ${stored} = ${given} THEN TRUE WHEN ${mayBeRounded} THEN ${parsesAlike(text, cast(given, "text"))} END)`;
}

/** Compared as text, because the order of the keys counts here. */
export function jsonTextReadsAs(stored: string, json: string): string {
  const text = cast(stored, "text");
  return `(CASE WHEN ${text} = ${json} THEN TRUE WHEN ${text} IS NOT NULL THEN ${parsesAlike(text, json)} END)`;
}
