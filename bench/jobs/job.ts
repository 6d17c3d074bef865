import type { TOManager } from "toman";
import type { Database } from "../support/database";
import type { Timings } from "../support/measure";
import type { Peers } from "../support/peers";

export interface Setting extends Database, Peers {
  toMan: TOManager;
}

/** Undefined where the job does not apply to the database. */
export type Job = (setting: Setting) => Promise<Timings | undefined>;
