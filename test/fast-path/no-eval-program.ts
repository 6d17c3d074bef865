import assert from "node:assert/strict";
import { TOManager } from "toman";
import { DataSource } from "typeorm";
import { numberedRows } from "../support/numbered-rows";
import { tour, TOUR_ROWS } from "./tour";

async function main(): Promise<void> {
  assert.throws(() => new Function(""), EvalError);
  const { entities } = numberedRows(TOUR_ROWS);
  const ds = await new DataSource({ ...JSON.parse(process.env.CONNECTION!), entities }).initialize();
  await tour(new TOManager(ds)).finally(() => ds.destroy());
  process.stdout.write("toured");
}

void main();
