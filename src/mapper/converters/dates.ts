import { describeValue } from "../../errors/describe";
import { TODefinitionError } from "../../errors/errors";
import { isDate } from "../../support/objects";
import { parseTimestamp } from "../../support/temporal";
import { unexpected } from "../mapping";
import type { Converter } from "../types";
import { defineConverter } from "./converter";
import { datePattern } from "./date-pattern";

const DAY_MS = 86_400_000;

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

/** Text in a pattern, on the wall clock of a time zone: `convert.date("dd/MMM/yyyy", "UTC")`. Names are in `locale`. */
export function date(pattern: string, timeZone: string, locale = "en-US"): Converter<string, Date> {
  const offsetAt = offsetIn(timeZone);
  const { write, read } = datePattern(pattern, locale);
  const format = (time: number): string | undefined => {
    const iso = new Date(time + offsetAt(time)).toISOString();
    return /^\d/.test(iso) ? write(iso) : undefined;
  };
  const parse = (value: string): Date | undefined => {
    const { iso, spelled } = read(value);
    const wall = parseTimestamp(iso)?.getTime();
    if (wall === undefined) return undefined;
    // Near a change of clocks there are two offsets. A time that comes twice is the earlier, and a skipped one is none.
    const candidates = [wall - offsetAt(wall - DAY_MS), wall - offsetAt(wall + DAY_MS)].sort((a, b) => a - b);
    const time = candidates.find((candidate) => format(candidate) === spelled);
    return time === undefined ? undefined : new Date(time);
  };
  return defineConverter<string, Date>({
    from: (value) =>
      (typeof value === "string" ? parse(value) : undefined) ??
      unexpected(`a date as ${pattern} in ${timeZone}`, value),
    to: (value) => format(fromIso(value).getTime()) ?? unexpected("a year from 0 to 9999", value),
  });
}
