import assert from "node:assert/strict";

/** Does one unit of a job. `i` counts the calls, so that each can ask for other data. */
export type Contender = (i: number) => unknown;

/** Median microseconds for one call, by contender. */
export type Timings = Record<string, number>;

const ROUNDS = 101;
/** V8 optimises a function after some thousands of calls. A slow contender stops short of that. */
const WARM_UP = { leastMs: 300, calls: 4_000, mostMs: 2_000 };
const SLICE_MS = 8;

export function median(values: number[]): number {
  return [...values].sort((a, b) => a - b)[values.length >> 1]!;
}

async function timeCalls(contender: Contender, first: number, count: number): Promise<number> {
  const start = performance.now();
  for (let i = first; i < first + count; i++) await contender(i);
  return (performance.now() - start) / count;
}

/** Warms a contender up, and gives the number of its calls that fill a slice. */
async function calibrate(contender: Contender): Promise<number> {
  const start = performance.now();
  for (let count = 1, calls = 0; ;) {
    const each = await timeCalls(contender, calls, count);
    const spent = performance.now() - start;
    calls += count;
    count = Math.min(2 * count, Math.ceil(WARM_UP.leastMs / 4 / each));
    if (spent > (calls < WARM_UP.calls ? WARM_UP.mostMs : WARM_UP.leastMs)) return Math.ceil(SLICE_MS / each);
  }
}

/** Each round gives every contender one slice, in an order that rotates, so that drift hits all alike. */
export async function race(
  contenders: Record<string, Contender | undefined>,
  rounds = ROUNDS,
  reset?: () => unknown,
): Promise<Timings> {
  const entries = [];
  for (const [name, run] of Object.entries(contenders)) {
    if (run) entries.push({ name, run, count: await calibrate(run), times: [] as number[] });
  }
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < entries.length; turn++) {
      const { run, count, times } = entries[(turn + round) % entries.length]!;
      await reset?.();
      // No contender pays for the garbage of the one before it.
      globalThis.gc?.({ type: "minor" });
      times.push(await timeCalls(run, round * count, count));
    }
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times) * 1000]));
}

export async function assertSameData(contenders: Record<string, Contender | undefined>): Promise<void> {
  for (const i of [0, 1, 77]) {
    let expected: unknown;
    for (const [name, run] of Object.entries(contenders)) {
      if (!run) continue;
      const actual: unknown = JSON.parse(JSON.stringify(await run(i)));
      assert.ok(Object.keys(actual as object).length > 0, `${name} returns nothing`);
      assert.deepEqual(actual, (expected ??= actual), `${name} returns other data`);
    }
  }
}

export async function checkedRace(contenders: Record<string, Contender | undefined>): Promise<Timings> {
  await assertSameData(contenders);
  return race(contenders);
}
