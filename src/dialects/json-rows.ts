// SQLite and MySQL have no array parameters, so many values travel as one JSON text.

const LONE_SURROGATE_OR_NUL = /\p{Surrogate}|\0/u;

export function toJsonCell(value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  return ArrayBuffer.isView(value)
    ? Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString("hex")
    : value;
}

export function survivesJson(value: unknown): boolean {
  return typeof value !== "string" || !LONE_SURROGATE_OR_NUL.test(value);
}
