import { messageOf } from "../errors/describe";
import type { Column } from "../resolve/model/entity-model";
import type { Expr, Parameter } from "../resolve/model/query-tree";
import { FALSE, NULL, TRUE } from "../resolve/model/tree-nodes";
import { isBigint, typeOfColumn, type ValueType } from "../resolve/model/value-type";
import type { Values } from "../support/objects";
import { coerce } from "./coerce";
import type { Conversion } from "./conversion";
import { compileToStored, keyFrom } from "./encode";
import { TransformerChain, transformersOf } from "./transformers";

// Values as an entity holds them: what subscribers hear, and what insertTO and applyTO hand to TypeORM.

/** Spells an exact number as `find()` does on this database. */
export function asFindGives(value: unknown, { kind, column }: ValueType, { dialect }: Conversion): unknown {
  if (value === null || (kind !== "decimal" && !(kind === "integer" && column && isBigint(column)))) return value;
  if (typeof value === "number" && dialect.parsedKinds.includes(kind)) return value;
  if (dialect.exactNumbersAsText && column) return String(value);
  return kind === "decimal" && !dialect.exactNumbersAsText ? Number(value) : value;
}

function parameterValue(parameter: Parameter, given: unknown, conversion: Conversion): unknown {
  const { type, transformer, entityKey } = parameter;
  try {
    const stored = compileToStored(parameter, conversion)(given);
    if (!type.column?.transformer) return asFindGives(stored, type, conversion);
    const key = entityKey ? keyFrom(given, entityKey) : given;
    const chain = new TransformerChain(
      [...(transformer ? [transformer] : []), ...transformersOf(type.column)],
      type,
      conversion.dialect.exactNumbersAsText,
    );
    const value = typeof key === "string" ? chain.parse(key) : key;
    return transformer ? transformer.to(value) : value;
  } catch (error) {
    throw parameter.error(messageOf(error));
  }
}

/** The value of a literal or of the clock, as stored. Undefined for anything that a database has to compute. */
export function constantValue(expr: Expr): unknown {
  if (expr.op === "parameter") return expr.parameter.supply?.(new Date());
  if (expr.op !== "literal") return undefined;
  if (expr === NULL || expr === TRUE || expr === FALSE) return expr === NULL ? null : expr === TRUE;
  if (!expr.quoted) return expr.type.kind === "integer" ? coerce(expr.text, expr.type) : Number(expr.text);
  if (expr.type.kind === "json") return JSON.parse(expr.text);
  return expr.type.kind === "array" || expr.type.kind === "other" ? undefined : expr.text;
}

/** The value that an assignment gives a column. Undefined for anything that a database has to compute. */
export function assignedValue(value: Expr, column: Column, values: Values, conversion: Conversion): unknown {
  if (value.op === "parameter" && !value.parameter.supply)
    return parameterValue(value.parameter, values[value.parameter.name], conversion);
  const constant = constantValue(value);
  if (constant === undefined) return undefined;
  const type = typeOfColumn(column);
  const stored = constant === null ? null : asFindGives(coerce(constant, type), type, conversion);
  return new TransformerChain(transformersOf(type.column), type, false).from(stored);
}
