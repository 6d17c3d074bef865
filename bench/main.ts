import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { chart } from "./report/chart";
import { DOCS, writeSection } from "./report/page";
import type { ByDatabase, ScaleResults } from "./report/results";
import { jobsTable, mapperTable, scaleTable } from "./report/tables";
import { DATABASES, SERVER_URLS } from "./support/database";
import type { Timings } from "./support/measure";
import { spawnPart } from "./support/part";

const { values, positionals } = parseArgs({ options: { write: { type: "boolean" } }, allowPositionals: true });

async function report(section: string, content: string): Promise<void> {
  const stamped = `${content}\n\nMeasured on Node.js ${process.versions.node} with ${cpus().length} cores of ${cpus()[0]?.model.trim()}.`;
  console.log(`\n${stamped}\n`);
  if (values.write) await writeSection(section, stamped);
}

async function databases(withScale: boolean): Promise<void> {
  const jobs: ByDatabase<Record<string, Timings>> = {};
  const scale: ByDatabase<ScaleResults> = {};
  const available = DATABASES.filter((name) => name === "SQLite" || SERVER_URLS[name]);
  if (available.length < DATABASES.length) {
    console.log("Set TOMAN_TEST_POSTGRES_URL and TOMAN_TEST_MYSQL_URL to measure PostgreSQL and MariaDB too.");
  }
  for (const name of available) {
    console.log(`Racing on ${name}...`);
    jobs[name] = spawnPart("jobs/main.ts", [name]);
  }
  await report("jobs", jobsTable(jobs));
  if (values.write) writeFileSync(join(DOCS, "performance.svg"), chart(jobs));
  if (!withScale) return;
  for (const name of available) {
    console.log(`Measuring scale on ${name}...`);
    scale[name] = {
      ...spawnPart<ScaleResults>("scale/many-plans.ts", [name]),
      ...spawnPart<object>("scale/many-rows.ts", [name]),
      ...spawnPart<object>("scale/cliffs.ts", [name]),
      ...spawnPart<object>("scale/many-rows.ts", [name, "stream"], ["--max-old-space-size=64"]),
    };
  }
  await report("scale", scaleTable(jobs, scale));
}

async function mapper(): Promise<void> {
  // Left on, V8 at random moves one contender's objects to the old heap, which makes it up to ten times slower.
  const flags = ["--no-allocation-site-pretenuring"];
  const jobs = ["A flat object", "A nested object"].map((job) => [job, spawnPart("mapper/main.ts", [job], flags)]);
  await report("mapper", mapperTable(Object.fromEntries(jobs)));
}

const PARTS: Record<string, () => Promise<void>> = {
  jobs: () => databases(false),
  databases: () => databases(true),
  mapper,
};

async function main(): Promise<void> {
  for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS).filter((part) => part !== "jobs")) {
    const part = PARTS[name];
    if (!part) throw new Error(`There is no part "${name}". Choose from: ${Object.keys(PARTS).join(", ")}.`);
    await part();
  }
}

void main();
