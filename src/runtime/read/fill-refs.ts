import { getOrCreate } from "../../support/objects";

/** The loaded value of one `@Ref` field of one TO. */
export interface Filling {
  readonly to: object;
  readonly field: string;
  readonly hasSetter: boolean;
  readonly value: unknown;
}

function fill({ to, field, value }: Filling): void {
  (to as Record<string, unknown>)[field] = value;
}

/** Assigns the refs. Outside a cycle, a setter is given TOs whose own refs are all in place. */
export function fillRefs(fillings: readonly Filling[]): void {
  for (const filling of fillings) if (!filling.hasSetter) fill(filling);
  if (!fillings.some(({ hasSetter }) => hasSetter)) return;

  const unvisited = new Map<unknown, Filling[]>();
  for (const filling of fillings) getOrCreate(unvisited, filling.to, () => []).push(filling);
  // Depth first, on a stack of its own: a chain of refs can be longer than the call stack is deep.
  const stack: ({ readonly enter: unknown } | { readonly leave: readonly Filling[] })[] = [...unvisited.keys()]
    .reverse()
    .map((enter) => ({ enter }));
  for (let step = stack.pop(); step; step = stack.pop()) {
    if ("leave" in step) {
      for (const filling of step.leave) if (filling.hasSetter) fill(filling);
      continue;
    }
    const own = unvisited.get(step.enter);
    if (!own) continue;
    unvisited.delete(step.enter);
    stack.push({ leave: own });
    for (const { value } of own) for (const enter of [value ?? []].flat() as unknown[]) stack.push({ enter });
  }
}
