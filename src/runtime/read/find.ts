import type { TOClass } from "../../declaration/types";
import type { Lock } from "../../dialects/dialect";
import { requestError } from "../../errors/blame";
import { describeValue } from "../../errors/describe";
import { TONotFoundError, TONotUniqueError, TOQueryError } from "../../errors/errors";
import { suggest } from "../../errors/suggest";
import type { EncodedRow } from "../../plan/sql/row-table";
import { LIMITS } from "../../support/limits";
import { andThen, type MaybeAsync } from "../../support/maybe-async";
import { isArray, isDate, isPlainObject, overlaid, type Values } from "../../support/objects";
import type { Caller } from "../connection/caller";
import { describeKey } from "./describe-key";
import { findInBatch } from "./find-batches";
import { encodeKey, tokenOfKey } from "./keyed-rows";
import { Loader, loadRows } from "./loader";

const LOCKS: readonly Lock[] = ["pessimistic_read", "pessimistic_write"];

/** The id as named values. What `params` supplies is no part of it, and cannot be overridden through it. */
function keyOf(className: string, idNames: readonly string[], id: unknown, params: Values | undefined): Values {
  if (idNames.length !== 1 || typeof id === "object" || id === undefined)
    return composedKey(className, idNames, id, params);
  // A computed key in a literal would be several times slower.
  const key: Record<string, unknown> = {};
  key[idNames[0]!] = id;
  return key;
}

function composedKey(className: string, idNames: readonly string[], id: unknown, params: Values | undefined): Values {
  const refuse = (problem: string): never => {
    throw requestError(className, "The id is missing or incomplete.", `${className}: ${problem}`);
  };
  const open = idNames.length === 1 ? idNames : idNames.filter((name) => !Object.hasOwn(params ?? {}, name));
  const isHolder =
    typeof id === "object" &&
    id !== null &&
    !isDate(id) &&
    !isArray(id) &&
    !ArrayBuffer.isView(id) &&
    open.some((name) => name in id);
  if (isHolder || (isPlainObject(id) && open.length !== 1))
    return Object.fromEntries(open.map((name) => [name, (id as Values)[name]]));
  if (id === undefined && idNames.length > 0) refuse(`The id is undefined. Give a value for :${open.join(", :")}.`);
  if (open.length > 1)
    refuse(
      `The id fragment has several parameters. Pass { ${open.join(", ")} } as the id, or supply all but one in params.`,
    );
  if (open.length === 0 && id !== undefined && id !== null)
    throw new TOQueryError(
      `${className}: The id ${describeValue(id)} would be ignored: the id fragment has no parameter that params leaves open.`,
    );
  return open.length === 0 ? {} : { [open[0]!]: id };
}

function notUnique(
  className: string,
  names: readonly string[],
  key: Values,
  params: Values | undefined,
): TONotUniqueError {
  return new TONotUniqueError(
    `${className}: Several rows match ${describeKey(names, key, params)}. Make the id fragment pick one row.`,
  );
}

function checkCount(
  count: number,
  orFail: boolean,
  className: string,
  names: readonly string[],
  key: Values,
  params: Values | undefined,
): void {
  if (count > 1) throw notUnique(className, names, key, params);
  if (count === 0 && orFail)
    throw new TONotFoundError(`${className}: No row matches ${describeKey(names, key, params)}.`);
}

export function find(
  caller: Caller,
  cls: TOClass,
  id: unknown,
  params: Values | undefined,
  lock: Lock | undefined,
  orFail: boolean,
): MaybeAsync<object | null> {
  const { plans, scopeValues: scope } = caller;
  const classPlans = plans.of(cls);
  const { name } = classPlans.source;
  if (lock !== undefined && !LOCKS.includes(lock))
    throw new TOQueryError(`${name}: Unknown lock ${describeValue(lock)}.${suggest(String(lock), LOCKS)}`);
  const variants = classPlans.find(lock);
  const { idNames } = variants.base;
  const key = keyOf(name, idNames, id, params);
  const values = params ? overlaid(params, key) : key;
  const args = [values, undefined, scope];
  const { statement, reader } = variants.for(args);
  const bound = statement.bind(args);
  if (caller.binding.batchFinds && !lock && !caller.runner) {
    const check = (count: number): void => checkCount(count, orFail, name, idNames, key, params);
    const batched = findInBatch(caller, classPlans, { key, params, check, bound, reader });
    if (batched) return batched;
  }
  return caller.run("read", (session) => {
    if (lock && !session.runner.isTransactionActive)
      throw new TOQueryError(`${name}: A lock lasts until its transaction ends. Call findTO inside transaction().`);
    return andThen(session.rows(bound), (rows): MaybeAsync<object | null> => {
      if (rows.length !== 1) checkCount(rows.length, orFail, name, idNames, key, params);
      if (rows.length === 0) return null;
      if (reader.isFlat) return reader.hydrate(rows[0]!);
      return andThen(
        loadRows(session, { plans, params: values, scope, withDeleted: false }, reader, rows),
        ([to]) => to!,
      );
    });
  });
}

export async function findMany(
  caller: Caller,
  cls: TOClass,
  given: Iterable<unknown>,
  params: Values | undefined,
): Promise<(object | null)[]> {
  const { plans, scopeValues: scope } = caller;
  const classPlans = plans.of(cls);
  const { name } = classPlans.source;
  const variants = classPlans.find();
  const { idNames } = variants.base;
  if (typeof given !== "object" || given === null || !(Symbol.iterator in given))
    throw requestError(name, `findTOs takes an array of ids, not ${describeValue(given)}.`);
  const ids = [...given];
  if (ids.length > LIMITS.listLength) throw requestError(name, `findTOs takes at most ${LIMITS.listLength} ids.`);
  const keys = ids.map((id) => (id === null ? undefined : keyOf(name, idNames, id, params)));
  const sample = keys.find(Boolean);
  if (!sample) return keys.map(() => null);

  const plan = classPlans.findMany(Object.keys(sample)).for([overlaid(params ?? {}, sample), undefined, scope]);
  const wanted = new Map<unknown, EncodedRow>();
  const tokens = keys.map((key) => {
    if (!key) return undefined;
    const encoded = encodeKey(plan, key);
    const token = tokenOfKey(plan, encoded);
    wanted.set(token, encoded);
    return token;
  });
  const loaded = new Map<unknown, object[]>();
  await caller.run("read", async (session) => {
    const loader = new Loader(session, { plans, params, scope, withDeleted: false });
    await loader.loadKeys(plan, wanted, loaded);
    for (let i = 0; plan.mayMissKeys && i < keys.length; i++) {
      if (!keys[i] || loaded.get(tokens[i])?.length) continue;
      const args = [overlaid(params ?? {}, keys[i]!), undefined, scope];
      const { statement, reader } = variants.for(args);
      loaded.set(tokens[i], loader.hydrate(reader, await session.rows(statement.bind(args))));
    }
    await loader.complete();
  });
  return tokens.map((token, i) => {
    const found = loaded.get(token) ?? [];
    if (found.length > 1) throw notUnique(name, idNames, keys[i]!, params);
    return found[0] ?? null;
  });
}
