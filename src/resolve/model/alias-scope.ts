import { getOrCreate } from "../../support/objects";
import { discriminatorValues, isMandatory, linkOf, type ColumnPair, type Entity, type Relation } from "./entity-model";
import type { Expr, Query, Source } from "./query-tree";
import type { Resolution } from "./resolution";
import { call, columnOf, compareExact, emptyQuery, exists, integer, isNull, text, TRUE } from "./tree-nodes";

/** Which hidden rows a select sees all the same. */
export interface Sight {
  readonly deleted: boolean;
  readonly outOfScope: boolean;
}

/** The aliases of one select, and the joins that its from clause and its paths need. */
export class AliasScope {
  readonly aliases = new Map<string, Source>();
  /** A root with no alias, whose properties are named bare. */
  bare: Source | undefined;
  /** By their text, so that a subquery in `group by` is the one in the select list. */
  readonly subqueries = new Map<string, Expr>();
  private readonly followed = new Map<Source, Map<Relation, Source>>();
  /** The source whose `on` is being resolved: nothing can be joined after it yet. */
  private pending: Source | undefined;

  constructor(
    readonly resolution: Resolution,
    readonly outer?: AliasScope,
    readonly sight: Sight = outer?.sight ?? { deleted: resolution.options.withDeleted ?? false, outOfScope: false },
    readonly query: Query = emptyQuery(),
  ) {}

  /** Whether a row of the entity may be there and not be seen. */
  hides(entity: Entity): boolean {
    const { deleted, outOfScope } = this.sight;
    return (!deleted && !!entity.deleteDateColumn) || (!outOfScope && this.resolution.catalog.scopes.covers(entity));
  }

  find(alias: string): Source | undefined {
    return this.aliases.get(alias) ?? this.outer?.find(alias);
  }

  aliasNames(): string[] {
    return [...this.aliases.keys(), ...(this.outer?.aliasNames() ?? [])];
  }

  /** Adds an entity as a root, or joined by `on` alone. */
  addEntity(entity: Entity, alias: string, join: "inner" | "left", on?: (source: Source) => Expr[]): Source {
    const source = this.createSource(entity, alias, join);
    source.on.push(...this.resolveOn(source, on));
    this.query.sources.push(source);
    return source;
  }

  /** Joins along a relation. */
  addRelation(
    parent: Source,
    relation: Relation,
    alias: string,
    join: "inner" | "left",
    on?: (source: Source) => Expr[],
    whole = !on,
    optional = join === "left",
  ): Source {
    const { pairs, junction } = linkOf(relation);
    const via = { parent, relation, whole };
    const source = this.createSource(relation.inverseEntityMetadata, alias, join, via, optional);
    source.on.push(...this.resolveOn(source, on));
    if (junction) {
      const narrowed = source.on.length > 0;
      const between = this.createSource(junction.entity, `${alias}_link`, join);
      between.on.push(...equalColumns(parent, pairs, between));
      source.on.unshift(...equalColumns(between, junction.pairs, source));
      // Otherwise each link to a row that `on` rejects would give a row of nulls.
      if (join === "left" && narrowed)
        between.on.push(exists({ ...emptyQuery(), select: [integer(1)], sources: [source] }));
      this.query.sources.push(between);
    } else {
      source.on.unshift(...equalColumns(parent, pairs, source));
    }
    this.query.sources.push(source);
    return source;
  }

  /** Follows a to-one relation, with one join for each distinct path. */
  follow(parent: Source, relation: Relation): Source {
    if (this.outer && !this.owns(parent)) return this.outer.follow(parent, relation);
    const joined = this.query.sources.find(
      ({ via }) => via?.whole && via.parent === parent && via.relation === relation,
    );
    if (joined) return joined;
    if (parent !== this.pending && parent.join !== "lookup") {
      const mandatory = !parent.optional && isMandatory(relation, true) && !this.hides(relation.inverseEntityMetadata);
      // Even a mandatory relation is left-joined: given an inner join, MariaDB starts a sorted page from the
      // smaller table and sorts everything. A condition on the joined table still makes it an inner one.
      return this.addRelation(parent, relation, relation.propertyName, "left", undefined, true, !mandatory);
    }
    return getOrCreate(
      getOrCreate(this.followed, parent, () => new Map<Relation, Source>()),
      relation,
      () => {
        const source = this.createSource(relation.inverseEntityMetadata, relation.propertyName, "lookup", {
          parent,
          relation,
          whole: true,
        });
        source.on.unshift(...equalColumns(parent, linkOf(relation).pairs, source));
        return source;
      },
    );
  }

  private owns(source: Source): boolean {
    if (source.join === "lookup") return this.owns(source.via!.parent);
    return source === this.pending || this.query.sources.includes(source);
  }

  /** Resolves conditions on a source that nothing can be joined to. */
  resolveOn(source: Source, on: ((source: Source) => Expr[]) | undefined): Expr[] {
    if (!on) return [];
    this.pending = source;
    try {
      return on(source);
    } finally {
      this.pending = undefined;
    }
  }

  /** Every table of every statement comes from here, with all the conditions that hide rows of it. */
  private createSource(
    entity: Entity,
    alias: string,
    join: Source["join"],
    via?: Source["via"],
    optional = join !== "inner",
  ): Source {
    const source: Source = {
      entity,
      alias: this.resolution.alias(alias, entity),
      join,
      optional,
      via,
      on: [],
    };
    const { deleteDateColumn } = entity;
    if (deleteDateColumn && !this.sight.deleted) source.on.push(isNull(columnOf(source, deleteDateColumn)));
    source.on.push(...typeConditions(source, entity));
    if (!this.sight.outOfScope) source.on.push(...this.resolution.catalog.scopes.conditionsOn(source, this.resolution));
    return source;
  }
}

export function equalColumns(near: Source, pairs: readonly ColumnPair[], far: Source): Expr[] {
  return pairs.map((pair) => compareExact("=", columnOf(far, pair.far), columnOf(near, pair.near)));
}

/** Keeps a source to the rows of a single-table child. */
export function typeConditions(source: Source, entity: Entity): Expr[] {
  const types = discriminatorValues(entity)?.map((value) => text(value));
  return types ? [call("inValues", [columnOf(source, entity.discriminatorColumn!), ...types], TRUE.type)] : [];
}
