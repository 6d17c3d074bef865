/** About how many characters a value takes in a statement. */
export function sizeOf(value: unknown): number {
  return typeof value === "string" ? value.length : ArrayBuffer.isView(value) ? value.byteLength : 8;
}
