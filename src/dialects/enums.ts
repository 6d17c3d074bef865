import { Mismatch } from "../errors/mismatch";
import type { Column } from "../resolve/model/entity-model";
import type { Expr } from "../resolve/model/query-tree";
import { elementKind, type ValueType } from "../resolve/model/value-type";

/** Gives the member that a stored label stands for. */
export function memberReader(column: Column): (label: unknown) => unknown {
  const members = new Map<unknown, unknown>(column.enum?.map((member) => [String(member), member]));
  return (label) => members.get(label) ?? label;
}

/** An array of members is stored with commas between them, and a member may hold a comma itself. */
function splitMembers(text: string, labels: ReadonlySet<string>, mostParts: number): string[] {
  const parts = text === "" ? [] : text.split(",");
  const members: string[] = [];
  for (let i = 0; i < parts.length;) {
    let count = Math.min(mostParts, parts.length - i);
    while (count > 1 && !labels.has(parts.slice(i, i + count).join())) count--;
    members.push(parts.slice(i, (i += count)).join());
  }
  return members;
}

function joinedReader(column: Column): (text: string) => unknown[] {
  const labels = new Set(column.enum?.map(String));
  const mostParts = Math.max(1, ...[...labels].map((label) => label.split(",").length));
  const member = memberReader(column);
  return (text) => splitMembers(text, labels, mostParts).map(member);
}

export function enumReader({ column }: ValueType): ((raw: unknown) => unknown) | undefined {
  if (!column?.enum || elementKind(column) !== "enum") return undefined;
  if (!column.isArray) return memberReader(column);
  const read = joinedReader(column);
  return (raw) => (typeof raw === "string" ? read(raw) : raw);
}

/** Refuses members that would be read back as others, as "a" and "b" would where "a,b" is a member too. */
export function checkJoinable(members: readonly unknown[], column: Column): void {
  const read = joinedReader(column)(members.join());
  if (read.length !== members.length || read.some((member, i) => member !== members[i]))
    throw new Mismatch("these members are stored with commas between them, and would be read back as others");
}

/** The text of a numeric enum that is sorted by its number. */
export function labelOfEnum(expr: Expr): Expr | undefined {
  return expr.op === "call" && expr.name === "cast" && expr.detail === "enum" ? expr.args[0] : undefined;
}

/** A cursor of 0.1 holds a numeric enum's place in the order of its text. It is known by lacking this second key. */
export function enumSortKeys(expr: Expr): readonly Expr[] {
  const label = labelOfEnum(expr);
  return label ? [expr, label] : [expr];
}
