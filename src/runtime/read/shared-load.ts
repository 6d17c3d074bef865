import type { Row } from "../../dialects/drivers/driver";
import type { KeyedPlan } from "../../plan/read/keyed-plan";
import type { EncodedRow } from "../../plan/sql/row-table";
import { getOrCreate, groupBy, isDate, isPlainObject } from "../../support/objects";
import { copyOf } from "../../values/decode";
import type { Session } from "../connection/session";
import { fetchKeyed, type KeyedRows, type Keys, type LoadContext } from "./keyed-rows";
import { Loader } from "./loader";

// Several callers share each statement, but no object: each has a loader of its own.

export interface Finder {
  readonly key: EncodedRow;
  readonly token: unknown;
  readonly check: (count: number) => void;
  readonly resolve: (to: object | null) => void;
  readonly reject: (error: unknown) => void;
}

interface Loading {
  readonly finder: Finder;
  readonly loader: Loader;
  readonly to: object;
}

/** Whether it holds an instance of some class, such as pg's interval, which only its parser can make again. */
function defiesCopying(value: unknown): boolean {
  if (typeof value !== "object" || value === null || isDate(value) || Buffer.isBuffer(value)) return false;
  return !(Array.isArray(value) || isPlainObject(value)) || Object.values(value).some(defiesCopying);
}

/** Gives a function that hands out a key's rows, as a copy each time. */
async function fetchShared(
  session: Session,
  context: LoadContext,
  plan: KeyedPlan,
  asked: readonly (readonly [token: unknown, key: EncodedRow])[],
): Promise<(token: unknown) => Row[]> {
  const keys = new Map<unknown, EncodedRow>();
  const repeated = new Set<unknown>();
  for (const [token, key] of asked) if (keys.size === keys.set(token, key).size) repeated.add(token);
  const { rows, tokens } = await fetchKeyed(session, context, plan, keys);
  const byToken = new Map<unknown, Row[]>();
  rows.forEach((row, i) => getOrCreate(byToken, tokens[i], () => []).push(row));
  for (const token of repeated)
    if (defiesCopying(byToken.get(token))) throw new Error("Each caller must read this row for itself.");
  return (token) => byToken.get(token)?.map((row) => row.map(copyOf)) ?? [];
}

/** Calls `step` for each, and leaves out those that fail, whose callers are told. */
function eachApart<T, R>(items: readonly T[], finderOf: (item: T) => Finder, step: (item: T) => R | undefined): R[] {
  const results: R[] = [];
  for (const item of items) {
    try {
      const result = step(item);
      if (result !== undefined) results.push(result);
    } catch (error) {
      finderOf(item).reject(error);
    }
  }
  return results;
}

/** Settles every finder, unless a statement fails or its rows cannot be shared. */
export async function findTogether(
  session: Session,
  context: LoadContext,
  plan: KeyedPlan,
  finders: readonly Finder[],
): Promise<void> {
  const { reader } = plan;
  const rowsOf = await fetchShared(
    session,
    context,
    plan,
    finders.map(({ token, key }) => [token, key]),
  );
  const loadings = eachApart(
    finders,
    (finder) => finder,
    (finder): Loading | undefined => {
      const rows = rowsOf(finder.token);
      if (rows.length !== 1) finder.check(rows.length);
      if (rows.length === 0 || reader.isFlat) return void finder.resolve(rows[0] ? reader.hydrate(rows[0]) : null);
      const loader = new Loader(session, context);
      return { finder, loader, to: loader.hydrate(reader, rows)[0]! };
    },
  );
  // Listeners run last, and for one caller at a time, since they share the connection.
  for (const { finder, loader, to } of await loadRefs(session, context, loadings))
    await loader.complete().then(() => finder.resolve(to), finder.reject);
}

/** Takes the loaders through their refs in step. Gives those that came through. */
async function loadRefs(session: Session, context: LoadContext, all: readonly Loading[]): Promise<Loading[]> {
  const done: Loading[] = [];
  for (let busy = all; busy.length > 0;) {
    const needs = eachApart(
      busy,
      ({ finder }) => finder,
      (loading) => {
        const need = loading.loader.nextNeed();
        return need ? { loading, need } : void done.push(loading);
      },
    );
    busy = [];
    for (const [plan, members] of groupBy(needs, ({ need }) => need.plan)) {
      const rowsOf = await fetchShared(
        session,
        context,
        plan,
        members.flatMap(({ need }) => [...need.keys]),
      );
      const served = eachApart(
        members,
        ({ loading }) => loading.finder,
        ({ loading, need }) => {
          need.take(rowsFor(need.keys, rowsOf));
          return loading;
        },
      );
      busy = busy.concat(served);
    }
  }
  return done;
}

function rowsFor(keys: Keys, rowsOf: (token: unknown) => Row[]): KeyedRows {
  const found: KeyedRows = { rows: [], tokens: [] };
  for (const token of keys.keys())
    for (const row of rowsOf(token)) {
      found.rows.push(row);
      found.tokens.push(token);
    }
  return found;
}
