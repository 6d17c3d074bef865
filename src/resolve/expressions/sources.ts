import { suggest } from "../../errors/suggest";
import type { Name, SourceNode } from "../../language/ast";
import { LIMITS } from "../../support/limits";
import type { Entity } from "../model/entity-model";
import type { Expr, Source } from "../model/query-tree";
import type { Resolver } from "./resolver";

export function findEntity(resolver: Resolver, name: Name): Entity {
  const entities = resolver.resolution.catalog.entities.filter((entity) => !entity.isJunction);
  const matches = entities.filter((entity) => entity.name === name.text);
  if (matches.length > 1)
    resolver.fail(name, `The DataSource has ${matches.length} entities named "${name.text}". Rename one.`);
  if (matches[0]) return matches[0];
  const byTable = entities.find((entity) => entity.tableName === name.text);
  const mend = byTable
    ? ` Did you mean "${byTable.name}"?`
    : suggest(
        name.text,
        entities.map((entity) => entity.name),
      );
  return resolver.fail(name, `Unknown entity "${name.text}".${mend || " The DataSource has no entities."}`);
}

/** Adds one element of a from clause to the resolver's scope. */
export function resolveSource(resolver: Resolver, node: SourceNode): Source {
  const source = addSource(resolver, node);
  // Counted afterwards, because a many-to-many join adds two tables.
  if (resolver.scope.query.sources.length > LIMITS.tablesInQuery)
    resolver.fail(node.target, `A query may join ${LIMITS.tablesInQuery} tables.`);
  return source;
}

function addSource(resolver: Resolver, node: SourceNode): Source {
  const { scope } = resolver;
  const { target, alias, on } = node;
  if (alias && scope.aliases.has(alias.text)) resolver.fail(alias, `The alias "${alias.text}" is declared twice.`);
  if (!alias && (scope.query.sources.length > 0 || target.steps.length > 1))
    resolver.fail(target, "This needs an alias after it.");

  const join = node.join === "left" ? "left" : "inner";
  const name = alias?.text ?? target.steps[0]!.text;
  const declare = (source: Source): Expr[] => {
    if (alias) scope.aliases.set(alias.text, source);
    else scope.bare = source;
    return on ? [resolver.rowCondition(on, "on")] : [];
  };
  if (target.steps.length === 1) {
    const entity = findEntity(resolver, target.steps[0]!);
    if (node.join !== "root" && !on)
      resolver.fail(target, "A join to an entity needs on. Or join along a relation, as in p.album.");
    return scope.addEntity(entity, name, join, declare);
  }
  const place = resolver.place(target);
  const via = place.place === "collection" ? place : place.place === "entity" ? place.via : undefined;
  if (!via) return resolver.fail(target, "Only a relation or an entity can be joined.");
  return scope.addRelation(via.parent, via.relation, name, join, declare, !on);
}
