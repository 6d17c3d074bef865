import { noteReadInPart } from "../../declaration/partial";
import type { TOClass } from "../../declaration/types";
import type { Row } from "../../dialects/drivers/driver";
import { TONotUniqueError } from "../../errors/errors";
import type { KeyedPlan } from "../../plan/read/keyed-plan";
import type { Reader, RefReader } from "../../plan/read/reader";
import type { EncodedRow } from "../../plan/sql/row-table";
import type { MaybeAsync } from "../../support/maybe-async";
import { getOrCreate } from "../../support/objects";
import { tokenOf } from "../../support/tokens";
import type { Session } from "../connection/session";
import { fillAfterLoad, type Unheard } from "./fill-after-load";
import { fillRefs, type Filling } from "./fill-refs";
import { fetchKeyed, tokenOfKey, type KeyedRows, type Keys, type LoadContext } from "./keyed-rows";

/** A parent that waits for one of its refs. */
interface Waiting {
  readonly to: object;
  readonly key: readonly unknown[] | undefined;
}

/** All that one call knows of one `@Ref` field. */
interface RefState {
  readonly reader: RefReader;
  waiting: Waiting[];
  readonly loaded: Map<unknown, object[]>;
}

/** All that one call knows of one class, read with one selection. */
interface Reading {
  readonly instances: Map<unknown, object>;
  readonly refs: Map<string, RefState>;
}

/** The rows that a loader needs next. */
export interface Need {
  readonly plan: KeyedPlan;
  readonly keys: Keys;
  take(found: KeyedRows): void;
}

/** Turns rows into TOs, with all their refs. */
export function loadRows(
  session: Session,
  context: LoadContext,
  reader: Reader,
  rows: readonly Row[],
): MaybeAsync<object[]> {
  if (reader.isFlat) return hydrateAll(reader, rows);
  const loader = new Loader(session, context);
  const tos = loader.hydrate(reader, rows);
  return loader.complete().then(() => tos);
}

export function hydrateAll({ hydrate }: Reader, rows: readonly Row[]): object[] {
  const tos = new Array<object>(rows.length);
  for (let i = 0; i < rows.length; i++) tos[i] = hydrate(rows[i]!);
  return tos;
}

/** Loads refs level by level, with one statement for each field, and one instance for each class and key. */
export class Loader {
  private readonly readings = new Map<TOClass, Map<string, Reading>>();
  private readonly unheard: Unheard[] = [];
  private readonly fillings: Filling[] = [];
  private readonly due = new Set<RefState>();

  constructor(
    private readonly session: Session,
    private readonly context: LoadContext,
  ) {}

  hydrate(reader: Reader, rows: readonly Row[]): object[] {
    const { cls, identity, hydrate, refs, afterLoad } = reader;
    if (!identity && reader.isFlat) return hydrateAll(reader, rows);
    const instances = identity && this.readingOf(cls, reader).instances;
    const states = refs.map((ref) =>
      getOrCreate(this.readingOf(ref.owner, reader).refs, ref.field, () => ({
        reader: ref,
        waiting: [],
        loaded: new Map(),
      })),
    );
    const only = identity?.length === 1 ? identity[0]! : undefined;
    const tos = rows.map((row) => {
      const token =
        only !== undefined && typeof row[only] !== "object"
          ? row[only]
          : identity && tokenOf(identity.map((position) => row[position]));
      let to = instances?.get(token);
      if (to) return to;
      to = hydrate(row);
      instances?.set(token, to);
      const heard = afterLoad?.(row);
      if (heard) this.unheard.push({ to, row, afterLoad: heard });
      for (let i = 0; i < refs.length; i++) {
        const { isFor, keyOf } = refs[i]!;
        if (!isFor || isFor(row)) states[i]!.waiting.push({ to, key: keyOf(row) });
      }
      return to;
    });
    for (const state of states) if (state.waiting.length > 0) this.due.add(state);
    return tos;
  }

  /** Adds the TOs of each key to `loaded`, under the key's token. */
  async loadKeys(plan: KeyedPlan, keys: Keys, loaded: Map<unknown, object[]>): Promise<void> {
    this.sort(plan, keys, await fetchKeyed(this.session, this.context, plan, keys), loaded);
  }

  /** Fills all that a row alone does not give. */
  async complete(): Promise<void> {
    for (let need; (need = this.nextNeed());)
      need.take(await fetchKeyed(this.session, this.context, need.plan, need.keys));
    if (this.unheard.length > 0) await fillAfterLoad(this.session, this.unheard);
    fillRefs(this.fillings);
  }

  /** The next ref to load. Its rows may make further ones due. */
  nextNeed(): Need | undefined {
    const [state] = this.due;
    if (!state) return undefined;
    this.due.delete(state);
    const { reader, waiting, loaded } = state;
    const { plans, params, scope, withDeleted } = this.context;
    state.waiting = [];
    const plan = plans.of(reader.owner).ref(reader, withDeleted).for([params, undefined, scope]);
    const keys = new Map<unknown, EncodedRow>();
    const tokens = waiting.map(({ key }) => {
      if (!key) return undefined;
      // A path gives one value for each part. A key gives its one value to each use of it.
      const encoded = reader.ref.route
        ? key
        : plan.parts.map(({ encode, takesStored }) => (takesStored ? key[1] : encode(key[0])));
      const token = tokenOfKey(plan, encoded);
      if (!loaded.has(token)) keys.set(token, encoded);
      return token;
    });
    const take = (found: KeyedRows): void => {
      this.sort(plan, keys, found, loaded);
      waiting.forEach(({ to }, i) => this.fill(reader, to, loaded.get(tokens[i]) ?? []));
    };
    return { plan, keys, take };
  }

  private sort({ reader }: KeyedPlan, keys: Keys, { rows, tokens }: KeyedRows, loaded: Map<unknown, object[]>): void {
    const tos = this.hydrate(reader, rows);
    for (const token of keys.keys()) loaded.set(token, []);
    // A key's rows often come together, and then share a lookup.
    for (let i = 0, group; i < tos.length; i++) {
      if (!group || tokens[i] !== tokens[i - 1]) group = loaded.get(tokens[i])!;
      group.push(tos[i]!);
    }
  }

  private readingOf(cls: TOClass, { selectionKey }: Reader): Reading {
    const bySelection = getOrCreate(this.readings, cls, () => new Map<string, Reading>());
    return getOrCreate(bySelection, selectionKey, () => ({ instances: new Map(), refs: new Map() }));
  }

  private fill(reader: RefReader, to: object, found: object[]): void {
    const { field, ref, hasSetter } = reader;
    if (!ref.many && found.length > 1) {
      throw new TONotUniqueError(
        `${reader.owner.name}.${field}: ${found.length} rows of ${ref.target.name} match, but the field holds one.`,
      );
    }
    if (ref.owned && reader.selection) noteReadInPart(found);
    const value = reader.toValues ? reader.toValues(found) : ref.many ? found.slice() : (found[0] ?? null);
    this.fillings.push({ to, field, hasSetter, value });
  }
}
