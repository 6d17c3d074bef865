import { requestError } from "../errors/blame";
import { describeValue } from "../errors/describe";
import { suggest } from "../errors/suggest";
import { LIMITS } from "../support/limits";
import { groupBy } from "../support/objects";

/** The fields that a query reads. A ref that is read in part has a selection of its own. */
export interface FieldSelection {
  readonly fields: ReadonlyMap<string, FieldSelection | undefined>;
  /** Equal for equal selections, in whatever order they were written. */
  readonly key: string;
}

/** Reads `"id,customer.name"`. It names fields, and never holds query text. */
export function parseSelection(text: string, className: string): FieldSelection {
  const refuse = (problem: string): never => {
    throw requestError(`${className} select`, problem);
  };
  const names = text.split(",", LIMITS.selectedFields + 1);
  if (names.length > LIMITS.selectedFields) refuse(`A selection may name ${LIMITS.selectedFields} fields.`);
  const paths = names.map((name) => name.trim().split(".", LIMITS.selectionDepth + 1));
  if (paths.some(({ length }) => length > LIMITS.selectionDepth))
    refuse(`A selection may go ${LIMITS.selectionDepth} deep.`);
  return selectionOf(paths);
}

function selectionOf(paths: readonly (readonly string[])[]): FieldSelection {
  const groups = [...groupBy(paths, ([name]) => name!)].sort(([a], [b]) => (a < b ? -1 : 1));
  const fields = new Map(
    groups.map(([name, group]) => [
      name,
      group.some(({ length }) => length === 1) ? undefined : selectionOf(group.map((path) => path.slice(1))),
    ]),
  );
  return withKey(fields);
}

function withKey(fields: FieldSelection["fields"]): FieldSelection {
  return { fields, key: [...fields].map(([name, inner]) => `${JSON.stringify(name)}(${inner?.key ?? ""})`).join("") };
}

/** A later selection narrows an earlier one, so that a request cannot bring back what the server has left out. */
export function narrowed(
  earlier: FieldSelection | undefined,
  later: FieldSelection | undefined,
  className: string,
): FieldSelection | undefined {
  if (!earlier || !later) return later ?? earlier;
  const fields = [...later.fields].map(([name, inner]) => {
    if (!earlier.fields.has(name))
      throw requestError(
        `${className} select`,
        `There is no field ${describeValue(name)}.${suggest(name, earlier.fields.keys())}`,
      );
    return [name, narrowed(earlier.fields.get(name), inner, className)] as const;
  });
  return withKey(new Map(fields));
}
