// `extend` joins hooks into one function. The parts stay known, because `update` looks at each on its own.

type Hook = (...args: never) => unknown;

const parts = new WeakMap<Hook, readonly Hook[]>();

export function partsOf<H extends Hook>(hook: H | undefined): readonly H[] {
  return hook ? ((parts.get(hook) as readonly H[] | undefined) ?? [hook]) : [];
}

export function joined<A extends unknown[]>(
  first?: (...args: A) => unknown,
  second?: (...args: A) => unknown,
): ((...args: A) => unknown) | undefined {
  if (!first || !second) return first ?? second;
  const both = (...args: A): unknown => [first(...args), second(...args)];
  parts.set(both, [...partsOf(first), ...partsOf(second)]);
  return both;
}
