import type { Expr } from "../../resolve/model/query-tree";
import type { Conversion } from "../../values/conversion";
import { compileEncoder } from "../../values/encode";
import { constantValue } from "../../values/entity-values";
import { readParameter } from "./sql-writer";
import type { Args } from "./statement";

/** The value that the database is given for a parameter or a literal. Undefined for what it has to compute. */
export function compileBoundValue(expr: Expr, conversion: Conversion): ((args: Args) => unknown) | undefined {
  if (expr.op === "literal")
    return () => {
      const value = constantValue(expr);
      return value === null ? null : conversion.dialect.bindValue(value, expr.type);
    };
  if (expr.op !== "parameter") return undefined;
  const { parameter } = expr;
  const { supply, bag } = parameter;
  const encode = compileEncoder(parameter, conversion);
  return (args) => encode(supply ? supply(new Date()) : readParameter(parameter, args[bag]));
}
