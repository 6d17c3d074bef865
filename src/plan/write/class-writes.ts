import type { ReadModel } from "../../resolve/classes/read-model";
import { resolveWrite, type WriteModel } from "../../resolve/classes/write-model";
import type { Column, Entity } from "../../resolve/model/entity-model";
import { hasSubscriber } from "../../resolve/model/listeners";
import { Resolution, type ResolveOptions } from "../../resolve/model/resolution";
import type { Compile } from "../plan-cache";
import { compileByPrimaryKey, type KeyedPlan } from "../read/keyed-plan";
import { Variants, type Planned } from "../sql/plans-by-value-kind";
import type { Repeatable } from "../sql/repeatable";
import type { Planning } from "../sql/sql-writer";
import type { Args } from "../sql/statement";
import { compileInsert, type InsertPlan, type InsertShape } from "./insert-plan";
import type { WriteKind } from "./row-change";
import { compileScopeCheck } from "./scope-guards";
import { shownColumns } from "./shown-columns";
import { StoredRow } from "./stored-row";
import { WriteOutline } from "./write-outline";
import { compileWrite, type WritePlan } from "./write-plan";

/** The write plans of one class. */
export class ClassWrites {
  readonly outline: WriteOutline;
  readonly name: string;
  readonly entity: Entity;
  readonly shown: ReturnType<typeof shownColumns>;
  /** Whether the class has been checked for listeners that it passes by. */
  hasWritten = false;
  private fullUpdate: Variants<WritePlan> | undefined;

  constructor(
    readonly planning: Planning,
    readonly read: ReadModel,
    private readonly cached: <P extends Planned>(key: string, compile: Compile<P>) => Variants<P>,
  ) {
    const model = this.resolve(undefined);
    this.outline = new WriteOutline(model);
    this.name = read.source.name;
    this.entity = model.root.entity;
    this.shown = shownColumns(model);
  }

  change(kind: WriteKind, skipped: readonly number[]): Variants<WritePlan> {
    const isFull = kind === "update" && skipped.length === 0;
    if (isFull && this.fullUpdate) return this.fullUpdate;
    const compile: Compile<WritePlan> = (kindOf) => compileWrite(this.planning, this.resolve(kindOf), kind, skipped);
    return isFull ? (this.fullUpdate = new Variants(compile)) : this.cached(`${kind} ${skipped.join()}`, compile);
  }

  insert(shape: InsertShape): Variants<InsertPlan> {
    const isHeard = hasSubscriber(this.entity, "Insert");
    return this.cached(
      `insert ${isHeard} ${shape.skipped.join()} ${shape.blank.join()} ${shape.supplied.join()}`,
      (kindOf) => compileInsert(this.planning, this.resolve(kindOf), shape),
    );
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
    const { planning, read } = this;
    return resolveWrite(read.source, new Resolution(planning.catalog, { kindOf }), read);
  }
}
