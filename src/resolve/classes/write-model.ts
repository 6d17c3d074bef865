import type { FieldOptions, FieldTransformer } from "../../declaration/types";
import { TOValueError } from "../../errors/errors";
import { Faults } from "../../errors/faults";
import type { SourceNode, UpdateNode } from "../../language/ast";
import type { Fragment } from "../../language/fragment";
import { tokenize } from "../../language/lexer";
import { parseCondition, parseSelect, parseUpdate } from "../../language/parser";
import { Resolver } from "../expressions/resolver";
import { findEntity, resolveSource } from "../expressions/sources";
import { AliasScope, typeConditions } from "../model/alias-scope";
import { sameColumn, sameTable, type Column, type Entity } from "../model/entity-model";
import type { Expr, Parameter, Query, Source } from "../model/query-tree";
import { CLASS_BAG, Resolution } from "../model/resolution";
import { conjunctsOf } from "../model/tree-search";
import type { Addressing, Claim } from "./addressing";
import { resolveAssignments, type Assignment, type Echo } from "./assignments";
import type { ClassSource } from "./class-source";
import { idFragmentOf } from "./id";
import { resolveRead, type ReadModel, type ValueField } from "./read-model";
import { resolveRelationAssignment, type RelationAssignment } from "./relation-assignments";

/** A class resolved for writing. `query` finds the row: its where clause holds `id` and the write's own. */
export interface WriteModel {
  readonly read: ReadModel;
  readonly scope: AliasScope;
  readonly query: Query;
  readonly root: Source;
  readonly assignments: readonly Assignment[];
  readonly relations: readonly RelationAssignment[];
  /** The conditions of `id`, which are also among the query's. */
  readonly idConditions: readonly Expr[];
  readonly addressing?: Addressing;
  readonly claims: readonly Claim[];
  /** The source of the read fragment that stands for the root. */
  readonly twin: Source | undefined;
  /** The field that reads a column of a written row. */
  fieldReading(source: Source, column: Column | undefined): ValueField | undefined;
  /** What sets a parameter apart that stands for a field. */
  fieldParameter(name: string): Partial<Parameter> | undefined;
}

export function writeFragmentOf(source: ClassSource): Fragment {
  return source.required("write", 'Without one the class is read-only. Add write: "update ... set ..." to @TO.');
}

export function resolveWrite(
  source: ClassSource,
  resolution: Resolution,
  read = resolveRead(source, new Resolution(resolution.catalog)),
  isInGraph = false,
): WriteModel {
  // A base class may leave the writing to its subtypes. In a graph its own rows can still be kept or deleted.
  const isBlank = isInGraph && read.subtypes.length > 0 && !source.fragment("write");
  const fragment = isBlank ? source.fragment("read")! : writeFragmentOf(source);
  const idFragment = idFragmentOf(source);
  const update = isBlank
    ? { source: parseSelect(fragment).sources[0]!, assignments: [], where: undefined }
    : parseUpdate(fragment);
  const scope = new AliasScope(resolution);
  const fieldParameter = (name: string): Partial<Parameter> | undefined => {
    const field = read.fields.find((candidate) => candidate.name === name.split(".")[0]);
    if (field?.options.transformer && field.name !== name) {
      source.fail("A field with a transformer cannot be assigned to an embedded object.", field.declaration);
    }
    const error = (message: string): Error =>
      new TOValueError(`${source.name} cannot be written:`, [{ path: name, message }]);
    return field && { transformer: writingTransformer(field.options), error };
  };
  const resolver = new Resolver(scope, fragment, CLASS_BAG, fieldParameter);
  const { root, twin } = resolveTarget(resolver, update, read, idFragment);

  const faults = new Faults();
  const { query } = scope;
  const idResolver = new Resolver(scope, idFragment, CLASS_BAG, fieldParameter);
  const idConditions =
    faults.attempt(() => conjunctsOf(idResolver.rowCondition(parseCondition(idFragment), "id"))) ?? [];
  query.where.push(...idConditions);
  if (update.where)
    faults.attempt(() => query.where.push(...conjunctsOf(resolver.rowCondition(update.where!, "where"))));
  const relations: RelationAssignment[] = [];
  const ofColumns = update.assignments.filter((node) =>
    faults.attempt(() => {
      const assignment = resolveRelationAssignment(resolver, root, { read, twin }, node);
      if (relations.some(({ relation }) => relation === assignment?.relation))
        resolver.fail(node.target, "This relation is assigned twice.");
      if (assignment) relations.push(assignment);
      return !assignment;
    }),
  );
  const assignments = faults.attempt(() => resolveAssignments(resolver, root, ofColumns));
  if (
    source.isPolymorphic &&
    assignments?.some(({ source: written, column }) => written === root && column.isDiscriminator)
  )
    faults.attempt(() =>
      source.fail(
        "A class that has subtypes, or is one, cannot assign the discriminator: a TO's class is its row's type.",
      ),
    );
  faults.throwIfAny();

  const isTwin = (written: Source, other: Source): boolean =>
    written === root
      ? other === twin
      : written.via?.relation.propertyPath === other.via?.relation.propertyPath &&
        !!other.via &&
        isTwin(written.via!.parent, other.via.parent);
  const fieldReading = (written: Source, column: Column | undefined): ValueField | undefined =>
    read.fields.find(
      (field): field is ValueField =>
        field.kind === "value" &&
        field.expr.op === "column" &&
        sameColumn(field.expr.column, column) &&
        isTwin(written, field.expr.source),
    );
  const echoOf = ({ source: written, column, value }: Assignment): Echo | undefined => {
    const field = read.fields.find(({ name }) => value.op === "parameter" && name === value.parameter.name);
    if (field?.relationId && isTwin(written, field.relationId.parent)) {
      const { relation } = field.relationId.property;
      if (relation.joinColumns.some((key) => sameColumn(key, column))) {
        const isScoped = scope.resolution.catalog.scopes.covers(relation.inverseEntityMetadata);
        return isScoped
          ? { options: field.options, hiddenBy: relation, seesDeleted: true }
          : { options: field.options };
      }
    }
    if (!field || field.kind === "object") return undefined;
    const { options } = field;
    const expr = field.kind === "value" ? field.expr : field.ref.route ? undefined : field.keys[0];
    if (expr?.op === "column" && sameColumn(expr.column, column) && isTwin(written, expr.source)) return { options };
    const isKey = expr?.op === "column" && sameColumn(expr.column, column.referencedColumn);
    const via = isKey ? expr.source.via : field.kind === "ref" ? field.ref.route : undefined;
    const relation = via?.relation;
    if (!relation?.joinColumns.some((key) => sameColumn(key, column)) || !isTwin(written, via!.parent))
      return undefined;
    return scope.hides(relation.inverseEntityMetadata) ? { options, hiddenBy: relation } : { options };
  };
  const echoing = assignments!.map((assignment) => ({ ...assignment, echo: echoOf(assignment) }));
  return {
    read,
    scope,
    query,
    root,
    twin,
    assignments: echoing,
    relations,
    idConditions,
    claims: [],
    fieldReading,
    fieldParameter,
  };
}

/** Beside a default, a transformer never meets null on a read, so it need not cope with one on a write. */
function writingTransformer({ transformer, default: fallback }: FieldOptions): FieldTransformer | undefined {
  if (!transformer || fallback === undefined) return transformer;
  return {
    from: (value: unknown): unknown => transformer.from(value),
    to: (value: unknown): unknown => (value === null ? null : transformer.to(value)),
  };
}

/** Adds the updated entity to the scope, under the aliases by which both `write` and `id` know it. */
function resolveTarget(
  resolver: Resolver,
  { source: node }: UpdateNode,
  read: ReadModel,
  id: Fragment,
): { root: Source; twin: Source | undefined } {
  const { scope } = resolver;
  const entity = writableEntity(resolver, node);
  const readAliases = [...read.scope.aliases];
  const twins = readAliases.filter(([, source]) => sameTable(source.entity, entity));
  const [twinAlias, aliased] = twins.find(([alias]) => alias === node.alias?.text) ?? twins[0] ?? [];
  const twin = aliased ?? read.query.sources.find((source) => sameTable(source.entity, entity));

  const others = new Set(
    readAliases.map(([alias]) => alias).filter((alias) => alias !== twinAlias && alias !== node.alias?.text),
  );
  const idNeedsJoins = tokenize(id).some(
    (token, i, all) => token.kind === "word" && others.has(token.value) && all[i - 1]?.value !== ".",
  );
  let root: Source;
  if (idNeedsJoins && twinAlias !== undefined) {
    const readFragment = read.source.fragment("read")!;
    for (const source of parseSelect(readFragment).sources) resolveSource(new Resolver(scope, readFragment), source);
    root = scope.aliases.get(twinAlias)!;
    scope.query.where.push(...typeConditions(root, entity));
    if (root.optional)
      resolver.fail(node.target, `The read fragment left-joins ${entity.name}, so id cannot find its row. Use join.`);
  } else {
    // Of a single-table parent and child, the child keeps its siblings' rows out.
    const narrowest = twin && entity.childEntityMetadatas.includes(twin.entity) ? twin.entity : entity;
    root = scope.addEntity(narrowest, node.alias?.text ?? twinAlias ?? entity.name, "inner");
  }
  for (const alias of [twinAlias, node.alias?.text]) if (alias !== undefined) scope.aliases.set(alias, root);
  if (!node.alias || read.scope.bare) scope.bare = root;
  return { root, twin };
}

function writableEntity(resolver: Resolver, { target }: SourceNode): Entity {
  if (target.steps.length > 1) resolver.fail(target, "update takes an entity name.");
  const entity = findEntity(resolver, target.steps[0]!);
  return entity.tableType === "view"
    ? resolver.fail(target, `${entity.name} is a view. Update the entity behind it.`)
    : entity;
}

/** The assigned relations that a write does not skip. Their positions follow those of the assignments. */
export function takenRelations(
  { assignments, relations }: WriteModel,
  skipped: readonly number[],
): RelationAssignment[] {
  return relations.filter((_, i) => !skipped.includes(assignments.length + i));
}
