import { internalClass } from "../declaration/registry";
import type { TOClass } from "../declaration/types";
import { mismatch } from "../errors/mismatch";
import type { Ref } from "../resolve/classes/refs";
import { linkKeys, ownedAddressing, ownedKey, type RelatedKey } from "../resolve/classes/related-keys";
import type { RelationAssignment } from "../resolve/classes/relation-assignments";
import { classForType } from "../resolve/classes/subtypes";
import { holdsForeignKey, sameColumn, uniqueKeys, type Column, type Relation } from "../resolve/model/entity-model";
import { clearedColumns, isSharedColumn } from "../resolve/model/foreign-keys";
import { getOrCreate, isArray, isRecord, without, type Values } from "../support/objects";
import { spelt } from "../support/tokens";
import { isDefault } from "../values/blanks";
import { compileEncoder, type Encoder } from "../values/encode";
import type { ClassWrites } from "./class-writes";
import type { Compile } from "./plan-cache";
import type { ClassPlans, Plans } from "./plans";
import type { Planned, Variants } from "./sql/plans-by-value-kind";
import type { Repeatable } from "./sql/repeatable";
import type { Args } from "./sql/statement";
import {
  compileChildLock,
  compileHold,
  compileJunction,
  compileLookup,
  compileMembers,
  compileVacate,
  type JunctionPlan,
  type RelatedRows,
} from "./write/relation-plan";

/** One of a relation's keys, and the values that hold its fields. */
export interface NamedKey {
  readonly which: number;
  readonly values: Values;
}

/** The plans and keys of one relation that a class assigns. */
export class AssignedRelation {
  readonly relation: Relation;
  readonly ref: Ref;
  readonly name: string;
  /** The keys by which an element may name its row. An owned one has exactly one. */
  readonly keys: readonly RelatedKey[];
  private readonly spellers: readonly (readonly Encoder[])[];
  private readonly owned = new WeakMap<TOClass, ClassWrites>();
  private repointing: TOClass | undefined;

  constructor(
    private readonly plans: Plans,
    readonly parent: ClassWrites,
    readonly assignment: RelationAssignment,
  ) {
    ({ relation: this.relation, ref: this.ref } = assignment);
    this.name = assignment.field.name;
    this.keys = this.ref.owned
      ? [ownedKey(assignment, this.ownedWrites(this.ref.target.cls).outline.model)]
      : linkKeys(assignment, this.nested.model, `${parent.name} cannot be written:`);
    this.spellers = this.keys.map((key) => key.map(({ parameter }) => compileEncoder(parameter, plans.planning)));
  }

  get nested(): ClassPlans {
    return this.plans.of(this.ref.target.cls);
  }

  /** What the field holds, as a list. Null empties a relation. It throws a `Mismatch`. */
  listOf(value: unknown): readonly unknown[] {
    const { options } = this.assignment.field;
    if (value === null || isDefault(value, options)) return [];
    const given = options.transformer ? options.transformer.to(value) : value;
    if (given === null) return [];
    if (!this.ref.many) return [given];
    return isArray(given)
      ? Array.from(given)
      : given instanceof Set
        ? [...(given as Set<unknown>)]
        : mismatch("an array", given);
  }

  /** The key by which an element names its row, if it has one. It throws a `Mismatch`. */
  keyOf(element: unknown): NamedKey | undefined {
    const { ref, keys } = this;
    const isTO = !ref.isValues && isRecord(element);
    if (element === null || element === undefined || (!isTO && (ref.owned || keys[0]!.length > 1)))
      mismatch(ref.isValues ? "a key" : `a ${ref.target.name}`, element);
    const values = isTO ? element : { [keys[0]![0]!.field]: element };
    const which = keys.findIndex((key) =>
      key.every(({ field }) => values[field] !== undefined && values[field] !== null),
    );
    return which < 0 ? undefined : { which, values };
  }

  /** An owned TO is written through its own class, and a plain object through the ref's, or the subtype that it names. */
  writesOf(to: object): ClassWrites {
    const { cls } = this.ref.target;
    const own =
      to instanceof cls ? (to.constructor as TOClass) : classForType(this.nested.model, (name) => (to as Values)[name]);
    return this.ownedWrites(own);
  }

  /** The call's `params` hold for owned TOs too, but an id or a version among them is the root's. */
  nestedParams({ outline: { model } }: ClassWrites, params: Values | undefined): Values | undefined {
    if (!params) return undefined;
    const key = this.keys[0]!;
    const own = key.filter(({ column }) => key.length === 1 || column.isGenerated).map(({ field }) => field);
    const version = model.fieldReading(model.root, model.root.entity.versionColumn);
    return without(params, version ? [...own, version.name] : own);
  }

  /** A text that equals that of a stored row only if the keys do. Keys that differ here may still be equal to the database. */
  spell(which: number, values: Values): string {
    return spelt(this.keys[which]!.map(({ field }, i) => this.spellers[which]![i]!(values[field])));
  }

  ownedWrites(cls: TOClass): ClassWrites {
    return getOrCreate(this.owned, cls, () => this.plans.of(cls).writesAt(ownedAddressing(this.assignment)));
  }

  /** Sets the related rows' foreign key, by their primary keys, as any other update of theirs. */
  repointWrites(): ClassWrites {
    const { inverseEntityMetadata: entity, inverseRelation } = this.relation;
    const { primaryColumns, name } = entity;
    const listeners = this.ref.target.listeners ?? this.parent.read.source.listeners ?? false;
    const fragments = {
      read: `from ${name} e`,
      id: "1 = 1",
      write: `update ${name} e set e.${inverseRelation!.propertyPath} = null`,
      listeners,
    };
    this.repointing ??= internalClass(this.parent.name, fragments, { key: `e.${primaryColumns[0]!.propertyPath}` });
    const byKey = { supplied: [], fields: [] };
    return this.plans
      .of(this.repointing)
      .writesAt({ anchored: primaryColumns, assigned: clearedColumns(inverseRelation!), byKey });
  }

  members(isLatest: boolean, args: Args): RelatedRows {
    const { planning } = this.plans;
    return this.cached(`members ${isLatest}`, (kindOf) =>
      compileMembers(planning, this.assignment, this.keys, isLatest, kindOf),
    ).for(args).rows;
  }

  lookup(which: number, args: Args): RelatedRows {
    const { relation, ref } = this;
    const key = this.keys[which]!;
    const isNamed = (column: Column): boolean => key.some((part) => sameColumn(part.column, column));
    const isUnique = uniqueKeys(relation.inverseEntityMetadata).some((columns) => columns.every(isNamed));
    // A key that is unique only among siblings is sought among them. A column that the relation shares never changes.
    const within = (column: Column): boolean =>
      !relation.isManyToMany &&
      !holdsForeignKey(relation) &&
      (ref.owned ? !isUnique : isSharedColumn(relation.inverseRelation!, column));
    return this.cached(`lookup ${which}`, (kindOf) =>
      compileLookup(this.plans.planning, relation, key, within, kindOf),
    ).for(args).rows;
  }

  junction(): JunctionPlan {
    return this.cached("junction", () => compileJunction(this.plans.planning, this.relation)).base;
  }

  childLock(): Repeatable {
    return this.cached("child lock", () => compileChildLock(this.plans.planning, this.relation)).base.statement;
  }

  hold(): Repeatable {
    return this.cached("hold", () => compileHold(this.plans.planning, this.parent.entity, this.relation)).base
      .statement;
  }

  vacate(): Repeatable {
    return this.cached("vacate", () => compileVacate(this.plans.planning, this.relation.inverseRelation!)).base
      .statement;
  }

  private cached<P extends Planned>(key: string, compile: Compile<P>): Variants<P> {
    return this.parent.cached(`${this.name} ${key}`, compile);
  }
}
