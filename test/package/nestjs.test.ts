import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { attempt, copySources, linkSqlite, pack, run, scratchFolder } from "./outside";

it("the NestJS example passes its Jest tests on the packed package", async () => {
  const scratch = scratchFolder();
  onTestFinished(() => rmSync(scratch, { recursive: true }));
  const project = join(scratch, "nestjs");
  await copySources("examples/nestjs", project);
  // The rest comes from the example's lock file.
  await run(project, "npm", "install", "--ignore-scripts", "--prefer-offline", "--no-save", await pack(scratch));
  linkSqlite(project);

  const { ok, output } = await attempt(project, "npm", "test");
  console.log(output);
  expect(ok).toBe(true);
});
