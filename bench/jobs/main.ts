import { TOManager } from "toman";
import { openDatabase, type DatabaseName } from "../support/database";
import { peersOf } from "../support/peers";
import { runPart } from "../support/part";
import { findOne, list, page } from "./flat-reads";
import { nested } from "./nested-reads";
import { update, updateMany } from "./writes";

// updateMany goes last: its transaction turns async context on, which slows every contender's promises.
const JOBS = { findOne, list, page, nested, update, updateMany };

runPart(async (name, only) => {
  const db = await openDatabase(name as DatabaseName);
  const peers = peersOf(db);
  try {
    const results: Record<string, unknown> = {};
    for (const [key, job] of Object.entries(JOBS)) {
      if (!only || only === key) results[key] = await job({ ...db, ...peers, toMan: new TOManager(db.ds) });
    }
    return results;
  } finally {
    await db.close();
  }
});
