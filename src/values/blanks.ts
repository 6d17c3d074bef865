import { isDeepStrictEqual } from "node:util";
import type { FieldOptions } from "../declaration/types";
import type { Assignment } from "../resolve/classes/assignments";
import type { Parameter } from "../resolve/model/query-tree";
import { NULL } from "../resolve/model/tree-nodes";
import type { Values } from "../support/objects";
import { coerce } from "./coerce";
import { TransformerChain, transformersOf } from "./transformers";

// A field shows NULL as null, as its default, or as what a transformer makes of null. Each of these is a blank.

export function isDefault(value: unknown, { default: fallback }: FieldOptions): boolean {
  return (
    fallback !== undefined &&
    isDeepStrictEqual(value, typeof fallback === "function" ? (fallback as () => unknown)() : fallback)
  );
}

/** Undefined where the column cannot hold the value. */
export function storedForm({ transformer, type }: Parameter, value: unknown): unknown {
  const transformers = [...(transformer ? [transformer] : []), ...transformersOf(type.column)];
  try {
    const stored = new TransformerChain(transformers, type, false).to(value);
    return stored === null ? null : coerce(stored, type);
  } catch {
    return undefined;
  }
}

export function isBlank(parameter: Parameter, options: FieldOptions | undefined, value: unknown): boolean {
  if (value === null || (options && isDefault(value, options))) return true;
  return !!(parameter.transformer ?? parameter.type.column?.transformer) && storedForm(parameter, value) === null;
}

/** Whether an assignment holds only what a TO reads from a row that is absent. */
export function assignsBlank({ value, echo }: Assignment, values: Values): boolean {
  return (
    value === NULL ||
    (value.op === "parameter" && isBlank(value.parameter, echo?.options, values[value.parameter.name]))
  );
}
