import { isDated, type ValueType } from "../../resolve/model/value-type";
import { isDate } from "../../support/objects";
import { localWallTime, parseDate, parseTimestamp, skippedWallTime } from "../../support/temporal";
import type { Purpose } from "../dialect";
import { timestampText } from "../timestamps";

// Dates and timestamps travel as text. The driver's own conversions differ between its two protocols, and misread
// the first century and zero dates.

export interface TimeOptions {
  readonly timezone?: string;
  readonly dateStrings?: boolean | readonly string[];
  readonly typeCast?: unknown;
}

const ZERO_TIMESTAMP = "0000-00-00 00:00:00";
const ZERO_DAY = /^\d{4}-(?:0\d|1[0-2])-00$/;
const ZERO_DAY_TIME = /^\d{4}-(?:0\d|1[0-2])-00 (?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?$/;
const STORED_TEXT = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(?:\.\d{1,6})?$/;

/** Undefined for the process's zone. The driver takes a zone that it does not know for UTC. */
function offsetOf(timezone: string | undefined): number | undefined {
  if (!timezone || timezone === "local") return undefined;
  const [, sign, hours = "0", minutes = "0"] = /^([ +-])(\d\d):(\d\d)$/.exec(timezone) ?? [];
  return (sign === "-" ? -60_000 : 60_000) * (Number(hours) * 60 + Number(minutes));
}

function twoDigits(text: string, at: number): number {
  return at < text.length ? (text.charCodeAt(at) - 48) * 10 + text.charCodeAt(at + 1) - 48 : 0;
}

/** Text that names no day, as a zero date does, stays text. */
function parseStored(text: string, offset: number | undefined): Date | string {
  const year = twoDigits(text, 0) * 100 + twoDigits(text, 2);
  const month = twoDigits(text, 5) - 1;
  const day = twoDigits(text, 8);
  if (!(month >= 0 && day > 0) || (day > 28 && month === 1 && !parseDate(text.slice(0, 10)))) return text;
  if (year < 100) {
    const iso = text.length > 10 ? text.replace(" ", "T") : `${text}T00:00`;
    return offset === undefined ? new Date(iso) : new Date(Date.parse(`${iso}Z`) - offset);
  }
  const hour = twoDigits(text, 11);
  const minute = twoDigits(text, 14);
  const second = twoDigits(text, 17);
  const millisecond = text.length > 20 ? Number(text.slice(20, 23).padEnd(3, "0")) : 0;
  return offset === undefined
    ? new Date(year, month, day, hour, minute, second, millisecond)
    : new Date(Date.UTC(year, month, day, hour, minute, second, millisecond) - offset);
}

export class Timestamps {
  private readonly offset: number | undefined;
  /** A `typeCast` of the user's must see the column's own type. */
  readonly areSelectedAsText: boolean;
  private readonly hasDateStrings: boolean;

  constructor({ timezone, dateStrings, typeCast }: TimeOptions) {
    this.offset = offsetOf(timezone);
    this.areSelectedAsText = typeof typeCast !== "function";
    this.hasDateStrings = typeof dateStrings === "object" ? dateStrings.includes("TIMESTAMP") : !!dateStrings;
  }

  /** TypeORM makes a Date of a `datetime`, but hands a `timestamp` on as the driver gives it. */
  private mayStayText({ column }: ValueType): boolean {
    return column?.type === "timestamp" && (this.hasDateStrings || !this.areSelectedAsText);
  }

  reader(type: ValueType): (raw: unknown) => unknown {
    const { offset } = this;
    const staysText = this.mayStayText(type);
    if (this.areSelectedAsText)
      return (raw) => (typeof raw === "string" && !staysText ? parseStored(raw, offset) : raw);
    return (raw) => {
      if (isDate(raw)) return Number.isNaN(raw.getTime()) ? ZERO_TIMESTAMP : raw;
      if (typeof raw !== "string" || staysText) return raw;
      return STORED_TEXT.test(raw) ? parseStored(raw, offset) : new Date(raw);
    };
  }

  /** A zero date, or text that was read as it is stored, and so is in the connection's zone. */
  isStoredText(value: unknown, type: ValueType): boolean {
    if (typeof value !== "string" || !isDated(type.kind)) return false;
    if (type.kind === "date") return ZERO_DAY.test(value);
    return ZERO_DAY_TIME.test(value) || (this.mayStayText(type) && STORED_TEXT.test(value) && !!parseTimestamp(value));
  }

  write(date: Date, purpose: Purpose | undefined): string {
    if (this.offset !== undefined) return timestampText(date.getTime() + this.offset, purpose);
    return timestampText(purpose?.instant === "skipped" ? skippedWallTime(date) : localWallTime(date), purpose);
  }
}

/** Stored text is compared by the millisecond, as a Date is. */
export function storedTextFor(text: string, purpose: Purpose | undefined): string {
  if (!purpose || purpose.use === "assigned") return text;
  const millisecond = (text.includes(".") ? text : `${text}.`).padEnd(23, "0").slice(0, 23);
  return purpose.instant === "last" ? `${millisecond}999` : millisecond;
}
