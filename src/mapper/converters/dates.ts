import { describeValue } from "../../errors/describe";
import { TODefinitionError } from "../../errors/errors";
import { isDate } from "../../support/objects";
import { parseTimestamp } from "../../support/temporal";
import { unexpected } from "../mapping";
import type { Converter } from "../types";
import { defineConverter } from "./converter";

const DAY_MS = 86_400_000;
/** Where each token stands in an ISO timestamp. */
const TOKENS: Record<string, number> = { yyyy: 0, MM: 5, dd: 8, HH: 11, mm: 14, ss: 17, SSS: 20 };

/** A day alone is UTC, as in JavaScript. A time with no offset would depend on the machine. */
function fromIso(value: unknown): Date {
  if (isDate(value) && !Number.isNaN(value.getTime())) return value;
  const text = typeof value === "string" ? (value.length === 10 ? `${value}T00:00Z` : value) : "";
  const date = /:\d\d(\.\d+)?(Z|[+-][\d:]+)$/.test(text) ? parseTimestamp(text) : undefined;
  return date ?? unexpected("an ISO date, or a timestamp with Z or an offset", value);
}

export const isoDate = defineConverter<string, Date>({ from: fromIso, to: (value) => fromIso(value).toISOString() });

/** Gives the zone's offset from UTC at an instant, in milliseconds. */
function offsetIn(timeZone: string): (time: number) => number {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat("en-US", { timeZone: timeZone ?? "", timeZoneName: "longOffset" });
  } catch {
    throw new TODefinitionError(
      `convert.date needs a time zone such as "UTC" or "Europe/Prague", not ${describeValue(timeZone)}.`,
    );
  }
  return (time) => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT(?:([+\-−])(\d+):(\d+)(?::(\d+))?)?/.exec(
      format.format(time),
    )!;
    return (sign === "+" ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
}

function piecesOf(pattern: string): { text: string; at: number | undefined }[] {
  return (pattern.match(/'[^']*'|([A-Za-z])\1*|[^]/g) ?? []).map((piece) => {
    if (!/^[A-Za-z]/.test(piece)) return { text: piece.length > 1 ? piece.slice(1, -1) || "'" : piece, at: undefined };
    if (Object.hasOwn(TOKENS, piece)) return { text: piece, at: TOKENS[piece] };
    throw new TODefinitionError(
      `convert.date does not know "${piece}". Use ${Object.keys(TOKENS).join(", ")}, and put other letters in single quotes.`,
    );
  });
}

/** Text in a pattern such as `dd.MM.yyyy HH:mm`, on the wall clock of a time zone. */
export function date(pattern: string, timeZone: string): Converter<string, Date> {
  const offsetAt = offsetIn(timeZone);
  const pieces = piecesOf(pattern);
  const format = (time: number): string | undefined => {
    const iso = new Date(time + offsetAt(time)).toISOString();
    return /^\d/.test(iso)
      ? pieces.map(({ text, at }) => (at === undefined ? text : iso.slice(at, at + text.length))).join("")
      : undefined;
  };
  const parse = (value: string): Date | undefined => {
    let [iso, position] = ["1970-01-01T00:00:00.000Z", 0];
    for (const { text, at } of pieces) {
      if (at !== undefined)
        iso = iso.slice(0, at) + value.slice(position, position + text.length) + iso.slice(at + text.length);
      position += text.length;
    }
    const wall = parseTimestamp(iso)?.getTime();
    if (wall === undefined) return undefined;
    // Near a change of clocks there are two offsets. A time that comes twice is the earlier, and a skipped one is none.
    const candidates = [wall - offsetAt(wall - DAY_MS), wall - offsetAt(wall + DAY_MS)].sort((a, b) => a - b);
    const time = candidates.find((candidate) => format(candidate) === value);
    return time === undefined ? undefined : new Date(time);
  };
  return defineConverter<string, Date>({
    from: (value) =>
      (typeof value === "string" ? parse(value) : undefined) ??
      unexpected(`a date as ${pattern} in ${timeZone}`, value),
    to: (value) => format(fromIso(value).getTime()) ?? unexpected("a year from 0 to 9999", value),
  });
}
