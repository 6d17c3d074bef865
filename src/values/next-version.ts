import type { FieldOptions } from "../declaration/types";
import type { Expr, Parameter } from "../resolve/model/query-tree";
import { call } from "../resolve/model/tree-nodes";
import { fromDigits } from "./column-shape";
import type { Conversion } from "./conversion";
import { compileDecoder, withFieldOptions } from "./decode";
import { compileEncoder } from "./encode";

/** Makes the function that gives a version field's value after a write, from its value before. */
export function compileNextVersion(
  column: Expr,
  current: Parameter,
  options: FieldOptions,
  conversion: Conversion,
): (value: unknown) => unknown {
  const encode = compileEncoder(current, conversion);
  // Decoded as a computed value, which takes the column's shape whether it is a number or text.
  const decode = withFieldOptions(compileDecoder(call("coalesce", [column], column.type), conversion), options);
  const asRead = fromDigits(column.type.column!, conversion);
  return (value) => {
    const stored = encode(value) as number | string;
    const next = asRead(typeof stored === "number" ? String(stored + 1) : String(BigInt(stored) + 1n));
    return decode ? decode(next) : next;
  };
}
