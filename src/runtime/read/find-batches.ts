import { nextTick } from "node:process";
import type { BoundSql } from "../../dialects/drivers/driver";
import { TOQueryError } from "../../errors/errors";
import type { ClassPlans } from "../../plan/plans";
import type { KeyedPlan } from "../../plan/read/keyed-plan";
import type { Reader } from "../../plan/read/reader";
import { getOrCreate, isDate, overlaid, type Values } from "../../support/objects";
import { Caller } from "../connection/caller";
import { encodeKey, tokenOfKey, type LoadContext } from "./keyed-rows";
import { loadRows } from "./loader";
import { findTogether, type Finder } from "./shared-load";

// The `batchFinds` option: which finds wait for each other, and until when.

/** A find that is ready to run by itself. */
export interface Find {
  readonly key: Values;
  readonly params: Values | undefined;
  readonly bound: BoundSql;
  readonly reader: Reader;
  /** Throws where the call may not end with so many rows. */
  readonly check: (count: number) => void;
}

interface Waiter extends Finder {
  readonly find: Find;
}

/** The finds of this tick, by their plan, and then by all else that they must share. */
const open = new Map<KeyedPlan, Map<string, Waiter[]>>();
/** The classes whose `id` cannot be asked for many keys at once. */
const loners = new WeakSet<ClassPlans>();

function spell(value: unknown): string | undefined {
  if (typeof value === "string") return JSON.stringify(value);
  if (value === null || ["number", "bigint", "boolean", "undefined"].includes(typeof value))
    return `${typeof value} ${value as number}`;
  if (isDate(value)) return `date ${value.getTime()}`;
  const parts = Array.isArray(value) ? value.map(spell) : [undefined];
  return parts.includes(undefined) ? undefined : `[${parts.join()}]`;
}

/** Equal only for equal values. Undefined where one is an object, or a getter that has not been asked. */
function signatureOf(values: Values | undefined): string | undefined {
  if (!values) return "";
  let signature = "";
  for (const name of Object.getOwnPropertyNames(values).sort()) {
    const descriptor = Object.getOwnPropertyDescriptor(values, name)!;
    const spelt = descriptor.get ? undefined : spell(descriptor.value);
    if (spelt === undefined) return undefined;
    signature += `${JSON.stringify(name)}${spelt};`;
  }
  return signature;
}

/** The caller may change its values before the tick ends. */
function snapshot(values: Values | undefined, leftOut: Values = {}): Values | undefined {
  if (!values) return undefined;
  const names = Object.getOwnPropertyNames(values).filter((name) => !Object.hasOwn(leftOut, name));
  return structuredClone(Object.fromEntries(names.map((name) => [name, values[name]])));
}

function planFor(classPlans: ClassPlans, { key, params }: Find, scope: Values | undefined): KeyedPlan | undefined {
  const names = Object.keys(key);
  if (names.length === 0 || loners.has(classPlans)) return undefined;
  try {
    const plan = classPlans.findMany(names).for([params ? overlaid(params, key) : key, undefined, scope]);
    return plan.mayMissKeys ? undefined : plan;
  } catch (error) {
    if (!(error instanceof TOQueryError)) throw error;
    loners.add(classPlans);
    return undefined;
  }
}

/** Undefined where the find must run by itself. */
export function findInBatch(caller: Caller, classPlans: ClassPlans, find: Find): Promise<object | null> | undefined {
  const { plans, scopeValues: scope, binding } = caller;
  const [ofParams, ofScope] = [signatureOf(find.params), signatureOf(scope)];
  if (ofParams === undefined || ofScope === undefined || Object.values(find.key).includes(null)) return undefined;
  const plan = planFor(classPlans, find, scope);
  if (!plan) return undefined;
  const key = encodeKey(plan, find.key);
  if (!plan.byInteger && !key.every((value) => plans.planning.dialect.rowTables!.carries(value))) return undefined;

  const batches = getOrCreate(open, plan, () => new Map<string, Waiter[]>());
  const signature = `${binding.prepared} ${ofParams} ${ofScope}`;
  const waiters = getOrCreate(batches, signature, () => {
    // A ref that uses the id's parameters then fails the shared load, and each call runs with its own.
    const context = { plans, params: snapshot(find.params, find.key), scope: snapshot(scope), withDeleted: false };
    // It was outside a transaction when it was made, whatever the option would say later.
    const outside = new Caller(caller.dataSource, { ...binding, entityManager: undefined }, undefined);
    // After the promises of this tick, so that calls which awaited a settled one are in time.
    queueMicrotask(() =>
      nextTick(() => {
        batches.delete(signature);
        if (batches.size === 0) open.delete(plan);
        void send(outside, context, plan, waiters);
      }),
    );
    return [];
  });
  return new Promise((resolve, reject) => {
    waiters.push({ find, key, token: tokenOfKey(plan, key), check: find.check, resolve, reject });
  });
}

async function send(caller: Caller, context: LoadContext, plan: KeyedPlan, waiters: readonly Waiter[]): Promise<void> {
  try {
    if (waiters.length > 1) return await caller.run("read", (session) => findTogether(session, context, plan, waiters));
  } catch {
    // One row may have failed the statement, and only its own caller should hear of that.
  }
  for (const { find, resolve, reject } of waiters) sendAlone(caller, context, find).then(resolve, reject);
}

async function sendAlone(caller: Caller, context: LoadContext, find: Find): Promise<object | null> {
  return caller.run("read", async (session) => {
    const rows = await session.rows(find.bound);
    find.check(rows.length);
    const params = overlaid(context.params ?? {}, find.key);
    return (await loadRows(session, { ...context, params }, find.reader, rows))[0] ?? null;
  });
}
