import { TOError } from "../../errors/errors";
import { Faults } from "../../errors/faults";
import { withoutValue } from "../../errors/mismatch";
import type { SelectNode } from "../../language/ast";
import { fail, wholeOf, type Fragment } from "../../language/fragment";
import { parseSelect } from "../../language/parser";
import { Resolver } from "../expressions/resolver";
import { resolveSelect } from "../expressions/select";
import { AliasScope, equalColumns, typeConditions, type Sight } from "../model/alias-scope";
import { unscoped, type RowRules } from "../model/catalog";
import { discriminatorValues, sameTable, type Entity } from "../model/entity-model";
import type { Expr, Query, Source } from "../model/query-tree";
import { Resolution, SCOPE_BAG } from "../model/resolution";
import { exists, integer, not, or } from "../model/tree-nodes";
import { descendantsOf } from "../model/tree-search";

const EVERY_ROW: Sight = { deleted: true, outOfScope: true };

interface Scope {
  readonly fragment: Fragment;
  readonly node: SelectNode;
  readonly entity: Entity;
}

/** A manager's scopes, as conditions on the sources of their entities. */
export class Scopes implements RowRules {
  readonly faults = new Faults();
  private readonly scopes: readonly Scope[];

  constructor(entities: readonly Entity[], texts: readonly string[]) {
    this.scopes = texts.flatMap(
      (text, i) =>
        this.faults.attempt(() => checked({ text, label: `scopes[${i}]`, site: { owner: Scopes } }, entities)) ?? [],
    );
  }

  covers(entity: Entity): boolean {
    return this.scopes.some((scope) => binds(scope, entity));
  }

  conditionsOn(source: Source, resolution: Resolution): Expr[] {
    return this.scopes.flatMap((scope) => (binds(scope, source.entity) ? conditionsOf(scope, source, resolution) : []));
  }
}

function checked(fragment: Fragment, entities: readonly Entity[]): Scope {
  const node = parseSelect(fragment);
  const extra = node.items[0]?.expression ?? node.groupBy[0] ?? node.having ?? node.orderBy[0]?.expression;
  if (extra)
    fail(fragment, extra, "A scope has only from and where, as in: from Invoice i where i.tenantId = :tenantId");
  if (!node.where && !node.sources.some(({ join }) => join === "inner"))
    fail(fragment, wholeOf(fragment), "This scope has no condition, so it would hide nothing. Add a where.");
  const { entity } = resolveAlone({ fragment, node }, new Resolution(unscoped(entities))).sources[0]!;
  if (node.sources.length > 1 && entity.primaryColumns.length === 0)
    fail(fragment, node.sources[1]!.target, `${entity.name} has no primary key, so its scope cannot join. Use exists.`);
  return { fragment, node, entity };
}

/** It goes by table, so that a second entity on the same table is no way around a scope. */
function binds({ entity }: Scope, other: Entity): boolean {
  if (!sameTable(entity, other)) return false;
  const [own, others] = [discriminatorValues(entity), discriminatorValues(other)];
  return !own || !others || own.some((type) => others.includes(type));
}

function conditionsOf(scope: Scope, source: Source, resolution: Resolution): Expr[] {
  const { entity, node } = scope;
  const isOwn = source.entity === entity || entity.childEntityMetadatas.includes(source.entity);
  if (!isOwn) {
    // Of a parent's rows, a child's scope binds only that child's.
    return [or([...typeConditions(source, entity).map(not), throughKey(scope, source, resolution)])];
  }
  if (node.sources.length > 1) return [throughKey(scope, source, resolution)];

  const aliases = new AliasScope(resolution, undefined, EVERY_ROW);
  const { alias } = node.sources[0]!;
  if (alias) aliases.aliases.set(alias.text, source);
  else aliases.bare = source;
  const resolver = resolverOf(scope.fragment, aliases);
  const parts = node.where!.kind === "and" ? node.where!.operands : [node.where!];
  const conditions = aliases.resolveOn(source, () => parts.map((part) => resolver.rowCondition(part, "where")));
  // A path would be a subquery for each row. As a join inside `exists`, the database may start from its other end.
  const isPath = (condition: Expr): boolean =>
    entity.primaryColumns.length > 0 &&
    descendantsOf([condition]).some(
      (part) => part.op === "column" && part.source !== source && part.source.join === "lookup",
    );
  const paths = parts.filter((_, i) => isPath(conditions[i]!));
  const own = conditions.filter((condition) => !isPath(condition));
  if (paths.length === 0) return own;
  const where = { ...node.where!, kind: "and", operands: paths } as const;
  return [...own, throughKey({ ...scope, node: { ...node, where } }, source, resolution)];
}

/** Whether the scope's own query finds the source's row. */
function throughKey(scope: Scope, source: Source, resolution: Resolution): Expr {
  const query = resolveAlone(scope, resolution);
  const key = scope.entity.primaryColumns.length > 0 ? scope.entity.primaryColumns : scope.entity.columns;
  query.where.push(
    ...equalColumns(
      source,
      key.map((column) => ({ near: column, far: column })),
      query.sources[0]!,
    ),
  );
  return exists({ ...query, select: [integer(1)] });
}

function resolveAlone({ fragment, node }: Omit<Scope, "entity">, resolution: Resolution): Query {
  const aliases = new AliasScope(resolution, undefined, EVERY_ROW);
  resolveSelect(resolverOf(fragment, aliases), node);
  return aliases.query;
}

/** A scope's value is the server's, so a wrong one is a plain `TOError`, and is not shown. */
function resolverOf(fragment: Fragment, aliases: AliasScope): Resolver {
  return new Resolver(aliases, fragment, SCOPE_BAG, (name) => ({
    error: (problem) =>
      new TOError(
        `${fragment.label}: Parameter :${name}: ${withoutValue(problem).replace(/\.?$/, ".")} Give it with toMan.scoped({ ${name} }), or the scopeParams option.`,
      ),
  }));
}
