import type { Row } from "../../dialects/drivers/driver";
import { describeValue } from "../../errors/describe";
import { TOQueryError } from "../../errors/errors";
import { suggest } from "../../errors/suggest";
import type { ClassWrites } from "../../plan/class-writes";
import { compileBoundValue } from "../../plan/sql/bound-value";
import type { WriteKind } from "../../plan/write/row-change";
import { isTree } from "../../resolve/model/foreign-keys";
import { parameterNames } from "../../resolve/model/tree-search";
import type { MaybeAsync } from "../../support/maybe-async";
import { without, type Values } from "../../support/objects";
import { spelt } from "../../support/tokens";
import type { QueryState } from "../read/query-state";
import { applyWrites } from "./apply";
import { mayBeHeard } from "./hooks/audience";
import { assignedElements } from "./relations/elements";
import { selectEach } from "./repeat";
import { prepareChange, writeCall, type Change } from "./write";
import { allOrNothing, type WriteRun } from "./write-run";

/** Updates or deletes a query's rows, each as a write of its own would, and gives their number. */
export function changeMatching(state: QueryState, kind: WriteKind, changes: Values, all: boolean): MaybeAsync<number> {
  const { caller, cls, limit, offset } = state;
  const own = caller.plans.of(cls).writes;
  const args = state.args({ limit, offset });
  const { statement, isNarrowed, keyLookalikes } = state.keysPlan(args);
  if (!isNarrowed && !all)
    throw new TOQueryError(
      `${own.name}: This query has no condition of its own, so it would ${kind} every row. If you mean that, pass { all: true }.`,
    );

  // A parameter of the query's own condition may well be named after a field, and is then no key or value to assign.
  const { assignedNames, conditionNames } = own.outline;
  const isField = (name: string): boolean => own.read.fields.some((field) => field.name === name);
  const keyNames = keyLookalikes.flatMap(({ bag, name }) =>
    (args[bag] as Values | undefined)?.[name] === state.params?.[name] ? [name] : [],
  );
  const params = without(
    state.params,
    [...keyNames, ...assignedNames.filter((name) => !conditionNames.includes(name))].filter(isField),
  );
  const fields = kind === "update" ? checkedFields(own, changes, params) : [];
  const call = writeCall(caller, params);
  const writes = own.byKey(params, fields);
  const bound = statement.bind(args);
  const writeOf = (key: Row): Change => prepareChange(call, kind, changes, "", { writes, anchors: key, params });
  const { length } = writes.entity.primaryColumns;
  // A wrong value is refused whether or not any row matches.
  const sample = writeOf(writes.entity.primaryColumns.map(() => null));
  for (const target of sample.plan.targets)
    for (const { value } of target.assignments) compileBoundValue(value, writes.planning)?.(sample.args);
  for (const assignment of kind === "update" ? sample.plan.relations : []) {
    const parent = { write: sample, key: [], anchors: [], path: assignment.field.name, members: [] };
    assignedElements(writes.relation(assignment), parent);
  }

  return allOrNothing(call, mayBeHeard(sample), async (run) => {
    if (isTree(writes.entity)) await run.takeTurn(writes.entity);
    const keys = new Map(
      (await run.session.rows(bound)).map((row) => [spelt(row.slice(0, length)), row.slice(0, length)]),
    );
    const matching = await writable(run, [...keys.values()].filter((key) => !key.includes(null)).map(writeOf));
    run.mayBeStale = true;
    if (!run.singly && sample.plan.address) await applyWrites(run, matching);
    // One delete may take a later row with it.
    else
      for (const write of matching) await applyWrites(run, kind === "delete" ? await writable(run, [write]) : [write]);
    return matching.length;
  });
}

/** The writes whose rows the write fragment's own conditions let through. */
async function writable(run: WriteRun, writes: readonly Change[]): Promise<Change[]> {
  const found = writes.length > 0 ? await selectEach(run, writes[0]!.plan.locator, writes) : [];
  return writes.filter((_, i) => found[i]!.length > 0);
}

function checkedFields({ name, outline, read }: ClassWrites, changes: Values, params: Values | undefined): string[] {
  const refuse = (problem: string): never => {
    throw new TOQueryError(`${name}: ${problem}`);
  };
  const owned = outline.model.relations.filter(({ ref }) => ref.owned).map(({ field }) => field.name);
  const assigned = outline.assignedNames.filter(
    (field) => read.fields.some((one) => one.name === field) && !owned.includes(field),
  );
  const fields = Object.keys(changes).filter((field) => changes[field] !== undefined);
  for (const field of fields) {
    if (owned.includes(field)) refuse(`update cannot give the same owned ${field} to many rows. Use updateTOs.`);
    if (!assigned.includes(field))
      refuse(
        `update takes the fields that write assigns, and ${describeValue(field)} is none.${suggest(field, assigned)}`,
      );
    if (outline.conditionNames.includes(field) && params && Object.hasOwn(params, field))
      refuse(`update cannot set ${field}, since params gives it as a condition of the write.`);
  }
  const computes = outline.model.assignments.some(
    ({ value }) => !parameterNames([value]).some((one) => assigned.includes(one.split(".", 1)[0]!)),
  );
  if (fields.length === 0 && !computes) refuse(`update was given nothing to set.${suggest("", assigned)}`);
  return fields;
}
