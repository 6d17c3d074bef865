import type { ObjectLiteral } from "typeorm";
import { TOQueryError } from "../../errors/errors";
import { namedParameters } from "../../plan/sql/named-parameters";
import { kindsIn } from "../../plan/sql/plans-by-value-kind";
import type { Assignment } from "../../resolve/classes/assignments";
import { resolveWrite, type WriteModel } from "../../resolve/classes/write-model";
import { isForeignKeyOnly, sameColumn, type Column } from "../../resolve/model/entity-model";
import type { Expr } from "../../resolve/model/query-tree";
import { Resolution } from "../../resolve/model/resolution";
import { descendantsOf, equalitiesOf, parametersOf } from "../../resolve/model/tree-search";
import { typeOfColumn } from "../../resolve/model/value-type";
import type { Values } from "../../support/objects";
import { assignsBlank } from "../../values/blanks";
import { withFieldOptions } from "../../values/decode";
import { assignedValue, setColumn } from "../../values/entity-values";
import { TransformerChain, transformersOf } from "../../values/transformers";
import type { Caller } from "../connection/caller";
import type { Session } from "../connection/session";
import { transact } from "../connection/transaction";
import { isHeard } from "../connection/typeorm-internals";
import { insertRow } from "./insert-row";
import { frozen, plansOfInstance } from "./write";

export async function insert(caller: Caller, to: object, params: Values | undefined): Promise<void> {
  const { planning, entities } = caller.engine;
  const { outline, source } = plansOfInstance(caller, to);
  if (Object.isFrozen(to)) throw frozen(source.name);
  const { values: assigned, skipped } = outline.gather(to, params, "assign");
  const values = { ...outline.conditionValues(to, params), ...assigned };
  const isLoose = outline.model.scope.resolution.loose.length > 0;
  const model = isLoose ? resolveWrite(source, new Resolution(entities, { kindOf: kindsIn([values]) })) : outline.model;
  const { entity } = model.root;

  const row: ObjectLiteral = {};
  const { writer, parameters } = namedParameters(planning, [values]);
  for (const { column, value } of insertedValues(model, skipped, values)) {
    const known = assignedValue(value, column, values, planning);
    const sql = known === undefined ? planning.dialect.input(writer.write(value), column, value.type) : undefined;
    setColumn(row, column, sql === undefined ? forTypeorm(column, known) : () => sql);
  }
  const missingKey = entity.primaryColumns.find(
    (column) => !column.isGenerated && column.default === undefined && column.getEntityValue(row) === undefined,
  );
  const isHeardOf = isHeard(planning.dataSource, entity, ["beforeInsert", "afterInsert"]);
  if (missingKey && !isHeardOf && !missingKey.isDiscriminator) {
    throw new TOQueryError(
      `${source.name} cannot be inserted: ${entity.name}.${missingKey.propertyPath} is not generated, and neither id nor write gives it a value.`,
    );
  }

  await caller.run("write", async (session) => {
    const execute = (): ReturnType<typeof insertRow> => insertRow(session, planning, model.root, row, parameters);
    copyBack(session, model, await (isHeardOf ? transact(session, { joinable: true }, execute) : execute()), to);
  });
}

/** TypeORM does not give a bare foreign key the transformer of the key that it points at. */
function forTypeorm(column: Column, value: unknown): unknown {
  if (value === null || column.transformer || !isForeignKeyOnly(column)) return value;
  const type = typeOfColumn(column);
  return new TransformerChain(transformersOf(type.column), type, false).to(value);
}

/** The assignments, and what `id` and the write's `where` fix: the new row must be one that they find. */
function insertedValues(
  model: WriteModel,
  skipped: readonly number[],
  values: Values,
): Pick<Assignment, "column" | "value">[] {
  const { root, query, read } = model;
  const refuse = (written: string, problem: string): never => {
    throw new TOQueryError(
      `${read.source.name} cannot be inserted: ${written} ${problem}. Insert through a class whose write leaves it out.`,
    );
  };
  const assignments = model.assignments.filter((assignment, i) => {
    const { source, column, value, written } = assignment;
    if (skipped.includes(i)) return false;
    if (source !== root) return !assignsBlank(assignment, values) && refuse(written, "is in another row");
    if (!column.isInsert) refuse(written, "is declared with insert: false");
    const readsRow = descendantsOf([value]).some((part) => part.op === "column" && query.sources.includes(part.source));
    return !readsRow || refuse(written, "is computed from a row that does not exist yet");
  });

  const fixed = equalitiesOf(query.where).flatMap(({ subject, value }) => {
    const column = subject.op === "column" ? columnOfRoot(model, subject) : undefined;
    const isGiven = parametersOf([value]).every(({ name }) => values[name] !== undefined && values[name] !== null);
    const isOwn = column && !column.isVersion && !(column.isGenerated && column.generationStrategy !== "uuid");
    return isOwn && isGiven && !assignments.some((other) => sameColumn(other.column, column))
      ? [{ column, value }]
      : [];
  });
  return [...fixed, ...assignments];
}

/** `p.album.id` is the root's foreign key even where reading it takes a join. */
function columnOfRoot({ root }: WriteModel, { source, column }: Extract<Expr, { op: "column" }>): Column | undefined {
  if (source === root) return column;
  return source.via?.parent === root
    ? source.via.relation.joinColumns.find((key) => sameColumn(column, key.referencedColumn))
    : undefined;
}

function copyBack(session: Session, model: WriteModel, valueOf: (column: Column) => unknown, to: object): void {
  const fields = to as Record<string, unknown>;
  for (const column of model.root.entity.columns) {
    const field = model.fieldReading(model.root, column);
    if (!field) continue;
    const before = fields[field.name];
    const isAutomatic = column.isGenerated || column.isVersion || column.isCreateDate || column.isUpdateDate;
    const found = before === undefined || isAutomatic ? valueOf(column) : undefined;
    if (found === undefined) continue;
    const convert = withFieldOptions(undefined, field.options);
    fields[field.name] = convert ? convert(found) : found;
    session.onRollback(() => (fields[field.name] = before));
  }
}
