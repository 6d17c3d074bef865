import { Mismatch } from "../errors/mismatch";
import { wallText } from "../support/temporal";
import type { Purpose } from "./dialect";

const EARLIEST = Date.parse("0000-01-01T00:00:00Z");
const LATEST = Date.parse("9999-12-31T23:59:59.999Z");

/** The text of a wall time, for a database whose years have four digits. */
export function timestampText(wallTime: number, purpose: Purpose | undefined): string {
  if (wallTime >= EARLIEST && wallTime <= LATEST)
    return wallText(wallTime) + (purpose?.instant === "last" ? "999" : "");
  if (purpose?.use === "assigned")
    throw new Mismatch("in the connection's time zone it is outside the years 0 to 9999, which the database holds");
  // As a bound, it is beyond every row.
  return wallTime > LATEST ? `${wallText(LATEST)}999` : wallText(EARLIEST);
}
