import type { Binder } from "../../dialects/dialect";
import type { BoundSql, Columns } from "../../dialects/drivers/driver";
import type { Values } from "../../support/objects";
import type { Conversion } from "../../values/conversion";

/** A call's sets of values, by bag. */
export type Args = readonly (Values | readonly unknown[] | undefined)[];

/** A hole in a statement's text. */
export type Slot =
  | { readonly kind: "value"; readonly read: (args: Args, now: Date) => unknown; readonly readsClock?: boolean }
  /** Text that depends on the values, as a list's does. `specimen` writes it for one null. */
  | {
      readonly kind: "text";
      readonly write: (args: Args, binder: Binder) => string;
      readonly specimen: (binder: Binder) => string;
    }
  /** A literal that QueryBuilder must not see, because it would rewrite it. */
  | { readonly kind: "literal"; readonly text: string };

type ValueSlot = Extract<Slot, { kind: "value" }>;

const SLOT_MARK = /:toman_slot_(\d+)/;
const NO_CLOCK = new Date(0);

export function slotMark(index: number): string {
  return `:toman_slot_${index}`;
}

/** SQL that is ready to run, and the way to its values. */
export class Statement {
  private readonly parts: (string | Exclude<Slot, { kind: "literal" }>)[];
  private readonly readsClock: boolean;
  /** Present where the text is the same for all values. */
  private readonly fixed: { readonly sql: string; readonly slots: readonly ValueSlot[] } | undefined;

  constructor(
    markedSql: string,
    slots: readonly Slot[],
    private readonly conversion: Conversion,
    readonly columns?: Columns,
  ) {
    this.parts = markedSql.split(SLOT_MARK).map((part, i) => {
      if (i % 2 === 0) return part;
      const slot = slots[Number(part)]!;
      return slot.kind === "literal"
        ? (conversion.dialect.quote(slot.text) ?? { kind: "value", read: () => slot.text })
        : slot;
    });
    this.readsClock = slots.some((slot) => slot.kind === "value" && slot.readsClock);
    if (this.parts.every((part) => typeof part === "string" || part.kind === "value")) {
      const order: ValueSlot[] = [];
      const sql = this.assemble((slot) => this.placeholder(order.push(slot as ValueSlot) - 1));
      this.fixed = { sql, slots: order };
    }
  }

  /** The text with each value's placeholder, and `:...list` for a list. */
  get outline(): string {
    let count = 0;
    return this.assemble((slot) => (slot.kind === "value" ? this.placeholder(count++) : ":...list"));
  }

  /** How many values it takes. Undefined where that depends on them. */
  get width(): number | undefined {
    return this.fixed?.slots.length;
  }

  /** For a statement with a `width`: its text where `before` values come ahead of its own. */
  textAfter(before: number): string {
    return this.assemble(() => this.placeholder(before++));
  }

  /** For a statement with a `width`. */
  pushValues(args: Args, now: Date, values: unknown[]): void {
    const { slots } = this.fixed!;
    for (let i = 0; i < slots.length; i++) values.push(slots[i]!.read(args, now));
  }

  bind(args: Args): BoundSql {
    const { fixed, columns } = this;
    const now = this.readsClock ? new Date() : NO_CLOCK;
    if (fixed) {
      const { slots, sql } = fixed;
      const values = new Array<unknown>(slots.length);
      for (let i = 0; i < slots.length; i++) values[i] = slots[i]!.read(args, now);
      return { sql, values, columns, reusable: true };
    }
    const values: unknown[] = [];
    const binder: Binder = { add: (value) => this.placeholder(values.push(value) - 1), reusable: true, around: [] };
    const sql = this.write(args, binder, now);
    const around = binder.around!.length > 0 ? binder.around : undefined;
    return { sql, values, columns, reusable: binder.reusable, around };
  }

  /** The text as a part of a larger statement, whose binder takes the values. */
  write(args: Args, binder: Binder, now: Date): string {
    return this.assemble((slot) =>
      slot.kind === "value" ? binder.add(slot.read(args, now)) : slot.write(args, binder),
    );
  }

  /** A text that a database can prepare, made with no values. */
  specimen(binder: Binder): string {
    return this.assemble((slot) => (slot.kind === "value" ? binder.add(null) : slot.specimen(binder)));
  }

  private placeholder(index: number): string {
    return this.conversion.driver.createParameter(`p${index}`, index);
  }

  private assemble(fill: (slot: Exclude<Slot, { kind: "literal" }>) => string): string {
    const filled = this.conversion.dialect.reusesPlaceholders ? new Map<Slot, string>() : undefined;
    let sql = "";
    for (const part of this.parts) {
      const text = typeof part === "string" ? part : (filled?.get(part) ?? fill(part));
      if (typeof part !== "string") filled?.set(part, text);
      sql += text;
    }
    return sql;
  }
}
