// Strict ISO 8601: `new Date` rolls 30 February over, and guesses at everything else.

const DATE = /^(\d{4})-(\d\d)-(\d\d)$/;
const TIMESTAMP =
  /^(\d{4}-\d\d-\d\d)(?:[T ]((?:[01]\d|2[0-3]):[0-5]\d)(:[0-5]\d(?:\.\d{1,9})?)?(Z|[+-]\d\d(?::?\d\d)?)?)?$/;
// MySQL's time is a duration of up to 838 hours, and PostgreSQL's may have a zone.
const TIME = /^(-?\d{2,3}:[0-5]\d)(:[0-5]\d(?:\.\d{1,6})?)?(Z|[+-]\d\d(?::\d\d){0,2})?$/;

export function parseDate(text: string): string | undefined {
  if (!DATE.test(text)) return undefined;
  const date = new Date(text);
  return !Number.isNaN(date.getTime()) && date.toISOString().startsWith(text) ? text : undefined;
}

export function parseTime(text: string): string | undefined {
  const match = TIME.exec(text);
  return match ? `${match[1]}${match[2] ?? ":00"}${match[3] ?? ""}` : undefined;
}

/** Text with no zone is in the process's time zone. */
export function parseTimestamp(text: string): Date | undefined {
  const [, day, minute = "00:00", second = "", zone = ""] = TIMESTAMP.exec(text) ?? [];
  if (day === undefined || !parseDate(day)) return undefined;
  const offset = zone.length > 1 ? `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : "00"}` : zone;
  const date = new Date(`${day}T${minute}${second}${offset}`);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

// A wall time is what a clock shows, as the milliseconds of the instant at which a clock in UTC shows the same.

const DAY = 86_400_000;

export function localWallTime(date: Date): number {
  const year = date.getFullYear();
  if (year > 1972) return date.getTime() - date.getTimezoneOffset() * 60_000;
  // Field by field, because old zones have offsets with seconds, which getTimezoneOffset drops.
  const shifted = new Date(0);
  shifted.setUTCFullYear(year, date.getMonth(), date.getDate());
  return shifted.setUTCHours(date.getHours(), date.getMinutes(), date.getSeconds(), date.getMilliseconds());
}

/** The clocks skip an hour in spring. A time in that hour is read as `date`, if `date` is in the next one. */
export function skippedWallTime(date: Date): number {
  const usual = localWallTime(date);
  const dayBefore = date.getTime() - DAY;
  const unmoved = localWallTime(new Date(dayBefore)) + DAY;
  return unmoved < usual && new Date(wallText(unmoved).replace(" ", "T")).getTime() === date.getTime()
    ? unmoved
    : usual;
}

/** `YYYY-MM-DD HH:MM:SS.mmm` */
export function wallText(wallTime: number): string {
  return new Date(wallTime).toISOString().slice(0, -1).replace("T", " ");
}

export function localDate(date: Date): string {
  return wallText(localWallTime(date)).slice(0, -13);
}

export function utcDate(date: Date): string {
  return wallText(date.getTime()).slice(0, -13);
}
