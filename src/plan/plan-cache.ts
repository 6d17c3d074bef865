import type { ResolveOptions } from "../resolve/model/resolution";
import { BoundedCache } from "../support/bounded-cache";
import { Variants, type Planned } from "./sql/plans-by-value-kind";
import { Statement } from "./sql/statement";

const PLACES = 2_000;
/** A plan holds its resolved tree, so its memory goes with its text: a place stands for about 20 kB. */
const TEXT_IN_PLACE = 400;

export type Compile<P> = (kindOf: ResolveOptions["kindOf"]) => P;

/** The plans whose number has no bound of its own, since requests choose their shapes. It is bounded by their size. */
export class PlanCache {
  private readonly shapes = new BoundedCache<unknown>(PLACES);

  get<P extends Planned>(key: string, compile: Compile<P>): Variants<P> {
    return (this.shapes.get(key) as Variants<P> | undefined) ?? this.add(key, compile);
  }

  private add<P extends Planned>(key: string, compile: Compile<P>): Variants<P> {
    let size = 0;
    const variants: Variants<P> = new Variants((kindOf) => {
      const plan = compile(kindOf);
      size += (key.length + sqlLength(plan)) / TEXT_IN_PLACE;
      // Each further variant makes the entry larger.
      if (kindOf) this.shapes.set(key, variants, size);
      return plan;
    });
    this.shapes.set(key, variants, size);
    return variants;
  }
}

/** By descriptors, so that a statement that a getter makes on demand is not made here. */
function sqlLength(plan: object): number {
  return Object.values(Object.getOwnPropertyDescriptors(plan)).reduce(
    (length, { value }) => length + (value instanceof Statement ? value.outline.length : 0),
    0,
  );
}
