// A whole second is stored as "10:00:00" by SQLite's own clock, and as "10:00:00.000" by TypeORM.
export const longForm = (sql: string): string => `STRFTIME('%Y-%m-%d %H:%M:%f', ${sql})`;
export const shortForm = (sql: string): string => `REPLACE(${longForm(sql)}, '.000', '')`;

/** Other programs store microseconds, which STRFTIME would round. */
export function toMillisecond(sql: string): string {
  const cut = `SUBSTR(${sql}, 1, 23) || LTRIM(SUBSTR(${sql}, 24), '0123456789')`;
  return `(CASE WHEN SUBSTR(${sql}, 20, 5) GLOB '.[0-9][0-9][0-9][0-9]' THEN ${cut} ELSE ${sql} END)`;
}

const WITHOUT_ZONE = /^\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?$/;

/** Text with no zone is UTC. TypeORM takes it for local time unless it has three digits after the point, or none. */
export function readTimestamp(raw: unknown): unknown {
  if (typeof raw !== "string" || raw === "") return raw;
  // The form that TypeORM writes.
  if (raw.length === 23 && raw[19] === "." && raw[22] !== "Z") return new Date(`${raw.slice(0, 10)}T${raw.slice(11)}Z`);
  const iso = raw.replace(/^(\d{4}-\d\d-\d\d) (?=\d)/, "$1T");
  return new Date(WITHOUT_ZONE.test(raw) ? `${iso}Z` : iso);
}
