import type { FieldOptions } from "../../declaration/types";
import { Faults } from "../../errors/faults";
import type { AssignmentNode, ExpressionNode, PathNode } from "../../language/ast";
import { checkEnumLiteral } from "../expressions/constants";
import { whole } from "../expressions/functions";
import { placeOfSource, walk } from "../expressions/paths";
import type { Resolver } from "../expressions/resolver";
import { fits } from "../expressions/unify";
import {
  holdsForeignKey,
  isToMany,
  membersOf,
  sameColumn,
  type Column,
  type Embedded,
  type Relation,
} from "../model/entity-model";
import { isSharedColumn } from "../model/foreign-keys";
import type { Expr, Source } from "../model/query-tree";
import { relationIdNamed } from "../model/relation-ids";
import { dependsOnType, explainShared } from "../model/shared-embeddeds";
import { asText, call, columnOf, NULL } from "../model/tree-nodes";
import { describeKind, isTextual, typeOfColumn } from "../model/value-type";

export interface Assignment {
  /** The row to change: the root, or one that a to-one path leads to. */
  readonly source: Source;
  readonly column: Column;
  readonly value: Expr;
  /** The target as written, for messages. */
  readonly written: string;
  /** Set where the value is the field that reads this same column. */
  readonly echo?: Echo | undefined;
  /** The column is part of the assigned relation and has another job too, so emptying the relation leaves it alone. */
  readonly isShared?: boolean;
}

export interface Echo {
  readonly options: FieldOptions;
  /** The relation through which the field reads a foreign key, where a hidden row makes it read null. */
  readonly hiddenBy?: Relation;
  /** The field shows the key of a soft-deleted row, as a `@RelationId` does. */
  readonly seesDeleted?: boolean;
}

interface Target {
  readonly source: Source;
  readonly columns: readonly Column[];
  /** Set when a whole relation is assigned. */
  readonly relation?: Relation;
  /** The relation whose foreign key is assigned, whole or in part. */
  readonly via?: Relation;
  /** Set when a whole embedded object is assigned. */
  readonly embedded?: Embedded;
}

export function resolveAssignments(resolver: Resolver, root: Source, nodes: readonly AssignmentNode[]): Assignment[] {
  const faults = new Faults();
  const assignments: Assignment[] = [];
  for (const { target: path, value } of nodes) {
    faults.attempt(() => {
      const target = resolveTarget(resolver, root, path);
      const written = path.steps.map(({ text }) => text).join(".");
      for (const column of target.columns) {
        checkWritable(resolver, path, column);
        const isShared = !!target.via && isSharedColumn(target.via, column);
        const assigned = resolveValue(resolver, value, column, target);
        // A path may lead to no row, whose key is then null in every column.
        const mayBeAbsent = isShared && target.relation && assigned.op !== "parameter" && assigned !== NULL;
        const assignment = {
          source: target.source,
          column,
          value: mayBeAbsent ? call("coalesce", [assigned, columnOf(target.source, column)], assigned.type) : assigned,
          written,
          isShared,
        };
        if (isShared && assignment.value === NULL) continue;
        const earlier = assignments.find((other) => other.source === target.source && sameColumn(other.column, column));
        // Two relations may share a column. Their values are then compared on each call.
        const mayRepeat =
          (isShared || earlier?.isShared) && [earlier, assignment].every((one) => one?.value.op === "parameter");
        if (earlier && !mayRepeat) resolver.fail(path, "This column is assigned twice.");
        assignments.push(assignment);
      }
    });
  }
  faults.throwIfAny();
  return assignments;
}

/** A path that ends at the key behind a foreign key assigns that foreign key. */
function resolveTarget(resolver: Resolver, root: Source, path: PathNode): Target {
  const { scope, fragment } = resolver;
  const aliased = scope.find(path.steps[0]!.text);
  if (aliased ? aliased !== root : !scope.bare && !membersOf(root.entity).has(path.steps[0]!.text)) {
    resolver.place(path);
    resolver.fail(path, "An assignment starts at the updated entity's alias.");
  }
  const steps = path.steps.slice(aliased ? 1 : 0);
  let source = root;
  let within: Embedded | undefined;
  for (const [i, step] of steps.entries()) {
    const member = membersOf(source.entity, within).get(step.text);
    const rest = steps.slice(i + 1).map(({ text }) => text);
    const keyed = member || within ? undefined : relationIdNamed(source.entity, step.text)?.relation;
    if (keyed) {
      const relation = fragment.text.slice(path.start, step.start) + keyed.propertyPath;
      resolver.fail(path, `A @RelationId is only read. Assign its relation: ${relation} = :${step.text}.`);
    }
    if (member?.kind === "column" && rest.length > 0 && typeOfColumn(member.column).kind === "json") {
      const whole = fragment.text.slice(path.start, step.end);
      resolver.fail(
        path,
        `A path into JSON cannot be assigned. Read ${whole} into a field, and assign it whole: ${whole} = :${step.text}.`,
      );
    }
    if (!member || (member.kind === "column" && rest.length > 0)) break;
    if ((member.kind !== "embedded" || rest.length === 0) && dependsOnType(source.entity, member))
      resolver.fail(path, explainShared(source.entity, within ? `${within.propertyPath}.${step.text}` : step.text));
    if (member.kind === "column") return { source, columns: [member.column] };
    if (member.kind === "embedded") {
      within = member.embedded;
      if (rest.length === 0) return { source, columns: writableColumns(within), embedded: within };
      continue;
    }
    const { relation } = member;
    if (isToMany(relation))
      resolver.fail(
        step,
        `Only a collection of the updated entity can be assigned, and only whole, as in x.${relation.propertyPath} = :field.${relation.isManyToMany ? " Change its rows through a class of their own." : " To change its rows, make that field an owned @Ref."}`,
      );
    const foreignKeys = holdsForeignKey(relation) ? relation.joinColumns : [];
    if (rest.length === 0 && foreignKeys.length > 0) return { source, columns: foreignKeys, relation, via: relation };
    const foreignKey = foreignKeys.find(({ referencedColumn }) => referencedColumn?.propertyPath === rest.join("."));
    if (foreignKey) return { source, columns: [foreignKey], via: relation };
    if (
      rest.length === 0 ||
      relation.inverseEntityMetadata.primaryColumns.some(({ propertyPath }) => propertyPath === rest.join("."))
    ) {
      resolver.fail(
        path,
        `${source.entity.name} holds no foreign key for this. Assign it from the side that has the join column.`,
      );
    }
    [source, within] = [scope.follow(source, relation), undefined];
  }
  walk(scope, fragment, placeOfSource(root), steps);
  return resolver.fail(path, "Only a column or a relation can be assigned. Name one of its properties.");
}

/** The columns of an embedded object that a TO both reads and may write. */
export function writableColumns(embedded: Embedded): Column[] {
  return embedded.columnsFromTree.filter((column) => column.isSelect && !column.isVirtual && isOrdinary(column));
}

/** Whether a column is the user's to change, and not a key, a constant, or kept by the database. */
export function isOrdinary(column: Column): boolean {
  const { isPrimary, isGenerated, isVersion, isCreateDate, isUpdateDate, isDeleteDate, isDiscriminator } = column;
  const isKept = isGenerated || isVersion || isCreateDate || isUpdateDate || isDeleteDate || isDiscriminator;
  return column.isUpdate && !isPrimary && !isKept && !column.isVirtualProperty && !column.asExpression;
}

function checkWritable(resolver: Resolver, path: PathNode, column: Column): void {
  const name = `${column.entityMetadata.name}.${column.propertyPath}`;
  if (column.entityMetadata.tableType === "view" || column.isVirtualProperty || column.asExpression) {
    resolver.fail(path, `${name} is computed by the database, so it cannot be assigned.`);
  }
  if (!column.isUpdate) resolver.fail(path, `${name} is declared with update: false, so it cannot be assigned.`);
  if (column.isVersion)
    resolver.fail(
      path,
      `${name} is advanced by every update. Remove this assignment; read it into a field to lock on it.`,
    );
}

function resolveValue(
  resolver: Resolver,
  node: ExpressionNode,
  column: Column,
  { relation, embedded, columns }: Target,
): Expr {
  const type = typeOfColumn(column);
  if (embedded) {
    if (node.kind !== "parameter")
      resolver.fail(node, "An embedded object takes a parameter. Or assign each of its properties.");
    // Each column has a parameter of its own, named by its path in the object.
    const name = node.name + column.propertyPath.slice(embedded.propertyPath.length);
    return resolver.parameter({ ...node, name }, type, { use: "assigned" });
  }
  if (node.kind === "parameter") {
    const entityKey = relation && { column: column.referencedColumn!, alone: columns.length === 1 };
    return resolver.parameter(node, type, { use: "assigned", entityKey });
  }
  const place = resolver.place(node, type);
  const value =
    place.place === "entity" && column.referencedColumn
      ? place.column(column.referencedColumn)
      : resolver.valueAt(place, node);
  resolver.withoutAggregate(value, node, "set");
  checkEnumLiteral(resolver.fragment, node, value, type);
  if (columns.length > 1 && place.place !== "entity" && value !== NULL)
    resolver.fail(node, "This relation has a composite key. Assign each of its columns.");
  if (!fits(type.kind, value.type.kind)) {
    resolver.fail(
      node,
      `The column holds ${describeKind(type.kind)}, but this is ${describeKind(value.type.kind)}. Use cast(x as type).`,
    );
  }
  // Left to themselves, PostgreSQL and MySQL would round a fraction, and SQLite would store it.
  if (type.kind === "integer" && (value.type.kind === "float" || value.type.kind === "decimal"))
    return whole("round", value);
  return isTextual(value.type.kind) && value.type.column !== type.column && value.op !== "literal"
    ? asText(value)
    : value;
}
