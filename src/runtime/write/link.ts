import { describeValue } from "../../errors/describe";
import { TOQueryError } from "../../errors/errors";
import { suggest } from "../../errors/suggest";
import { isTree } from "../../resolve/model/foreign-keys";
import type { MaybeAsync } from "../../support/maybe-async";
import type { Values } from "../../support/objects";
import { changeRows } from "./change-rows";
import { reread } from "./copy-back";
import { mayBeHeard } from "./hooks/audience";
import { keyAt, locate } from "./locate";
import { bareParents, elementsOf, parentsOf } from "./relations/elements";
import { advanceShownVersion, writeLinks } from "./relations/links";
import { checkInScope } from "./scope-checks";
import { frozen, plansOfInstance, type Change, type WriteCall } from "./write";
import { allOrNothing } from "./write-run";

/** Adds rows to an unowned collection, or takes them from it. The parent's lock has racing calls take turns. */
export function changeLinks(
  call: WriteCall,
  mode: "link" | "unlink",
  to: object,
  field: unknown,
  keys: unknown,
): MaybeAsync<void> {
  const writes = plansOfInstance(call.plans, to).writes.at({ anchored: [], unversioned: true });
  const { outline, name } = writes;
  const linkable = outline.model.relations.filter(({ ref }) => ref.many && !ref.owned);
  const assignment = linkable.find((one) => one.field.name === field);
  if (!assignment) {
    const names = linkable.map((one) => one.field.name);
    throw new TOQueryError(
      `${name}: ${mode} takes a collection that write assigns and that is not owned, but got ${describeValue(field)}.${suggest(String(field), names)}`,
    );
  }
  if (typeof keys !== "object" || keys === null || !(Symbol.iterator in keys))
    throw new TOQueryError(`${name}: ${mode} takes an array of keys or TOs, not ${describeValue(keys)}.`);
  if (Object.isFrozen(to) && writes.entity.versionColumn) throw frozen(writes);
  const given = [...(keys as Iterable<unknown>)];
  const assigned = writes.relation(assignment);
  const { params, scope } = call;
  const { values } = outline.gather(to, params, "delete");
  const args = [values, undefined, scope];
  const plan = writes.change("update", outline.everything).for(args);
  const touch: Change = { kind: "update", plan, writes, to, values, params, args, path: "" };

  return allOrNothing(call, mayBeHeard({ ...touch, plan: { ...plan, relations: [assignment] } }), async (run) => {
    if (isTree(writes.entity)) await run.takeTurn(writes.entity);
    const written = (await locate(run, [touch])).map(({ row }) => ({
      write: touch,
      key: keyAt(row, plan.targets[0].key),
    }));
    // Reading the members would lock the gaps between them on MySQL, where other parents' links go.
    const parents = await (mode === "link" ? bareParents : parentsOf)(run, assigned, written);
    if (await writeLinks(run, assigned, parents, elementsOf(assigned, parents[0]!, given), mode)) {
      if (writes.hasScopeBeyondRow) await checkInScope(run, writes.entity, written);
      if (writes.entity.versionColumn ?? writes.entity.updateDateColumn) await changeRows(run, [touch]);
      advanceShownVersion(run, writes.read, to as Values, outline.model.twin);
    }
    // A list that went on showing the old links would undo this at the TO's next update.
    if (!Object.isFrozen(to))
      await reread(
        run,
        writes,
        written,
        (_, { name: shown }) => shown === field && (to as Values)[shown] !== undefined,
      );
  });
}
