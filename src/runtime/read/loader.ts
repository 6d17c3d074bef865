import { noteReadInPart } from "../../declaration/partial";
import type { TOClass } from "../../declaration/types";
import type { Row } from "../../dialects/drivers/driver";
import { TONotUniqueError } from "../../errors/errors";
import type { Plans } from "../../plan/plans";
import type { KeyedPlan } from "../../plan/read/keyed-plan";
import type { Reader, RefReader } from "../../plan/read/reader";
import type { EncodedRow } from "../../plan/sql/row-table";
import type { MaybeAsync } from "../../support/maybe-async";
import { getOrCreate, type Values } from "../../support/objects";
import { tokenOf } from "../../support/tokens";
import { decodeInteger } from "../../values/column-shape";
import type { Session } from "../connection/session";
import { fillAfterLoad, type Unheard } from "./fill-after-load";
import { fillRefs, type Filling } from "./fill-refs";

/** What a call's refs share with it. */
export interface LoadContext {
  readonly plans: Plans;
  readonly params: Values | undefined;
  readonly scope: Values | undefined;
  readonly withDeleted: boolean;
}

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
  async loadKeys(
    plan: KeyedPlan,
    keys: ReadonlyMap<unknown, EncodedRow>,
    loaded: Map<unknown, object[]>,
  ): Promise<void> {
    if (keys.size === 0) return;
    const tokens = [...keys.keys()];
    const { byInteger, link } = plan;
    const rows = await this.session.rows(
      plan.statement.bind([this.context.params, { rows: byInteger ? tokens : [...keys.values()] }, this.context.scope]),
    );
    const tos = this.hydrate(plan.reader, rows);
    for (const token of tokens) loaded.set(token, []);
    for (let i = 0; i < rows.length; i++) {
      const value = rows[i]![link];
      loaded.get(byInteger ? decodeInteger(value) : tokens[Number(value) - 1])!.push(tos[i]!);
    }
    const unmatched = plan.overNoRows ? tokens.filter((token) => loaded.get(token)!.length === 0) : [];
    if (unmatched.length === 0) return;
    const empty = await this.session.rows(plan.overNoRows!.bind([this.context.params, undefined, this.context.scope]));
    for (const token of unmatched) loaded.set(token, this.hydrate(plan.reader, empty));
  }

  /** Fills all that a row alone does not give. */
  async complete(): Promise<void> {
    const fillings: Filling[] = [];
    // A set's iteration also reaches what is added to it on the way.
    for (const state of this.due) {
      this.due.delete(state);
      await this.loadRef(state, fillings);
    }
    if (this.unheard.length > 0) await fillAfterLoad(this.session, this.unheard);
    fillRefs(fillings);
  }

  private readingOf(cls: TOClass, { selectionKey }: Reader): Reading {
    const bySelection = getOrCreate(this.readings, cls, () => new Map<string, Reading>());
    return getOrCreate(bySelection, selectionKey, () => ({ instances: new Map(), refs: new Map() }));
  }

  private async loadRef(state: RefState, fillings: Filling[]): Promise<void> {
    const { reader, waiting, loaded } = state;
    const { plans, params, scope, withDeleted } = this.context;
    const { field, ref, hasSetter } = reader;
    state.waiting = [];
    const plan = plans.of(reader.owner).ref(reader, withDeleted).for([params, undefined, scope]);
    const wanted = new Map<unknown, EncodedRow>();
    const tokens = waiting.map(({ key }) => {
      if (!key) return undefined;
      // A path gives one value for each part. A key gives its one value to each use of it.
      const encoded = ref.route
        ? key
        : plan.parts.map(({ encode, takesStored }) => (takesStored ? key[1] : encode(key[0])));
      const token = plan.byInteger ? decodeInteger(encoded[0]) : tokenOf(encoded);
      if (!loaded.has(token)) wanted.set(token, encoded);
      return token;
    });
    await this.loadKeys(plan, wanted, loaded);

    waiting.forEach(({ to }, i) => {
      const found = loaded.get(tokens[i]) ?? [];
      if (!ref.many && found.length > 1) {
        throw new TONotUniqueError(
          `${reader.owner.name}.${field}: ${found.length} rows of ${ref.target.name} match, but the field holds one.`,
        );
      }
      if (ref.owned && reader.selection) noteReadInPart(found);
      const value = reader.toValues ? reader.toValues(found) : ref.many ? found.slice() : (found[0] ?? null);
      fillings.push({ to, field, hasSetter, value });
    });
  }
}
