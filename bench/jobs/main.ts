import { TOManager } from "toman";
import { openDatabase, type DatabaseName } from "../support/database";
import { peersOf } from "../support/peers";
import { runPart } from "../support/part";
import { insertMany, invoice } from "./batches";
import { concurrentFinds, findOne, list, page } from "./flat-reads";
import { nested } from "./nested-reads";
import { scopedFind } from "./scoped";
import { transaction } from "./transaction";
import { update, updateMany } from "./writes";

// The last two go there because `transaction` turns async context on, which slows every contender's promises.
const JOBS = {
  findOne,
  list,
  page,
  nested,
  update,
  scopedFind,
  concurrentFinds,
  insertMany,
  invoice,
  transaction,
  updateMany,
};

runPart(async (name, only) => {
  const db = await openDatabase(name as DatabaseName);
  const peers = peersOf(db);
  try {
    const results: Record<string, unknown> = {};
    for (const [key, job] of Object.entries(JOBS)) {
      if (!only || only.split(",").includes(key))
        results[key] = await job({ ...db, ...peers, toMan: new TOManager(db.ds) });
    }
    return results;
  } finally {
    await db.close();
  }
});
