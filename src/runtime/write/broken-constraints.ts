import { violationOf, type Violation } from "../../dialects/violations";
import { blameFields, fieldsBlamedFor } from "../../errors/blame";
import { Mismatch } from "../../errors/mismatch";
import { compileBoundValue } from "../../plan/sql/bound-value";
import { Selection } from "../../plan/sql/selection";
import type { Assignment } from "../../resolve/classes/assignments";
import { fixedColumns } from "../../resolve/classes/row-address";
import { sameColumn, uniqueKeys, type Column, type Entity } from "../../resolve/model/entity-model";
import { relationsHolding } from "../../resolve/model/foreign-keys";
import { ROW_BAG } from "../../resolve/model/resolution";
import { bareSource, equalToStored } from "../../resolve/model/stored-values";
import { columnOf, emptyQuery } from "../../resolve/model/tree-nodes";
import { parameterNames } from "../../resolve/model/tree-search";
import { typeOfColumn } from "../../resolve/model/value-type";
import { checkBounds } from "../../values/bounds";
import type { Conversion } from "../../values/conversion";
import type { Session } from "../connection/session";
import { joinPath } from "./failures";
import { keySubject, type Write } from "./write";

const MESSAGES: Record<Violation["kind"], string> = {
  duplicate: "this value is taken",
  referenced: "it is still referred to",
  dangling: "no row has this key",
  null: "it is required",
  check: "this value is not allowed",
  size: "this value is too large",
  value: "this value does not fit",
};

/** Notes the TO's fields that a broken constraint is about, for `problemOf`, and throws the error on. */
export async function blameConstraint(session: Session, write: Write, error: unknown): Promise<never> {
  const violation = violationOf(error);
  if (violation && !fieldsBlamedFor(error as object)) {
    const { model } = write.plan;
    const given = [
      ...model.assignments,
      ...fixedColumns(model.root, model.query.where).map((fixed) => ({ ...fixed, source: model.root })),
    ];
    const own = given.filter(
      ({ source }) => violation.table === undefined || source.entity.tableName === violation.table,
    );
    const blamed = write.kind === "delete" ? [] : await columnsToBlame(session, write, violation, own);
    const names = parameterNames(
      own.filter(({ column }) => blamed.some((other) => sameColumn(other, column))).map(({ value }) => value),
    );
    // What `params` or a scope supplied is not the client's to mend.
    const fields = names.filter((name) => {
      const holder = name.split(".", 1)[0]!;
      const isField =
        model.read.fields.some((field) => field.name === holder) && !Object.hasOwn(write.params ?? {}, holder);
      return isField && (violation.kind === "null" || write.values[name] !== undefined);
    });
    const paths = fields.length > 0 || !write.path ? fields.map((name) => joinPath(write.path, name)) : [write.path];
    blameFields(
      error as object,
      paths.map((path) => ({ path, message: MESSAGES[violation.kind] })),
    );
  }
  throw error;
}

type Given = Pick<Assignment, "source" | "column" | "value">;

async function columnsToBlame(
  session: Session,
  write: Write,
  { kind, columns, constraint }: Violation,
  given: readonly Given[],
): Promise<readonly Column[]> {
  const all = given.map(({ column }) => column);
  if (columns.length > 0) return all.filter(({ databaseName }) => columns.includes(databaseName));
  const entities = [...new Set(given.map(({ source }) => source.entity))];
  const { planning } = write.writes;
  const bound = ({ value }: Given): unknown => {
    const isKnown = parameterNames([value]).every((name) => write.values[name] !== undefined);
    return isKnown ? compileBoundValue(value, planning)?.(write.args) : undefined;
  };
  if (kind === "duplicate")
    return entities.flatMap((entity) =>
      duplicatedKey(
        entity,
        constraint,
        given.filter((one) => bound(one) !== undefined),
      ),
    );
  if (kind === "check") {
    const checks = entities.flatMap((entity) => entity.checks);
    const words = (checks.find(({ name }) => name === constraint)?.expression ?? constraint)?.split(/\W+/);
    return all.filter(({ databaseName }) => words?.includes(databaseName));
  }
  if (kind === "size")
    return given.filter((one) => isPastBounds(bound(one), one.column, planning)).map(({ column }) => column);
  if (kind !== "dangling") return [];

  // SQLite does not say which key it was. A failed statement leaves its transaction open, so it can be asked.
  const dangling: Column[] = [];
  for (const { joinColumns, inverseEntityMetadata } of new Set(
    given.flatMap(({ source, column }) => relationsHolding(source.entity, column)),
  )) {
    const key = joinColumns.map((part) => given.filter(({ column }) => sameColumn(column, part)).map(bound)[0]);
    if (key.includes(null) || key.every((value) => value === undefined)) continue;
    const target = bareSource(inverseEntityMetadata, "target");
    const where = equalToStored(
      joinColumns.map(({ referencedColumn }) => columnOf(target, referencedColumn!)),
      ROW_BAG,
    );
    const lookup = new Selection().from(planning, { ...emptyQuery(), sources: [target], where }).one;
    const rows = key.includes(undefined)
      ? []
      : await Promise.resolve()
          .then(() => session.rows(lookup.bind(keySubject(key).args)))
          .catch(() => []);
    if (rows.length === 0) dangling.push(...joinColumns);
  }
  return dangling;
}

/** MySQL names the index. Where the entity does not know that name, the one key that the write gives a value is it. */
function duplicatedKey(entity: Entity, name: string | undefined, given: readonly Given[]): readonly Column[] {
  if (name === "PRIMARY") return entity.primaryColumns;
  const named = [...entity.uniques, ...entity.indices].find((key) => key.name === name)?.columns;
  const alike = entity.columns.filter(({ databaseName }) => databaseName === name);
  const touched = uniqueKeys(entity)
    .slice(1)
    .filter((key) => key.some((part) => given.some(({ column }) => sameColumn(column, part))));
  return named ?? (alike.length > 0 ? alike : touched.length === 1 ? touched[0]! : []);
}

/** PostgreSQL does not say which value was too long. */
function isPastBounds(value: unknown, column: Column, conversion: Conversion): boolean {
  try {
    if (value !== undefined && value !== null) checkBounds(value, typeOfColumn(column).kind, column, conversion);
    return false;
  } catch (error) {
    return error instanceof Mismatch;
  }
}
