import { describeValue } from "../../errors/describe";
import { TOQueryError } from "../../errors/errors";
import type { WriteKind } from "../../plan/write/row-change";
import { isTree } from "../../resolve/model/foreign-keys";
import type { MaybeAsync } from "../../support/maybe-async";
import { applyWrites } from "./apply";
import { blameConstraint } from "./broken-constraints";
import { about } from "./failures";
import { firstOfEachPlan } from "./groups";
import { isHeard, mayBeHeard } from "./hooks/audience";
import { explainMiss } from "./locate";
import { prepareChange, prepareInsert, type Write, type WriteCall } from "./write";
import { allOrNothing, setField, WriteRun } from "./write-run";

// The write calls of a manager.

export function changeOne(call: WriteCall, kind: WriteKind, to: object): MaybeAsync<void> {
  const write = prepareChange(call, kind, to, "");
  const { direct, targets } = write.plan;
  if (!direct || (call.caller.dataSource.subscribers.length > 0 && isHeard(write))) return perform(call, [write]);
  const bound = direct.bind(write.args);
  const [{ version }] = targets;
  return call.caller.run("write", (session) => {
    const done = (matched: number): MaybeAsync<void> => {
      if (matched !== 1) return explainMiss(session, write, matched);
      if (version) setField(session, to, version.field, version.advance(write.values[version.field]));
    };
    let matched: MaybeAsync<number>;
    try {
      matched = session.change(bound);
    } catch (error) {
      return blameConstraint(session, write, error);
    }
    return typeof matched === "number"
      ? done(matched)
      : matched.then(done, (error) => blameConstraint(session, write, error));
  });
}

export function insertOne(call: WriteCall, to: object): MaybeAsync<void> {
  const write = prepareInsert(call, to, "");
  const { rule, mayLeaveScope, relations } = write.plan;
  if (isHeard(write) || rule || mayLeaveScope || relations.length > 0 || isTree(write.writes.entity))
    return perform(call, [write]);
  // One statement writes, so there is nothing to roll back.
  return call.caller.run("write", async (session) => {
    const run = new WriteRun(call, session, true);
    await applyWrites(run, [write]);
    run.finish();
  });
}

export function changeMany(call: WriteCall, kind: WriteKind, tos: Iterable<object>): MaybeAsync<void> {
  return perform(
    call,
    prepareEach(`${kind}TOs`, tos, (to, path) => prepareChange(call, kind, to, path)),
  );
}

export function insertMany(call: WriteCall, tos: Iterable<object>): MaybeAsync<void> {
  return perform(
    call,
    prepareEach("insertTOs", tos, (to, path) => prepareInsert(call, to, path)),
  );
}

export function listOfTOs(method: string, tos: Iterable<object>): object[] {
  if (typeof tos === "object" && tos !== null && Symbol.iterator in tos) return [...tos];
  throw new TOQueryError(`${method} takes an array of TOs, not ${describeValue(tos)}.`);
}

export function prepareEach<T>(method: string, tos: Iterable<object>, prepare: (to: object, path: string) => T): T[] {
  const seen = new Set<object>();
  const prepared: T[] = [];
  listOfTOs(method, tos).forEach((to, i) => {
    // The same instance again would only conflict with its own version.
    if (seen.size === seen.add(to).size) return;
    const path = `[${i}]`;
    prepared.push(about(path, () => prepare(to, path)));
  });
  return prepared;
}

function perform(call: WriteCall, writes: readonly Write[]): MaybeAsync<void> {
  if (writes.length === 0) return;
  const kinds = firstOfEachPlan(writes).map((i) => writes[i]!);
  return allOrNothing(call, kinds.some(mayBeHeard), (run) => {
    run.mayBeStale ||= kinds.length > 1 || (writes.length > 1 && run.singly);
    return applyWrites(run, writes);
  });
}
