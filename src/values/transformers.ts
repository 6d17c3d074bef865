import { inspect } from "node:util";
import type { FieldTransformer } from "../declaration/types";
import { describeValue, messageOf } from "../errors/describe";
import { mismatch, Mismatch } from "../errors/mismatch";
import type { Column } from "../resolve/model/entity-model";
import { isBigint, type Kind, type ValueType } from "../resolve/model/value-type";
import { isDate } from "../support/objects";
import { toBoolean, toFloat, toTimestamp, WHOLE_NUMBER } from "./coerce";
import { sameValue, storedForms } from "./stored-forms";

const MISPRINT = /\[object Object\]|^undefined$/;
const WHOLE = { depth: null, maxArrayLength: null, maxStringLength: null };

/** A column's transformers, from the entity's side to the database's. */
export function transformersOf(column: Column | undefined): FieldTransformer[] {
  return [column?.transformer ?? []].flat();
}

/** Transformers in a row, from the caller's side to the database's. */
export class TransformerChain {
  private probed: { sample: unknown } | undefined;

  constructor(
    private readonly transformers: readonly FieldTransformer[],
    private readonly type: ValueType,
    private readonly exactNumbersAsText: boolean,
  ) {}

  from(stored: unknown): unknown {
    return this.transformers.reduceRight((value, transformer) => transformer.from(value), stored);
  }

  to(value: unknown): unknown {
    if (this.transformers.length === 0) return value;
    let stored: unknown;
    try {
      stored = this.transformers.reduce((outer, transformer) => transformer.to(outer), value);
    } catch (error) {
      throw new Mismatch(`its transformer refused it (${messageOf(error)})`, { cause: error });
    }
    if (typeof stored === "string" && typeof value === "object") refuseMisprint(stored, value);
    const forms = storedForms(stored, this.type);
    return forms ? (forms.candidates.find((form) => this.readsAs(form, value)) ?? forms.otherwise) : stored;
  }

  private readsAs(stored: unknown, value: unknown): boolean {
    try {
      return sameValue(this.from(stored), value);
    } catch {
      return false;
    }
  }

  /** What the transformers make of an ordinary stored value. Nothing else tells their type. */
  get sample(): unknown {
    if (!this.probed) {
      this.probed = { sample: undefined };
      try {
        this.probed.sample = this.from(storedSample(this.type, this.exactNumbersAsText));
      } catch {
        // A transformer that takes only its own output, such as a cipher, stays of unknown type.
      }
    }
    return this.probed.sample;
  }

  /** Converts request text to the type that the transformers expect. */
  parse(text: string): unknown {
    const { sample } = this;
    if (typeof sample === "number") return toFloat(text);
    if (typeof sample === "boolean") return toBoolean(text);
    if (typeof sample === "bigint") return WHOLE_NUMBER.test(text) ? BigInt(text) : mismatch("an integer", text);
    if (isDate(sample)) return toTimestamp(text);
    return typeof sample === "object" && sample !== null ? (this.revive(text) ?? text) : text;
  }

  /** A value object, such as a Decimal, whose JSON form is its stored form. */
  revive(json: unknown): unknown {
    try {
      const revived = this.from(this.type.kind === "timestamp" ? toTimestamp(json) : json);
      const isSame =
        JSON.stringify(revived) === JSON.stringify(json) ||
        (this.type.kind === "decimal" && Number(String(revived)) === Number(json));
      return isSame ? revived : undefined;
    } catch {
      return undefined;
    }
  }
}

/** JSON takes a value object's class from it, and the transformer then prints what is left. */
function refuseMisprint(stored: string, value: unknown): void {
  const misprint = MISPRINT.exec(stored)?.[0];
  if (misprint && !inspect(value, WHOLE).includes(misprint))
    throw new Mismatch(
      `its transformer gave ${describeValue(stored)}. Pass the object that it reads, or give that object's class a toJSON() that returns the stored form`,
    );
}

function storedSample({ kind, column }: ValueType, exactNumbersAsText: boolean): unknown {
  if (exactNumbersAsText && (kind === "decimal" || (column && isBigint(column)))) return "1";
  const samples: Partial<Record<Kind, unknown>> = {
    integer: 1,
    decimal: 1,
    float: 1,
    string: "1",
    enum: column?.enum?.[0],
    uuid: "00000000-0000-4000-8000-000000000000",
    boolean: true,
    date: "2000-01-01",
    time: "00:00:00",
    timestamp: new Date(0),
    array: [],
  };
  if (!(kind in samples)) throw new Mismatch("no sample");
  return samples[kind];
}
