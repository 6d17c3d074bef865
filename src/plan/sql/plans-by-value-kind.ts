import type { LooseParameter, ResolveOptions } from "../../resolve/model/resolution";
import type { Kind } from "../../resolve/model/value-type";
import { BoundedCache } from "../../support/bounded-cache";
import { isDate, type Values } from "../../support/objects";
import { WHOLE_NUMBER } from "../../values/coerce";
import type { Args } from "./statement";

const VARIANTS_KEPT = 32;

/** A plan, with the parameters whose values it depends on. */
export interface Planned {
  readonly loose: readonly LooseParameter[];
}

function kindOfValue(value: unknown, numeric: boolean): Kind | undefined {
  if (value === null || value === undefined) return undefined;
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return "integer";
  if (numeric) return typeof value === "string" && WHOLE_NUMBER.test(value) ? "integer" : "float";
  if (isDate(value)) return "timestamp";
  if (ArrayBuffer.isView(value)) return "binary";
  return ({ number: "float", string: "string", boolean: "boolean" } as const)[typeof value as string as "string"];
}

export function kindsIn(args: Args): (parameter: LooseParameter) => Kind | undefined {
  return ({ bag, name, numeric }) => kindOfValue((args[bag] as Values | undefined)?.[name], numeric);
}

/** The plans of one query: nearly always one, but `p.views / :n` needs one for 2 and another for 2.5. */
export class Variants<P extends Planned> {
  readonly base: P;
  private variants: BoundedCache<P> | undefined;

  constructor(private readonly compile: (kindOf: ResolveOptions["kindOf"]) => P) {
    this.base = compile(undefined);
  }

  for(args: Args): P {
    const { base } = this;
    return base.loose.length === 0 ? base : this.variantFor(args);
  }

  private variantFor(args: Args): P {
    const kindOf = kindsIn(args);
    const signature = this.base.loose.map(kindOf).join();
    this.variants ??= new BoundedCache(VARIANTS_KEPT);
    return this.variants.get(signature) ?? this.variants.set(signature, this.compile(kindOf));
  }
}
