import { getOrCreate } from "../../support/objects";
import { sameColumn, type Column, type Embedded, type Entity, type Member } from "./entity-model";
import type { Expr } from "./query-tree";
import { call, text, TRUE } from "./tree-nodes";

// Single-table children may each have an embedded object of one name, with columns of its own. On their parent,
// a row's type says which columns the name means.

const BY_TYPE = "by type";

export function isShared(entity: Entity, embedded: Embedded | undefined): boolean {
  const name = embedded?.parentPropertyNames[0];
  return (
    entity.childEntityMetadatas.length > 0 &&
    entity.embeddeds.filter(({ propertyName }) => propertyName === name).length > 1
  );
}

/** The columns of an embedded object, in every child that has one of its name. */
export function columnsUnder(entity: Entity, embedded: Embedded): Column[] {
  return entity.allEmbeddeds
    .filter(({ propertyPath }) => propertyPath === embedded.propertyPath)
    .flatMap(({ columnsFromTree }) => columnsFromTree);
}

/** The child's own metadata for a column of its parent, if the child has that column. */
export function columnIn(child: Entity, column: Column): Column | undefined {
  return child.columns.find((own) => own.propertyPath === column.propertyPath && sameColumn(own, column));
}

/** The other columns that this one's path means in some children. */
export function namesakesOf(entity: Entity, column: Column): Column[] {
  if (!isShared(entity, column.embeddedMetadata)) return [];
  return entity.columns.filter((other) => other.propertyPath === column.propertyPath && !sameColumn(other, column));
}

/** Whether the member stands for other columns in one child than in another. */
export function dependsOnType(entity: Entity, member: Member): boolean {
  if (member.kind === "embedded") return isShared(entity, member.embedded);
  if (member.kind === "column") return namesakesOf(entity, member.column).length > 0;
  const { embeddedMetadata, propertyPath } = member.relation;
  return (
    isShared(entity, embeddedMetadata) &&
    entity.relations.filter((other) => other.propertyPath === propertyPath).length > 1
  );
}

export function explainShared(entity: Entity, path: string): string {
  return `${entity.name}.${path} has other columns in each child entity. Start from the child that you mean.`;
}

/** Chooses each row's own column. Undefined where one decoder cannot read them all. */
export function columnByType(entity: Entity, column: Column, read: (column: Column) => Expr): Expr | undefined {
  const others = namesakesOf(entity, column);
  const traits = ["type", "transformer", "scale", "isArray"] as const;
  if (column.enum || others.some((other) => traits.some((trait) => other[trait] !== column[trait]))) return undefined;
  const types = new Map<Column, Expr[]>();
  for (const child of entity.childEntityMetadatas) {
    const own = [column, ...others].find((candidate) => columnIn(child, candidate));
    if (own && own !== column) getOrCreate(types, own, () => []).push(text(String(child.discriminatorValue)));
  }
  const otherwise = read(column);
  const branches = [...types].flatMap(([own, values]) => [
    call("inValues", [read(entity.discriminatorColumn!), ...values], TRUE.type),
    read(own),
  ]);
  if (branches.length === 0) return otherwise;
  return call("case", [...branches, otherwise], { ...otherwise.type, nullable: true }, BY_TYPE);
}

/** In an entity in memory, all the columns that `columnByType` chooses from are one property. */
export function asProperty(expr: Expr): Expr {
  return expr.op === "call" && expr.name === "case" && expr.detail === BY_TYPE ? expr.args.at(-1)! : expr;
}
