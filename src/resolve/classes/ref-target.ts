import { parseCondition, parseOrder } from "../../language/parser";
import { Resolver } from "../expressions/resolver";
import { resolveOrder } from "../expressions/select";
import { equalColumns, typeConditions } from "../model/alias-scope";
import { sameTable } from "../model/entity-model";
import type { Parameter, Source } from "../model/query-tree";
import { CLASS_BAG, OWN_BAG } from "../model/resolution";
import { columnOf, compareExact } from "../model/tree-nodes";
import { equalitiesOf, expressionsOf, parametersOf } from "../model/tree-search";
import { resolveId } from "./id";
import type { ReadModel } from "./read-model";
import type { Ref, Route } from "./refs";

// The nested class's side of a @Ref.

/** Restricts the nested class's query to one parent. The parameters returned stand for that parent's key. */
export function restrictToParent(model: ReadModel, ref: Ref): Parameter[] {
  const { query, scope, named } = model;
  const { where, orderBy, route } = ref;
  if (where) query.where.push(new Resolver(scope, where).rowCondition(parseCondition(where), "where"));
  if (orderBy) query.orderBy = resolveOrder(new Resolver(scope, orderBy).naming(named), parseOrder(orderBy));
  return route ? linkToParent(model, ref, route) : keyParameters(model, ref);
}

/** The source of the nested class's query that a route arrives at. */
export function arrivalOf(model: ReadModel, ref: Ref, { entity }: Route): Source {
  const { main, query, source } = model;
  const arrival = sameTable(main.entity, entity)
    ? main.source()
    : query.sources.find((candidate) => sameTable(candidate.entity, entity));
  return arrival ?? ref.fail(`The path leads to ${entity.name}, but ${source.name} reads ${main.entity.name}.`);
}

function linkToParent(model: ReadModel, ref: Ref, route: Route): Parameter[] {
  const { scope, query } = model;
  const { pairs, junction } = route.link;
  const arrival = arrivalOf(model, ref, route);
  query.where.push(...(route.entity === arrival.entity ? [] : typeConditions(arrival, route.entity)));
  const far = junction
    ? scope.addEntity(junction.entity, "link", "inner", (link) => equalColumns(link, junction.pairs, arrival))
    : arrival;
  return pairs.map((pair, i) => {
    const column = columnOf(far, pair.far);
    const key = scope.resolution.parameter({
      bag: OWN_BAG,
      name: String(i),
      type: column.type,
      use: "compared",
      exact: true,
      error: Error,
    });
    query.where.push(compareExact("=", column, key));
    return key.parameter;
  });
}

/** Where the nested class's `id` has several parameters, the key is the one that is compared with a primary key. */
function keyParameters(model: ReadModel, ref: Ref): Parameter[] {
  const { source } = model;
  if (!source.fragment("id")) ref.fail(`A @Ref by key needs an id fragment in ${source.name}.`);
  const condition = resolveId(model, { inFieldTerms: false });
  model.query.where.push(condition);
  const all = parametersOf([condition]);
  const ofPrimaryKey = equalitiesOf([condition]).flatMap(({ subject, value }) =>
    subject.op === "column" && subject.column.isPrimary ? [value] : [],
  );
  const ofFields = all.filter(({ name }) => model.fields.some((field) => field.name === name));
  const key = [all, parametersOf(ofPrimaryKey), ofFields].find(
    (uses) => new Set(uses.map(({ name }) => name)).size === 1,
  )?.[0]?.name;
  if (key === undefined)
    ref.fail(
      `A @Ref by key gives one value, but the id of ${source.name} does not take exactly one. Give @Ref a path.`,
    );
  // As in findTO, the key also stands for its parameter in the read fragment and the fields.
  return parametersOf(expressionsOf(model.query)).filter(({ bag, name }) => bag === CLASS_BAG && name === key);
}
