import { readdressed, type Addressing } from "../resolve/classes/addressing";
import type { ReadModel } from "../resolve/classes/read-model";
import type { RelationAssignment } from "../resolve/classes/relation-assignments";
import { resolveWrite, type WriteModel } from "../resolve/classes/write-model";
import type { Column, Entity, Relation } from "../resolve/model/entity-model";
import { hasSubscriber } from "../resolve/model/listeners";
import { Resolution, type ResolveOptions } from "../resolve/model/resolution";
import { staysInRow } from "../resolve/model/tree-search";
import { getOrCreate, type Values } from "../support/objects";
import { AssignedRelation } from "./assigned-relation";
import type { Compile } from "./plan-cache";
import type { Plans } from "./plans";
import { compileByPrimaryKey, type KeyedPlan } from "./read/keyed-plan";
import { Variants, type Planned } from "./sql/plans-by-value-kind";
import type { Repeatable } from "./sql/repeatable";
import type { Planning } from "./sql/sql-writer";
import type { Args } from "./sql/statement";
import { drawnColumns } from "./write/insert-cells";
import { compileInsert, isSameShape, type InsertPlan, type InsertShape } from "./write/insert-plan";
import { compileProbe, type ProbePlan } from "./write/probe-plan";
import { compileExactRead } from "./write/relation-plan";
import type { WriteKind } from "./write/row-change";
import { compileScopeCheck } from "./write/scope-guards";
import { shownColumns } from "./write/shown-columns";
import { StoredRow } from "./write/stored-row";
import { WriteOutline } from "./write/write-outline";
import { compileWrite, type WritePlan } from "./write/write-plan";

/** The write plans of one class, under one way of addressing its rows. */
export class ClassWrites {
  readonly outline: WriteOutline;
  readonly name: string;
  readonly entity: Entity;
  readonly shown: ReturnType<typeof shownColumns>;
  /** The columns whose UUID toman draws for a new row. */
  readonly drawn: readonly Column[];
  /** Whether a change to other rows, such as links, can take a row out of scope. */
  readonly hasScopeBeyondRow: boolean;
  /** Whether the class has been checked for listeners that it passes by. */
  hasWritten = false;
  private fullUpdate: Variants<WritePlan> | undefined;
  private lastInsert: { shape: InsertShape; isHeard: boolean; plans: Variants<InsertPlan> } | undefined;
  private readonly assigned = new Map<string, AssignedRelation>();
  readonly planning: Planning;

  constructor(
    private readonly plans: Plans,
    readonly read: ReadModel,
    private readonly prefix: string,
    readonly addressing?: Addressing,
  ) {
    this.planning = plans.planning;
    const model = this.resolve(undefined);
    this.outline = new WriteOutline(model);
    this.name = read.source.name;
    this.entity = model.root.entity;
    this.hasScopeBeyondRow = model.root.on.some((condition) => !staysInRow(condition, model.root));
    this.drawn = drawnColumns(this.planning, this.entity);
    this.shown = shownColumns(model);
  }

  cached<P extends Planned>(key: string, compile: Compile<P>): Variants<P> {
    return this.plans.shaped(this.prefix + key, compile);
  }

  /** The same class, addressed in another way. */
  at(addressing: Addressing): ClassWrites {
    return this.plans.of(this.read.source.cls).writesAt(addressing);
  }

  /** The same class with no TO: it finds rows by their primary keys, and `alsoBy`, and has only `params` and `fields`. */
  byKey(
    params: Values | undefined,
    fields: readonly string[],
    back?: Relation,
    alsoBy: readonly Column[] = [],
  ): ClassWrites {
    const { conditionNames } = this.at({ anchored: [] }).outline;
    const byKey = {
      supplied: conditionNames.filter((name) => params !== undefined && Object.hasOwn(params, name)),
      fields: conditionNames.filter((name) => fields.includes(name)),
    };
    return this.at({ anchored: [...this.entity.primaryColumns, ...alsoBy], byKey, back, unversioned: true });
  }

  relation({ field }: RelationAssignment): AssignedRelation {
    const own = this.outline.model.relations.find((one) => one.field.name === field.name)!;
    return getOrCreate(this.assigned, field.name, () => new AssignedRelation(this.plans, this, own));
  }

  probe(isLatest: boolean): Variants<ProbePlan> {
    return this.cached(`probe ${isLatest}`, (kindOf) => compileProbe(this.planning, this.resolve(kindOf), isLatest));
  }

  exactRead(columns: readonly Column[]): Repeatable {
    const key = `exact ${columns.map(({ databaseName }) => databaseName).join()}`;
    return this.cached(key, () => compileExactRead(this.planning, this.entity, columns)).base.statement;
  }

  change(kind: WriteKind, skipped: readonly number[]): Variants<WritePlan> {
    const isFull = kind === "update" && skipped.length === 0;
    if (isFull && this.fullUpdate) return this.fullUpdate;
    const compile: Compile<WritePlan> = (kindOf) => compileWrite(this.planning, this.resolve(kindOf), kind, skipped);
    return isFull ? (this.fullUpdate = new Variants(compile)) : this.cached(`${kind} ${skipped.join()}`, compile);
  }

  insert(shape: InsertShape): Variants<InsertPlan> {
    const isHeard = hasSubscriber(this.entity, "Insert");
    const last = this.lastInsert;
    // The rows of a batch are mostly alike, and a key for the cache would take longer than the row.
    if (last?.isHeard === isHeard && isSameShape(last.shape, shape)) return last.plans;
    const plans = this.cached(
      `insert ${isHeard} ${shape.skipped.join()} ${shape.blank.join()} ${shape.supplied.join()}`,
      (kindOf) => compileInsert(this.planning, this.resolve(kindOf), shape),
    );
    this.lastInsert = { shape, isHeard, plans };
    return plans;
  }

  storedRow(entity: Entity, columns: readonly Column[]): StoredRow {
    const key = `stored ${entity.name} ${columns.map(({ propertyPath }) => propertyPath).join()}`;
    return this.cached(key, () => ({ loose: [], row: new StoredRow(this.planning, entity, columns) })).base.row;
  }

  scopeCheck(entity: Entity, args: Args): Repeatable {
    return this.cached(`scope ${entity.name}`, (kindOf) => compileScopeCheck(this.planning, entity, kindOf)).for(args)
      .statement;
  }

  /** Reads the class's TOs by the primary keys of their written rows. */
  reread(): Variants<KeyedPlan> {
    const { source, query } = this.read;
    const position = query.sources.indexOf(this.outline.model.twin!);
    return this.cached("reread", (kindOf) => compileByPrimaryKey(this.planning, source, position, kindOf));
  }

  private resolve(kindOf: ResolveOptions["kindOf"]): WriteModel {
    const { planning, read, addressing } = this;
    const model = resolveWrite(
      read.source,
      new Resolution(planning.catalog, { kindOf }),
      read,
      addressing !== undefined,
    );
    return addressing ? readdressed(model, addressing) : model;
  }
}
