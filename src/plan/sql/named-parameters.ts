import type { Binder } from "../../dialects/dialect";
import { SqlWriter, type Planning } from "./sql-writer";
import type { Args, Slot } from "./statement";

/** Binds values as the named parameters of a QueryBuilder. */
export function namedBinder(): { binder: Binder; parameters: Record<string, unknown> } {
  const parameters: Record<string, unknown> = {};
  let count = 0;
  const add = (value: unknown): string => {
    parameters[`toman_${count}`] = value;
    return `:toman_${count++}`;
  };
  return { binder: { add, reusable: true }, parameters };
}

/** A writer for SQL that a QueryBuilder will run: it binds each value at once, as a named parameter. */
export function namedParameters(
  planning: Planning,
  args: Args,
): { writer: SqlWriter; parameters: Record<string, unknown> } {
  const { binder, parameters } = namedBinder();
  const now = new Date();
  const fill = (slot: Slot): string =>
    slot.kind === "text"
      ? slot.write(args, binder)
      : binder.add(slot.kind === "literal" ? slot.text : slot.read(args, now));
  const dialect = { ...planning.dialect, output: planning.dialect.rawOutput ?? planning.dialect.output };
  return { writer: new SqlWriter({ ...planning, dialect }, fill), parameters };
}
