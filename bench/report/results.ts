import type { DatabaseName } from "../support/database";
import type { Timings } from "../support/measure";

export type ByDatabase<T> = Partial<Record<DatabaseName, T>>;

export interface ScaleResults {
  growth: number;
  lastPage: number;
  seconds: number;
  heapMB: number;
  validation: number;
  wheres: { heapMB: number; prepared: number | null }[];
  context: { before: number; after: number };
}

export interface JobTarget {
  title: string;
  /** The most of the driver's time that toman may take. */
  driver: (database: DatabaseName) => number;
  /** How many times as long each peer must take. */
  peers: Record<string, number>;
}

export const TARGETS: Record<string, JobTarget> = {
  findOne: {
    title: "findTO",
    driver: (database) => (database === "SQLite" ? 1.2 : 1.15),
    peers: { entities: 6, Drizzle: 1 },
  },
  list: { title: "A list of 3,500", driver: () => 1.1, peers: { entities: 6, Drizzle: 1, Kysely: 1 } },
  page: { title: "A page of 20", driver: () => 1.3, peers: { Drizzle: 1, Kysely: 1 } },
  nested: { title: "Three levels of refs", driver: () => 1.3, peers: { entities: 4, Drizzle: 1 } },
  update: { title: "updateTO", driver: () => 1.25, peers: { entities: 3 } },
};

export const CONTENDERS = ["toman", "Drizzle", "Kysely", "getRawMany", "entities"];

/** One row for each job and database, with each contender's time as a multiple of the driver's. */
export function ratiosOf(jobs: ByDatabase<Record<string, Timings>>) {
  return Object.entries(TARGETS).flatMap(([job, target]) =>
    Object.entries(jobs).map(([database, results]) => {
      const { driver, ...others } = results[job]!;
      const ratios: Timings = Object.fromEntries(Object.entries(others).map(([name, time]) => [name, time / driver!]));
      return { target, database: database as DatabaseName, driver: driver!, ratios };
    }),
  );
}
