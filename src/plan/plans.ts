import type { TOClass } from "../declaration/types";
import type { Lock } from "../dialects/dialect";
import { nameOfAddressing, type Addressing } from "../resolve/classes/addressing";
import { ClassSource } from "../resolve/classes/class-source";
import { resolveRead, type ReadModel } from "../resolve/classes/read-model";
import { findFaults } from "../resolve/classes/validate";
import { Resolution } from "../resolve/model/resolution";
import { BoundedCache } from "../support/bounded-cache";
import { ClassWrites } from "./class-writes";
import { PlanCache, type Compile } from "./plan-cache";
import { isReadAfterLoad } from "./read/after-load";
import { compileFind, type FindPlan } from "./read/find-plan";
import { compileFindMany, compileRef, type KeyedPlan } from "./read/keyed-plan";
import { compileList, type ListPlan, type ListShape } from "./read/list-plan";
import type { RefReader } from "./read/reader";
import { Variants, type Planned } from "./sql/plans-by-value-kind";
import type { Planning } from "./sql/sql-writer";
import { compileKeys, type KeysPlan } from "./write/keys-plan";

const ADDRESSINGS_KEPT = 32;

/** The plans of one DataSource. A class's fixed plans last as long as the class; the others share a bounded cache. */
export class Plans {
  private readonly classes = new WeakMap<object, ClassPlans>();
  private readonly shapes = new PlanCache();
  private classCount = 0;
  private latest: ClassPlans | undefined;

  constructor(readonly planning: Planning) {}

  known(cls: unknown): ClassPlans | undefined {
    // Calls come in runs of one class, and a comparison is cheaper than a lookup.
    const { latest } = this;
    return latest && latest.source.cls === cls ? latest : (this.latest = this.classes.get(cls as object));
  }

  of(cls: TOClass): ClassPlans {
    let plans = this.known(cls);
    if (!plans || plans.isOutdated) {
      // A fault behind a ref shows at once, and not only when the data first leads there.
      findFaults(this.planning.catalog, [cls], "reading").throwIfAny();
      this.classes.set(cls, (plans = new ClassPlans(this, new ClassSource(cls), `${this.classCount++}:`)));
    }
    return plans;
  }

  shaped<P extends Planned>(key: string, compile: Compile<P>): Variants<P> {
    return this.shapes.get(key, compile);
  }
}

export class ClassPlans {
  private readonly planning: Planning;
  private readonly hearsLoad: boolean | undefined;
  private plainFind: Variants<FindPlan> | undefined;
  private ownWrites: ClassWrites | undefined;
  private readonly addressed = new BoundedCache<ClassWrites>(ADDRESSINGS_KEPT);
  private readModel: ReadModel | undefined;

  constructor(
    private readonly plans: Plans,
    readonly source: ClassSource,
    private readonly prefix: string,
  ) {
    this.planning = plans.planning;
    this.hearsLoad = source.listeners ? isReadAfterLoad(this.model) : undefined;
  }

  /** A subscriber may be added or removed at any time. */
  get isOutdated(): boolean {
    return this.hearsLoad !== undefined && this.hearsLoad !== isReadAfterLoad(this.model);
  }

  /** For looking at, where no statement is made. */
  get model(): ReadModel {
    return (this.readModel ??= resolveRead(this.source, this.resolution()));
  }

  get writes(): ClassWrites {
    return (this.ownWrites ??= new ClassWrites(this.plans, this.model, this.prefix));
  }

  writesAt(addressing: Addressing): ClassWrites {
    const name = nameOfAddressing(addressing);
    return (
      this.addressed.get(name) ??
      this.addressed.set(name, new ClassWrites(this.plans, this.model, this.prefix + name, addressing))
    );
  }

  find(lock?: Lock): Variants<FindPlan> {
    if (!lock && this.plainFind) return this.plainFind;
    const compile: Compile<FindPlan> = (kindOf) => compileFind(this.planning, this.source, lock, kindOf);
    return lock ? this.plans.shaped(`${this.prefix}find ${lock}`, compile) : (this.plainFind = new Variants(compile));
  }

  findMany(keyNames: readonly string[]): Variants<KeyedPlan> {
    return this.plans.shaped(`${this.prefix}many ${keyNames.join()}`, (kindOf) =>
      compileFindMany(this.planning, this.source, keyNames, kindOf),
    );
  }

  ref({ field, ref, selection }: RefReader, withDeleted: boolean): Variants<KeyedPlan> {
    return this.plans.shaped(`${this.prefix}ref ${withDeleted} ${field} ${selection?.key ?? ""}`, (kindOf) =>
      compileRef(this.planning, ref, { withDeleted, kindOf }, selection),
    );
  }

  /** `key` tells the shape from every other shape of this class. */
  list(key: string, shape: () => ListShape): Variants<ListPlan> {
    return this.plans.shaped(`${this.prefix}list ${key}`, (kindOf) =>
      compileList(this.planning, this.source, shape(), kindOf),
    );
  }

  /** The keys of the rows that a query's update or delete is for. */
  keys(key: string, shape: () => ListShape): Variants<KeysPlan> {
    return this.plans.shaped(`${this.prefix}keys ${key}`, (kindOf) =>
      compileKeys(this.planning, this.writes.outline.model, shape(), kindOf),
    );
  }

  private resolution(): Resolution {
    return new Resolution(this.planning.catalog);
  }
}
