import { isProperty } from "../../declaration/registry";
import type { Row } from "../../dialects/drivers/driver";
import { TOQueryError } from "../../errors/errors";
import type { ClassWrites } from "../../plan/class-writes";
import type { EntityImage } from "../../plan/read/entity-image";
import type { Field, ValueField } from "../../resolve/classes/read-model";
import type { Column } from "../../resolve/model/entity-model";
import type { Values } from "../../support/objects";
import { withFieldOptions } from "../../values/decode";
import { tokenOfKey } from "../read/keyed-rows";
import { Loader } from "../read/loader";
import type { Write } from "./write";
import type { WriteRun } from "./write-run";

// Bringing a TO in line with its row.

/** A write, with its root row's key in exact form. */
export interface Written<W extends Write = Write> {
  readonly write: W;
  readonly key: Row;
}

/** What a field reads from a stored row. `loaded` is that row's entity after `@AfterLoad`, under `listeners: true`. */
export function shownValue(
  field: ValueField,
  column: Column,
  image: EntityImage,
  row: Row,
  loaded: object | undefined,
): unknown {
  const isLoaded = loaded && !column.isVirtual && isProperty(field.declaration);
  const value = isLoaded ? ((column.getEntityValue(loaded) as unknown) ?? null) : image.valueOf(row, column);
  const convert = withFieldOptions(undefined, field.options);
  return convert ? convert(value) : value;
}

/**
 * Reads the fields again that are more than a column of the row, where `isStale` says so. One that the class cannot read
 * now, because its query leaves the row out or needs a parameter that a write does not, becomes undefined.
 */
export async function reread<W extends Write>(
  run: WriteRun,
  writes: ClassWrites,
  written: readonly Written<W>[],
  isStale: (write: W, field: Field) => boolean,
  derived: readonly Field[] = writes.shown.derived,
): Promise<void> {
  const stale =
    derived.length === 0 ? [] : written.filter(({ write }) => derived.some((field) => isStale(write, field)));
  if (stale.length === 0) return;
  const { params } = stale[0]!.write;
  const { scope } = run.call;
  const loaded = new Map<unknown, object[]>();
  let tokens: unknown[] = [];
  try {
    const plan = writes.outline.model.twin && writes.reread().for([params, undefined, scope]);
    if (plan) {
      tokens = stale.map(({ key }) => tokenOfKey(plan, key));
      const loader = new Loader(run.session, { plans: run.call.plans, params, scope, withDeleted: false });
      await loader.loadKeys(plan, new Map(stale.map(({ key }, i) => [tokens[i], key])), loaded);
      await loader.complete();
    }
  } catch (error) {
    if (!(error instanceof TOQueryError)) throw error;
    loaded.clear();
  }
  stale.forEach(({ write }, i) => {
    const fresh = loaded.get(tokens[i])?.[0] as Values | undefined;
    for (const field of derived) if (isStale(write, field)) run.set(write.to, field.name, fresh?.[field.name]);
  });
}
