import type { Timings } from "../support/measure";
import { CONTENDERS, ratiosOf, type ByDatabase, type ScaleResults } from "./results";

export function table(header: string[], rows: string[][]): string {
  return [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

export const ratio = (value: number | undefined): string =>
  value === undefined ? "" : value.toFixed(value < 10 ? 2 : 0);
const duration = (micros: number): string =>
  micros < 1000 ? `${micros.toPrecision(3)} µs` : `${(micros / 1000).toPrecision(3)} ms`;

export function jobsTable(jobs: ByDatabase<Record<string, Timings>>): string {
  const rows = ratiosOf(jobs).map(({ target, database, driver, ratios }) => {
    const toman = ratios.toman!;
    const missed = Object.entries(target.peers)
      .filter(([peer, factor]) => ratios[peer]! / toman < factor)
      .map(([peer, factor]) =>
        factor === 1 ? `behind ${peer}` : `${(ratios[peer]! / toman).toFixed(1)}× ${peer}, not ${factor}×`,
      );
    if (toman > (target.driver(database) ?? Infinity)) missed.unshift(`over ${target.driver(database)}`);
    return [
      target.title,
      database,
      duration(driver),
      `**${ratio(toman)}**`,
      ...CONTENDERS.slice(1).map((name) => ratio(ratios[name])),
      missed.join("; "),
    ];
  });
  return table(["Job", "Database", "Driver", ...CONTENDERS, "Target missed"], rows);
}

export function scaleTable(jobs: ByDatabase<Record<string, Timings>>, scale: ByDatabase<ScaleResults>): string {
  const row = (title: string, target: string, cell: (results: ScaleResults, batch: Timings) => string): string[] => [
    title,
    target,
    ...Object.entries(scale).map(([database, results]) =>
      cell(results, jobs[database as keyof typeof jobs]!.updateMany!),
    ),
  ];
  return table(
    ["Measure", "Target", ...Object.keys(scale)],
    [
      row(
        "A loop of 1,000 `updateTO` in a transaction, against `updateTOs`",
        "8× on PostgreSQL",
        (_, { loop, toman }) => `${ratio(loop! / toman!)}×`,
      ),
      row("Time for a row in 1,000,000, against one in 100,000", "about 1", ({ growth }) => ratio(growth)),
      row("The last page of 1,000,000, against the first", "at most 2", ({ lastPage }) => ratio(lastPage)),
      row("A count of a rare value after six of a common one, against unprepared", "at most 2", ({ rareValue }) =>
        ratio(rareValue),
      ),
      row("`findTOs` by 3,000 text keys with no index, against an `in` filter", "at most 3", ({ textKeys }) =>
        ratio(textKeys),
      ),
      row("Time for a UUID in `findTOs` of 1,000,000, against 100,000", "about 1", ({ manyIds }) => ratio(manyIds)),
      row("The same in an `in` list", "about 1", ({ longList }) => ratio(longList)),
      row("Streaming 1,000,000 with the heap held to 64 MB", "works", ({ seconds }) => `${seconds.toFixed(1)} s`),
      row(
        "Heap after 10,000 and 100,000 distinct `where` texts",
        "flat",
        ({ wheres }) => `${wheres.map(({ heapMB }) => heapMB.toFixed(1)).join(", ")} MB`,
      ),
      row("The server's prepared statements at the same points", "flat", ({ wheres }) =>
        wheres.flatMap(({ prepared }) => prepared ?? []).join(", "),
      ),
      row("Validating 500 classes, from a cold start", "under 1 s", ({ validation }) => `${validation.toFixed(0)} ms`),
      row(
        "`findTO` before and after async context is turned on",
        "",
        ({ context }) => `${duration(context.before)}, ${duration(context.after)}`,
      ),
    ],
  );
}

export function mapperTable(jobs: Record<string, Timings>): string {
  const [, ...contenders] = Object.keys(Object.values(jobs)[0]!);
  const rows = Object.entries(jobs).map(([job, times]) => {
    const byHand = times["by hand"]!;
    return [job, `${byHand.toPrecision(3)} ns`, ...contenders.map((name) => ratio(times[name]! / byHand))];
  });
  return table(["Job", "By hand", ...contenders], rows);
}
