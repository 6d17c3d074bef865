import type { Driver } from "typeorm";
import type { TOClass } from "../../declaration/types";
import type { Inspector, StoredColumn, StoredTable } from "../../dialects/inspection/inspector";
import { nearest } from "../../errors/suggest";
import { baseEntity, mayBeNull, uniqueKeys, type Column } from "../../resolve/model/entity-model";
import { isTextual, typeName } from "../../resolve/model/value-type";
import type { Finding } from "../outcome";

/** A column, as one of a class's statements names it. */
export interface Use {
  readonly cls: TOClass;
  readonly column: Column;
  readonly isAssigned: boolean;
}

/** Something in which the database is not as the entity says. */
export interface Difference {
  readonly use: Use;
  readonly severity: Finding["severity"];
  readonly problem: string;
  readonly isOfTable?: boolean;
  /** The uses whose statements cannot be prepared because of it. */
  readonly blocks?: readonly Use[];
}

type Problem = Pick<Difference, "severity" | "problem">;

const error = (problem: string): Problem => ({ severity: "error", problem });
const warning = (problem: string): Problem => ({ severity: "warning", problem });

function usedBy(uses: readonly Use[]): string {
  const [first, ...others] = new Set(uses.map(({ cls }) => cls));
  return `${first!.name}${others.length > 0 ? ` and ${others.length} more use` : " uses"}`;
}

/** `uses` are all those of one table. */
export function compareTable(
  driver: Driver,
  inspector: Inspector,
  table: StoredTable | undefined,
  uses: readonly Use[],
): Difference[] {
  const first = uses[0]!;
  const { tablePath, tableType } = first.column.entityMetadata;
  if (!table) {
    const problem = `The database has no ${tableType === "view" ? "view" : "table"} "${tablePath}", which ${usedBy(uses)}. Run your migrations, or correct the entity's name or schema.`;
    return [{ use: first, isOfTable: true, blocks: uses, ...error(problem) }];
  }
  const fold = (name: string): string => (inspector.ignoresCase ? name.toLowerCase() : name);
  const mapped = new Set(
    uses.flatMap(({ column }) => baseEntity(column.entityMetadata).columns.map((one) => fold(one.databaseName))),
  );
  const unmapped = table.columns.filter(({ name }) => !mapped.has(fold(name)));

  const ofColumns = [...new Set(uses.map(({ column }) => column.databaseName))].flatMap((name): Difference[] => {
    const own = uses.filter(({ column }) => column.databaseName === name);
    const use = own[0]!;
    const stored = table.columns.find((one) => fold(one.name) === fold(name));
    if (!stored) {
      const meant = nearest(
        name,
        unmapped.map((one) => one.name),
      );
      const fix = meant
        ? `If it is "${meant}", give the column that name.`
        : "Add it in a migration, or run those that are pending.";
      return [{ use, blocks: own, ...error(`"${tablePath}" has no column "${name}", which ${usedBy(own)}. ${fix}`) }];
    }
    const label = `"${tablePath}"."${name}"`;
    const isAssigned = own.some((one) => one.isAssigned);
    const problems = [
      typeProblem(driver, inspector, label, use.column, stored),
      // A view does not say where it has nulls.
      table.isView ? undefined : nullProblem(label, use.column, stored, isAssigned),
      isAssigned ? lengthProblem(label, use.column, stored) : undefined,
    ];
    return problems.flatMap((problem) => (problem ? [{ use, ...problem }] : []));
  });
  if (table.isView || ofColumns.some(({ blocks }) => blocks)) return ofColumns;
  return [...ofColumns, ...unenforcedKeys(table, uses, fold), ...unfilledColumns(unmapped, uses)];
}

function typeProblem(
  driver: Driver,
  inspector: Inspector,
  label: string,
  column: Column,
  stored: StoredColumn,
): Problem | undefined {
  // A view's column need not have a type, and a driver reads a type that toman does not know as it likes.
  if (["", "Object"].includes(typeName(column))) return undefined;
  const declared = driver.normalizeType(column);
  const [wanted, found] = [inspector.kindOf(declared), inspector.kindOf(stored.typeName)];
  if ([wanted, found].some((kind) => kind === "other" || kind === "unknown")) return undefined;
  const stated = `${label} is ${stored.type} in the database, and ${declared}${column.isArray ? "[]" : ""} in the entity`;
  const fix = "Give the entity the database's type, or change the column in a migration.";
  const isAlike = wanted === found || (isTextual(wanted) && isTextual(found));
  if (!isAlike || column.isArray !== stored.isArray)
    return error(`${stated}, so its values are converted and compared wrongly. ${fix}`);
  return inspector.variantOf(declared) === inspector.variantOf(stored.typeName)
    ? undefined
    : warning(`${stated}, so some values may be read, sorted or refused otherwise than the entity says. ${fix}`);
}

function nullProblem(label: string, column: Column, stored: StoredColumn, isAssigned: boolean): Problem | undefined {
  // MariaDB cannot make a generated column NOT NULL.
  if (stored.nullable && !mayBeNull(column) && !column.asExpression)
    return error(
      `${label} is NOT NULL only in the entity, so a page that is sorted by it loses the rows where it is null. Add nullable: true, or make the column NOT NULL in a migration.`,
    );
  if (!stored.nullable && mayBeNull(column) && isAssigned)
    return warning(
      `${label} is NOT NULL only in the database, so a null passes every check and then fails the write. Declare nullable: false, or drop the constraint in a migration.`,
    );
  return undefined;
}

function lengthProblem(label: string, column: Column, { length }: StoredColumn): Problem | undefined {
  if (length === undefined || !(Number(column.length) > length)) return undefined;
  return warning(
    `${label} holds ${length} characters, and the entity allows ${column.length}. Declare length: ${length}, or widen the column in a migration.`,
  );
}

/** toman goes by the entity's keys to end a page's order, and to know that a find has one row. */
function unenforcedKeys(table: StoredTable, uses: readonly Use[], fold: (name: string) => string): Difference[] {
  const useOf = ({ databaseName }: Column): Use | undefined =>
    uses.find(({ column }) => column.databaseName === databaseName);
  return uniqueKeys(uses[0]!.column.entityMetadata).flatMap((key) => {
    const names = key.map(({ databaseName }) => fold(databaseName));
    const isEnforced = table.uniqueKeys.some((stored) => stored.every((name) => names.includes(fold(name))));
    if (isEnforced || !key.every(useOf)) return [];
    const problem = `(${key.map(({ databaseName }) => `"${databaseName}"`).join(", ")}) is unique only in the entity, so a page loses rows that share a value. Add the constraint in a migration, or remove it from the entity.`;
    return [{ use: useOf(key[0]!)!, ...warning(problem) }];
  });
}

function unfilledColumns(unmapped: readonly StoredColumn[], uses: readonly Use[]): Difference[] {
  const use = uses.find(({ isAssigned }) => isAssigned);
  if (!use) return [];
  return unmapped
    .filter(({ nullable, hasDefault }) => !nullable && !hasDefault)
    .map(({ name }) => {
      const problem = `"${use.column.entityMetadata.tablePath}"."${name}" is NOT NULL with no default, and the entity lacks it, so an insert fails. Add it to the entity, or give it a default in a migration.`;
      return { use, isOfTable: true, ...warning(problem) };
    });
}
