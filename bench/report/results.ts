import type { DatabaseName } from "../support/database";
import type { Timings } from "../support/measure";

export type ByDatabase<T> = Partial<Record<DatabaseName, T>>;

export interface ScaleResults {
  growth: number;
  lastPage: number;
  textKeys: number;
  manyIds: number;
  longList: number;
  rareValue: number;
  seconds: number;
  heapMB: number;
  validation: number;
  wheres: { heapMB: number; prepared: number | null }[];
  context: { before: number; after: number };
}

export interface JobTarget {
  title: string;
  /** The most of the driver's time that toman may take, if that is set for the database. */
  driver: (database: DatabaseName) => number | undefined;
  isCharted?: boolean;
  /** How many times as long each peer must take. */
  peers: Record<string, number>;
}

const onServers = (most: number) => (database: DatabaseName) => (database === "SQLite" ? undefined : most);

export const TARGETS: Record<string, JobTarget> = {
  findOne: {
    title: "findTO",
    driver: (database) => (database === "SQLite" ? 1.2 : 1.15),
    peers: { entities: 6, Drizzle: 1 },
    isCharted: true,
  },
  list: { title: "A list of 3,500", driver: () => 1.1, peers: { Drizzle: 1, Kysely: 1 }, isCharted: true },
  page: { title: "A page of 20", driver: () => 1.3, peers: { Drizzle: 1, Kysely: 1 }, isCharted: true },
  nested: { title: "Three levels of refs", driver: () => 1.3, peers: { entities: 4, Drizzle: 1 }, isCharted: true },
  update: { title: "updateTO", driver: () => 1.25, peers: { entities: 3, Drizzle: 1 }, isCharted: true },
  scopedFind: { title: "A scoped findTO", driver: onServers(1.15), peers: {} },
  concurrentFinds: { title: "50 findTO at once", driver: onServers(0.35), peers: {} },
  transaction: { title: "A transaction", driver: onServers(1.15), peers: { Drizzle: 1 } },
  insertMany: { title: "insertTOs of 5,000", driver: () => 1.3, peers: { entities: 1 } },
  invoice: { title: "An invoice of 50 lines", driver: () => 1.5, peers: { entities: 3 } },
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
