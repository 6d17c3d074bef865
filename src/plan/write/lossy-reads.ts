import type { ColumnExpr, Expr, Parameter, ParameterExpr } from "../../resolve/model/query-tree";
import { and, asRead, compareExact, integer, isNull, strict } from "../../resolve/model/tree-nodes";
import { isTimestampArray, type ValueType } from "../../resolve/model/value-type";
import { sameValue } from "../../values/stored-forms";
import { TransformerChain, transformersOf } from "../../values/transformers";
import type { Planning } from "../sql/sql-writer";

/** The conditions under which the stored value, though another, reads as the given one. */
export function readsAsGiven({ dialect }: Planning, stored: ColumnExpr, value: ParameterExpr): Expr[] {
  const again = (role: string, changes: Partial<Parameter> = {}): Expr => ({
    ...value,
    parameter: { ...value.parameter, ...changes },
    key: `${role}:${value.key}`,
  });
  const reasons = nullReadsAsGiven(stored, value.parameter);
  if (value.type.kind === "timestamp") {
    const instants = [again("same", { use: "compared" }), again("skipped", { use: "compared", instant: "skipped" })];
    reasons.push(strict("inValues", [asRead(stored), ...instants], "boolean"));
  }
  if (!dialect.losesInReading(value.type)) return reasons;
  const readsAsForm = (role: string, changes?: Partial<Parameter>): Expr =>
    strict("readsAs", [stored, again(role, changes)], "boolean");
  if (dialect.quotesLongIntegers?.(value.type)) reasons.push(readsAsForm("unquoted", { unquotes: true }));
  if (isTimestampArray(value.type)) reasons.push(readsAsForm("skipped", { instant: "skipped" }));
  const readsAs = readsAsForm("read");
  // A decimal loses digits only where it is read as a number.
  const isNumber = (given: unknown): boolean => typeof given === "number";
  return [
    ...reasons,
    value.type.kind === "decimal" ? and([holds(value.parameter, "number", isNumber), readsAs]) : readsAs,
  ];
}

/** A condition that is decided by the given value alone. */
function holds(parameter: Parameter, role: string, test: (given: unknown) => boolean): Expr {
  const flag = derived(parameter, role, { kind: "integer", nullable: false }, (given) => Number(test(given)));
  return compareExact("=", flag, integer(1));
}

/** A transformer may turn NULL into a value, such as false or 0, that it would not turn back. */
function nullReadsAsGiven(stored: ColumnExpr, parameter: Parameter): Expr[] {
  const { type, transformer } = parameter;
  const transformers = [...(transformer ? [transformer] : []), ...transformersOf(type.column)];
  if (transformers.length === 0 || !stored.column.isNullable) return [];
  let read: unknown;
  try {
    read = new TransformerChain(transformers, type, false).from(null);
  } catch {
    return [];
  }
  if (read === null || read === undefined) return [];
  return [and([holds(parameter, "null", (given) => sameValue(given, read)), isNull(stored)])];
}

/** A second parameter, computed from the value of the first. */
export function derived(
  { bag, name, error }: Parameter,
  role: string,
  type: ValueType,
  to: (given: unknown) => unknown,
): Expr {
  const parameter = { bag, name, error, type, use: "compared", transformer: { from: () => undefined, to } } as const;
  return { op: "parameter", parameter, type, key: `${role}:${name}` };
}
