import type { Comparison } from "../../language/ast";
import type { Expr, Parameter } from "../model/query-tree";
import { and, asRead, not, or, strict } from "../model/tree-nodes";
import type { ValueType } from "../model/value-type";
import { compare } from "./unify";

// A caller's value is compared with what the column reads as, so that a TO's own value finds its row.

/** Whether some database reads several stored values of this type as one. */
export function isReadCoarsely({ kind, column }: ValueType): boolean {
  return (
    kind === "timestamp" || (kind === "float" && column?.type === "float") || (kind === "date" && !!column?.transformer)
  );
}

/** `subject operator value`. The subject stays bare wherever it can, so that its index serves. */
export function compareAsRead(
  operator: Comparison,
  subject: Expr,
  value: (instant?: Parameter["instant"]) => Expr,
  refuse: (message: string) => never,
): Expr {
  const test = (by: Comparison, instant?: Parameter["instant"]): Expr => compare(by, subject, value(instant), refuse);
  if (!isReadCoarsely(subject.type)) return test(operator);
  if (operator === "<>") return not(compareAsRead("=", subject, value, refuse));
  if (subject.type.kind !== "timestamp") {
    const same = compare("=", asRead(subject), value(), refuse);
    return operator.includes("=") ? or([test(operator), same]) : and([test(operator), not(same)]);
  }
  if (operator === "<=" || operator === ">") return test(operator, "last");
  const isAmong = (...values: Expr[]): Expr => strict("inValues", [asRead(subject), ...values], "boolean");
  if (operator === "=") return and([test(">=", "skipped"), test("<=", "last"), isAmong(value(), value("skipped"))]);
  const notBefore = and([test(">=", "skipped"), or([test(">="), isAmong(value("skipped"))])]);
  return operator === ">=" ? notBefore : and([test("<"), not(isAmong(value("skipped")))]);
}

/** `subject in list`, where `test` makes that condition. */
export function inListAsRead(subject: Expr, test: (subject: Expr, instant?: Parameter["instant"]) => Expr): Expr {
  if (!isReadCoarsely(subject.type)) return test(subject);
  const read = asRead(subject);
  return or([test(read), subject.type.kind === "timestamp" ? test(read, "skipped") : test(subject)]);
}
