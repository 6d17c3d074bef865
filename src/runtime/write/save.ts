import { isDeadlock, isDuplicate } from "../../dialects/violations";
import type { ClassWrites } from "../../plan/class-writes";
import { groupBy, type Values } from "../../support/objects";
import { spelt } from "../../support/tokens";
import { applyWrites } from "./apply";
import { about, notFound } from "./failures";
import { reachesListeners } from "./hooks/audience";
import { selectEach } from "./repeat";
import { plansOfInstance, prepareChange, prepareInsert, type Subject, type Write, type WriteCall } from "./write";
import { allOrNothing, DEADLOCK_TRIES, type WriteRun } from "./write-run";

export type Saved = "inserted" | "updated";

/** A TO of which it is not yet known whether it has a row. */
interface Save extends Subject {
  readonly to: object;
  readonly writes: ClassWrites;
  readonly values: Values;
}

export function prepareSave(call: WriteCall, to: object, path: string): Save {
  const { writes } = plansOfInstance(call.plans, to);
  const { values } = writes.outline.gather(to, call.params, "delete");
  return { to, writes, values, path, args: [values, undefined, call.scope] };
}

/**
 * Looks for each row, and then updates or inserts. Looking takes no lock, because on MySQL locks on absent keys deadlock.
 * So a rival may insert first, and its duplicate key then has this start again.
 */
export async function saveAll(call: WriteCall, saves: readonly Save[]): Promise<Map<object, Saved>> {
  if (saves.length === 0) return new Map();
  const isHeard = [...new Set(saves.map(({ writes }) => writes))].some(reachesListeners);
  let lost: { readonly error: unknown; readonly fresh: readonly Save[] } | undefined;
  for (let deadlocks = 0; ;) {
    let outcomes = new Map<object, Saved>();
    let isNested = false;
    try {
      return await allOrNothing(call, isHeard, async (run) => {
        outcomes = new Map();
        isNested = run.updatesDuplicates = run.isNested;
        const isLatest = isNested && lost !== undefined;
        // With none of those rows there now, the duplicate was of another unique value.
        if (lost && (await existing(run, lost.fresh, isLatest)).size === 0) throw lost.error;
        run.mayBeStale = true;
        for (const some of run.singly ? saves.map((save) => [save]) : [saves])
          await saveTogether(run, some, isLatest, outcomes);
        return outcomes;
      });
    } catch (error) {
      if (isDeadlock(error) && isHeard && !isNested && ++deadlocks < DEADLOCK_TRIES) lost = undefined;
      else if (isDuplicate(error) && error !== lost?.error)
        lost = { error, fresh: saves.filter(({ to }) => outcomes.get(to) === "inserted") };
      else throw error;
    }
  }
}

function hasKey({ writes, values }: Save): boolean {
  return writes.probe(false).base.keyNames.every((name) => values[name] !== undefined && values[name] !== null);
}

async function existing(run: WriteRun, saves: readonly Save[], isLatest: boolean): Promise<Set<Save>> {
  const found = new Set<Save>();
  for (const [writes, group] of groupBy(saves.filter(hasKey), (save) => save.writes)) {
    const { isUnique } = writes.probe(false).base;
    if (!isUnique) await run.takeTurn(writes.entity);
    const { statement } = writes.probe(isLatest || !isUnique).for(group[0].args);
    // For many keys MySQL may scan the table, and so wait for the very rivals that wait for this transaction.
    const mayScan = isLatest && run.planning.dialect.writes.latest !== "";
    for (const some of mayScan ? group.map((save) => [save]) : [group])
      (await selectEach(run, statement, some)).forEach((rows, i) => rows.length > 0 && found.add(some[i]!));
  }
  return found;
}

async function saveTogether(
  run: WriteRun,
  saves: readonly Save[],
  isLatest: boolean,
  outcomes: Map<object, Saved>,
): Promise<void> {
  const { call } = run;
  const found = await existing(run, saves, isLatest);
  const updates: Write[] = [];
  const inserts: Write[] = [];
  const repeats: Save[] = [];
  const keys = new Set<string>();
  for (const save of saves) {
    const { to, path, writes, values } = save;
    const { keyNames, isCounter } = writes.probe(false).base;
    const key = hasKey(save) ? writes.entity.tablePath + spelt(keyNames.map((name) => values[name])) : undefined;
    if (found.has(save)) updates.push(about(path, () => prepareChange(call, "update", to, path)));
    else if (key !== undefined && isCounter) throw notFound(about(path, () => prepareChange(call, "delete", to, path)));
    else if (key !== undefined && keys.size === keys.add(key).size) repeats.push(save);
    else inserts.push(about(path, () => prepareInsert(call, to, path)));
    outcomes.set(to, found.has(save) ? "updated" : "inserted");
  }
  if (saves.length > 1) run.hasBatched = true;
  await applyWrites(run, updates);
  await applyWrites(run, inserts);
  if (repeats.length > 0) await saveTogether(run, repeats, isLatest, outcomes);
}
