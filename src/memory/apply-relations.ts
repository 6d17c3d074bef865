import { Mismatch } from "../errors/mismatch";
import type { AssignedRelation } from "../plan/assigned-relation";
import { sameColumn, type Column } from "../resolve/model/entity-model";
import type { Parameter } from "../resolve/model/query-tree";
import type { Values } from "../support/objects";
import { spelt } from "../support/tokens";
import { relatedIn, setColumn, setRelated, valueIn } from "../values/entity-columns";
import { assignedValue } from "../values/entity-values";
import type { Application } from "./apply";
import { isDeleted, isNarrowed } from "./entity-graph";

/** Gives a loaded entity's relation the entities that the field names. It throws a `Mismatch`. */
export function planRelation(
  application: Application,
  assigned: AssignedRelation,
  value: unknown,
  entity: object,
  path: string,
): void {
  const { relation, ref, keys } = assigned;
  const { query, main } = assigned.nested.model;
  if (ref.where || isNarrowed(query))
    throw new Mismatch("its rows are chosen by a condition that only a database can test. Write the TO with updateTO");
  const loaded = [relatedIn(entity, relation) ?? []].flat() as object[];
  const { target, parentEntityMetadata } = main.entity;
  const isRead = (one: object): boolean =>
    !isDeleted(one, relation.inverseEntityMetadata) &&
    (!parentEntityMetadata || typeof target !== "function" || one instanceof target);

  const related = assigned.listOf(value).flatMap((given, i) => {
    const here = ref.many ? `${path}[${i}]` : path;
    const find = (): object => {
      const named = assigned.keyOf(given);
      const key =
        named &&
        keys[named.which]!.map(({ column, parameter }) => ({
          column,
          value: keyValue(assigned, parameter, column, named.values),
        }));
      const known =
        key &&
        loaded.find((one) => key.every(({ column, value: part }) => spelt([valueIn(one, column)]) === spelt([part])));
      if (known && !ref.owned) return known;
      if (ref.owned) return planOwned(application, assigned, given as object, here, known, key);
      if (
        !key ||
        !relation.inverseEntityMetadata.primaryColumns.every((part) =>
          key.some(({ column }) => sameColumn(column, part)),
        )
      )
        throw new Mismatch("only a database can find its row, since it is not loaded and has no primary key here");
      return holding(relation.inverseEntityMetadata.create(undefined, { fromDeserializer: true }) as object, key);
    };
    return application.attempt(here, "", find) ?? [];
  });
  if (ref.owned && new Set(related).size < related.length) throw new Mismatch("a row is given twice");
  const all = [...new Set([...related, ...loaded.filter((one) => !isRead(one))])];
  application.steps.push(() => setRelated(entity, relation, ref.many ? all : (all[0] ?? null)));
}

type Key = readonly { readonly column: Column; readonly value: unknown }[];

function keyValue({ parent }: AssignedRelation, parameter: Parameter, column: Column, values: Values): unknown {
  return assignedValue(
    { op: "parameter", parameter, type: parameter.type, key: parameter.name },
    column,
    values,
    parent.planning,
  );
}

function holding(entity: object, key: Key): object {
  for (const { column, value } of key) setColumn(entity, column, value);
  return entity;
}

function planOwned(
  application: Application,
  assigned: AssignedRelation,
  to: object,
  path: string,
  known: object | undefined,
  key: Key | undefined,
): object {
  if (!known && key?.some(({ column }) => column.isGenerated))
    throw new Mismatch(
      `its key is not that of one of the entity's ${assigned.name}. Load them with it, or leave the key out for a new one`,
    );
  if (application.met.size === application.met.add(to).size) throw new Mismatch("this row is given twice");
  const writes = assigned.writesOf(to);
  const entity = known ?? holding(writes.entity.create() as object, key ?? []);
  application.plan(writes, to, entity, path, assigned.nestedParams(writes, application.params));
  return entity;
}
