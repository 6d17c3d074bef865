import type { TOClass } from "../../declaration/types";
import type { BoundSql, Row } from "../../dialects/drivers/driver";
import { describeValue } from "../../errors/describe";
import { TOConflictError, TONotFoundError, TONotUniqueError, TOQueryError } from "../../errors/errors";
import type { ClassPlans } from "../../plan/plans";
import type { Planning } from "../../plan/sql/sql-writer";
import type { WriteKind } from "../../plan/write/row-change";
import type { Target, WritePlan } from "../../plan/write/write-plan";
import { andThen, type MaybeAsync } from "../../support/maybe-async";
import { isPlainObject, type Values } from "../../support/objects";
import { assignsBlank } from "../../values/blanks";
import type { Caller } from "../connection/caller";
import type { Session } from "../connection/session";
import { transact } from "../connection/transaction";
import { describeKey } from "../read/describe-key";
import { tokenOf } from "../read/loader";
import { changeWithEvents, hasListeners } from "./subscribers";

/** One TO on its way to the database. */
export interface Write {
  readonly to: object;
  readonly plan: WritePlan;
  readonly values: Values;
  readonly planning: Planning;
}

export function plansOfInstance(caller: Caller, to: unknown): ClassPlans {
  const { plans } = caller.engine;
  return plans.known((to as object | undefined)?.constructor) ?? plans.of(classOf(to));
}

function classOf(to: unknown): TOClass {
  if (typeof to !== "object" || to === null || isPlainObject(to) || Array.isArray(to)) {
    const advice = isPlainObject(to) ? " Turn a plain object into a TO with fromJSON(Cls, body)." : "";
    throw new TOQueryError(`Expected an instance of a TO class, but got ${describeValue(to)}.${advice}`);
  }
  return (Object.getPrototypeOf(to) as { constructor: TOClass }).constructor;
}

export function prepareWrite(caller: Caller, kind: WriteKind, to: object, params: Values | undefined): Write {
  const plans = plansOfInstance(caller, to);
  const { values, skipped } = plans.outline.gather(to, params, kind);
  const plan = plans.write(kind, skipped).for([values]);
  if (Object.isFrozen(to) && plan.targets.some(({ version }) => version)) throw frozen(plan.className);
  return { to, values, plan, planning: caller.engine.planning };
}

/** Raised before the write, as afterwards the caller would see a failure where the row has changed. */
export function frozen(className: string): TOQueryError {
  return new TOQueryError(`${className}: This TO is frozen, so it cannot take its new key or version. Write a copy.`);
}

export function isOneStatement({ plan, planning }: Write): boolean {
  return plan.direct !== undefined && !hasListeners(planning.dataSource, plan);
}

export function writeOne(caller: Caller, kind: WriteKind, to: object, params: Values | undefined): MaybeAsync<void> {
  const write = prepareWrite(caller, kind, to, params);
  if (isOneStatement(write)) {
    const bound = write.plan.direct!.bind([write.values]);
    return caller.run("write", (session) =>
      andThen(runDirect(session, write, bound), (targets) => advanceVersions(session, write, targets)),
    );
  }
  return caller.run("write", async (session) => {
    const targets = await transact(session, { joinable: hasListeners(caller.dataSource, write.plan) }, () =>
      runLocated(session, write),
    );
    advanceVersions(session, write, targets);
  });
}

/** Gives the rows that were changed. */
export function runDirect(session: Session, write: Write, bound: BoundSql): MaybeAsync<readonly Target[]> {
  const { plan } = write;
  return andThen(session.change(bound), (matched) =>
    matched === 1 ? plan.targets : explainMiss(session, write, matched),
  );
}

async function explainMiss(session: Session, write: Write, matched: number): Promise<never> {
  const { plan, values } = write;
  if (matched > 1) throw notUnique(write);
  const [root] = plan.targets;
  const exists = root.version && (await session.rows(plan.locator.bind([values]))).length > 0;
  throw exists ? conflict(write, root) : notFound(write);
}

/** Needs a transaction around it. Gives the rows that were changed. */
export async function runLocated(session: Session, write: Write): Promise<readonly Target[]> {
  const { plan, values } = write;
  const rows = await session.rows(plan.locator.bind([values]));
  const keyOf = (target: Target, row: Row): unknown[] => target.key.map((position) => row[position]);
  const [row] = rows;
  if (!row) throw notFound(write);
  if (new Set(rows.map((other) => tokenOf(plan.targets.flatMap((target) => keyOf(target, other))))).size > 1)
    throw notUnique(write);

  const present = plan.targets.filter((target) => !keyOf(target, row).includes(null) || refuseAbsent(write, target));
  for (const target of present) {
    const matched = await changeWithEvents(session, write, target, row);
    if (matched > 1) throw notUnique(write);
    if (matched === 0) throw target.version ? conflict(write, target) : notFound(write);
  }
  return present;
}

/** A TO that read blanks from an absent row may write them back. Any other value has nowhere to go. */
function refuseAbsent({ plan, values }: Write, { assignments, change }: Target): false {
  const lost = assignments.find((assignment) => !assignsBlank(assignment, values));
  if (!lost) return false;
  throw new TONotFoundError(
    `${plan.className}: ${lost.written} cannot be set, because the row with ${describeKey(plan.idNames, values, undefined)} has no ${change.source.entity.name}.`,
  );
}

/** Refreshes the TO's versions, and has them restored if the enclosing transaction is rolled back. */
export function advanceVersions(session: Session, { to, values }: Write, targets: readonly Target[]): void {
  const fields = to as Record<string, unknown>;
  for (const { version } of targets) {
    if (!version) continue;
    const before = fields[version.field];
    fields[version.field] = version.advance(values[version.field]);
    session.onRollback(() => (fields[version.field] = before));
  }
}

function notFound({ plan, values }: Write): TONotFoundError {
  return new TONotFoundError(`${plan.className}: No row matches ${describeKey(plan.idNames, values, undefined)}.`);
}

function notUnique({ plan, values }: Write): TONotUniqueError {
  return new TONotUniqueError(
    `${plan.className}: Several rows match ${describeKey(plan.idNames, values, undefined)}. Make the id fragment pick one row.`,
  );
}

function conflict({ plan, values }: Write, { version, change }: Target): TOConflictError {
  const stale = `${version!.field} ${describeValue(values[version!.field])}`;
  return new TOConflictError(
    `${plan.className}: The ${change.source.entity.name} for ${describeKey(plan.idNames, values, undefined)} has changed since ${stale} was read. Read it again, and repeat the change.`,
  );
}
