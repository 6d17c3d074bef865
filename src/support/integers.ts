/** A number where that is exact, and otherwise the digits. */
export function narrowInteger(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}
