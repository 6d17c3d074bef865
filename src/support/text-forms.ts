/** Plain decimal notation. `Number()` would also take "", " " and "0x10". */
export const NUMBER_TEXT = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,3})?$/i;

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function isUuid(value: unknown): value is string {
  return typeof value === "string" && UUID.test(value);
}

/** An identifier, as the source of a pattern with the `u` flag. */
export const NAME = String.raw`[\p{ID_Start}_$][\p{ID_Continue}$]*`;
