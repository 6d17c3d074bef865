import type { Driver } from "typeorm";
import { isDated, type ValueType } from "../../resolve/model/value-type";
import { isArray, isDate } from "../../support/objects";
import { localWallTime, parseDate, skippedWallTime, wallText } from "../../support/temporal";
import type { Purpose } from "../dialect";

const DAY = 86_400_000;
const FAR_DATE = /^(?:(\d{4}-\d\d-\d\d) BC|[1-9]\d{4,5}(-\d\d-\d\d))$/;

/** A wall time's day, and what must end its text. There is no year 0. */
function dayAndEra(wallTime: number): readonly [string, string] {
  const year = new Date(wallTime).getUTCFullYear();
  const day = String(year > 0 ? year : 1 - year).padStart(4, "0") + wallText(wallTime).slice(-19, -13);
  return [day, year > 0 ? "" : " BC"];
}

/** The driver gives a date as the process's midnight, whatever the column's `utc` says. A user's parser may not. */
export function readDate(raw: unknown): unknown {
  if (!isDate(raw)) return raw;
  return dayAndEra(raw.getTime() % DAY === 0 ? raw.getTime() : localWallTime(raw)).join("");
}

/** Infinity, and a date before the year 1 or after 9999. */
export function isFarOff(value: unknown, { kind }: ValueType): boolean {
  if (!isDated(kind)) return false;
  if (typeof value !== "string") return value === Infinity || value === -Infinity;
  const [, ancient, monthAndDay] = (kind === "date" && FAR_DATE.exec(value)) || [];
  return ancient ? !ancient.startsWith("0000") && !!parseDate(ancient) : !!parseDate(`2000${monthAndDay}`);
}

function offsetText(offset: number): string {
  return (offset < 0 ? "-" : "+") + wallText(Math.abs(offset)).slice(11, 19);
}

/** Leaves a Date to the driver, unless that would drop the seconds of an old zone's offset or another time is meant. */
export function timestampWriter(driver: Driver): (value: unknown, purpose?: Purpose) => unknown {
  const { postgres } = driver as { postgres?: { defaults?: { parseInputDatesAsUTC?: boolean } } };
  const write = (value: unknown, purpose?: Purpose): unknown => {
    if (!isDate(value)) return isArray(value) ? value.map((item) => write(item, purpose)) : value;
    const isUtc = postgres?.defaults?.parseInputDatesAsUTC;
    const usual = isUtc ? value.getTime() : localWallTime(value);
    const wallTime = purpose?.instant === "skipped" && !isUtc ? skippedWallTime(value) : usual;
    const offset = wallTime - value.getTime();
    const isLast = purpose?.instant === "last";
    if (!isLast && wallTime === usual && offset % 60_000 === 0) return value;
    // With its offset, the text is the same instant for a column that has a zone.
    const [day, era] = dayAndEra(wallTime);
    return `${day}${wallText(wallTime).slice(-13)}${isLast ? "999" : ""}${offsetText(offset)}${era}`;
  };
  return write;
}
