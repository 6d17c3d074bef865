import { randomUUID } from "node:crypto";
import type { TOClass } from "../../declaration/types";
import type { Row } from "../../dialects/drivers/driver";
import { describeValue } from "../../errors/describe";
import { TOQueryError } from "../../errors/errors";
import type { ClassWrites } from "../../plan/class-writes";
import type { ClassPlans, Plans } from "../../plan/plans";
import type { Args } from "../../plan/sql/statement";
import { refuseInsert, type InsertPlan } from "../../plan/write/insert-plan";
import type { WriteKind } from "../../plan/write/row-change";
import { LEAVES_SCOPE } from "../../plan/write/scope-guards";
import type { WritePlan } from "../../plan/write/write-plan";
import { typeFieldOf } from "../../resolve/classes/subtypes";
import { ROW_BAG } from "../../resolve/model/resolution";
import { isPlainObject, type Values } from "../../support/objects";
import { assignsBlank } from "../../values/blanks";
import type { Caller } from "../connection/caller";
import { fieldFor, refused } from "./failures";
import { warnOfListeners } from "./hooks/audience";

const NONE: readonly string[] = [];

/** What all the writes of one call share. */
export interface WriteCall {
  readonly caller: Caller;
  readonly plans: Plans;
  readonly params: Values | undefined;
  readonly scope: Values | undefined;
}

/** One run of a statement. */
export interface Subject {
  readonly args: Args;
  /** Where its TO lies in what the caller gave: `[3]`, `lines[2]`, or nothing for the TO itself. */
  readonly path: string;
}

/** One TO on its way to the database. */
interface WriteOf<Kind, Plan> extends Subject {
  readonly kind: Kind;
  readonly plan: Plan;
  readonly writes: ClassWrites;
  readonly to: object;
  readonly values: Values;
  readonly params: Values | undefined;
}

export type Change = WriteOf<WriteKind, WritePlan>;
export type Insert = WriteOf<"insert", InsertPlan>;
export type Write = Change | Insert;

/** Where a write stands in a graph, in place of what the TO and the call would say. */
export interface Placement {
  readonly writes: ClassWrites;
  /** The values of its addressing. */
  readonly anchors: Row;
  readonly params: Values | undefined;
}

export function writeCall(caller: Caller, params: Values | undefined): WriteCall {
  return { caller, plans: caller.plans, params, scope: caller.forCall().scopeValues };
}

export function plansOfInstance(plans: Plans, to: unknown): ClassPlans {
  return plans.known((to as object | undefined)?.constructor) ?? plans.of(classOf(to));
}

function classOf(to: unknown): TOClass {
  if (typeof to !== "object" || to === null || isPlainObject(to) || Array.isArray(to)) {
    const advice = isPlainObject(to) ? " Turn a plain object into a TO with fromJSON(Cls, body)." : "";
    throw new TOQueryError(`Expected an instance of a TO class, but got ${describeValue(to)}.${advice}`);
  }
  return (Object.getPrototypeOf(to) as { constructor: TOClass }).constructor;
}

export function prepareChange(
  call: WriteCall,
  kind: WriteKind,
  to: object,
  path: string,
  placement?: Placement,
): Change {
  const { params } = placement ?? call;
  const { writes } = placement ?? plansOfInstance(call.plans, to);
  if (!writes.hasWritten) warnOfListeners(writes);
  const { values, skipped } = writes.outline.gather(to, params, kind);
  const args = [values, placement?.anchors, call.scope];
  const plan = writes.change(kind, skipped).for(args);
  if (Object.isFrozen(to) && plan.targets.some(({ version, throughEntity }) => version ?? throughEntity))
    throw frozen(writes);
  return { kind, plan, writes, to, values, params, args, path };
}

export function prepareInsert(call: WriteCall, to: object, path: string, placement?: Placement): Insert {
  const { params } = placement ?? call;
  const { writes } = placement ?? plansOfInstance(call.plans, to);
  if (!writes.hasWritten) warnOfListeners(writes);
  if (Object.isFrozen(to)) throw frozen(writes);
  if (writes.read.source.isPolymorphic) checkType(writes, to);
  const { values, skipped } = writes.outline.gather(to, params, "insert");
  const blank = writes.outline.conditionNames.filter((name) => values[name] === undefined || values[name] === null);
  const supplied = params ? Object.keys(values).filter((name) => Object.hasOwn(params, name.split(".", 1)[0]!)) : NONE;
  const drawn = writes.drawn.length > 0 ? writes.drawn.map(() => randomUUID()) : NONE;
  const args = [values, placement?.anchors, call.scope, drawn];
  const plan = writes.insert({ skipped, blank, supplied }).for(args);
  const lost = plan.elsewhere.find((assignment) => !assignsBlank(assignment, values));
  if (lost) refuseInsert(plan.model, lost.written, "is in another row");
  const contested = plan.contested.find(({ agree }) => !agree(args));
  if (contested) throw refused({ writes, path: "" }, fieldFor({ plan }, [contested.column]), LEAVES_SCOPE);
  return { kind: "insert", plan, writes, to, values, params, args, path };
}

/** A new row has its class's type, so a TO that names another would be stored as what it is not. */
function checkType(writes: ClassWrites, to: object): void {
  const field = typeFieldOf(writes.read);
  const shown = field && (to as Values)[field.name];
  if (shown === undefined || shown === null) return;
  const own = writes.entity.discriminatorValue;
  const { transformer } = field!.options;
  if (String(shown) !== String(transformer ? transformer.from(own) : own))
    throw refused(
      { writes, path: "" },
      field!.name,
      `a row of this type needs a subtype of ${writes.name} that writes it`,
    );
}

/** The same run, with a further bag. */
export function withBag({ args, path }: Subject, bag: number, values: Args[number]): Subject {
  const copy = [...args];
  copy[bag] = values;
  return { args: copy, path };
}

/** Raised before the write, as afterwards the caller would see a failure where the row has changed. */
export function frozen({ name }: ClassWrites): TOQueryError {
  return new TOQueryError(`${name}: This TO is frozen, so it cannot take its new key or version. Write a copy.`);
}

/** A run that needs only a row's key. */
export function keySubject(key: Row): Subject {
  return withBag({ args: [], path: "" }, ROW_BAG, key);
}
