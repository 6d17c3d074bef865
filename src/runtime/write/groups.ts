import { isTree } from "../../resolve/model/foreign-keys";
import { getOrCreate } from "../../support/objects";
import { tokenOf } from "../../support/tokens";
import { about } from "./failures";
import type { Change, Insert, Write } from "./write";

/** Writes that run together: changes of one plan, or inserts of one class. */
export type Group = [Change, ...Change[]] | [Insert, ...Insert[]];

/** The rows of one table that the open groups touch. */
interface Claim {
  /** The unique key by which they go, or the class that inserts them. */
  readonly by: unknown;
  readonly rows: Set<unknown>;
}

/** Gathers writes into groups. One moves ahead of another only where the two cannot touch the same row. */
export function groupsOf(writes: readonly Write[]): Group[] {
  const { writes: only } = writes[0] ?? {};
  if (only && !isTree(only.entity) && writes.every((write) => write.kind === "insert" && write.writes === only))
    return [writes as Group];
  const groups: Write[][] = [];
  const open = new Map<object, Write[]>();
  const claims = new Map<string, Claim>();
  const closeAll = (): void => {
    open.clear();
    claims.clear();
  };
  for (const write of writes) {
    const { entity } = write.writes;
    const by = write.kind === "insert" ? !isTree(entity) && write.writes : write.plan.address?.name;
    if (!by) {
      closeAll();
      groups.push([write]);
      continue;
    }
    const row = write.kind === "insert" ? write : tokenOf(about(write.path, () => write.plan.address!.of(write.args)));
    const claim = claims.get(entity.tablePath);
    if (claim && (claim.by !== by || claim.rows.has(row))) closeAll();
    getOrCreate(claims, entity.tablePath, () => ({ by, rows: new Set() })).rows.add(row);
    const kin = write.kind === "insert" ? write.writes : write.plan;
    // A condition that looks beyond its row must see the writes before it.
    if (write.kind !== "insert" && !write.plan.inPlace && open.get(kin) !== groups.at(-1)) open.delete(kin);
    getOrCreate(open, kin, () => groups[groups.push([]) - 1]!).push(write);
  }
  return groups as Group[];
}

/** The position of one write for each plan. */
export function firstOfEachPlan(writes: readonly Write[]): number[] {
  const firsts = new Map<object, number>();
  for (let i = 0; i < writes.length; i++) {
    const { plan } = writes[i]!;
    if ((i === 0 || plan !== writes[i - 1]!.plan) && !firsts.has(plan)) firsts.set(plan, i);
  }
  return [...firsts.values()];
}
