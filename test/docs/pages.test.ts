import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, it } from "vitest";
import { describeEachDatabase, sampleModel } from "../support";
import * as entities from "../support/model/entities";
import { projectRoot, runModule, typeErrors } from "../support/typescript-program";
import { programOf } from "./page-program";

const pages = ["README.md", ...readdirSync(join(projectRoot, "docs")).map((name) => `docs/${name}`)]
  // The tutorial is a project of its own, which test/package follows.
  .filter((page) => page.endsWith(".md") && page !== "docs/tutorial.md")
  .map((page) => ({ page, program: programOf(readFileSync(join(projectRoot, page), "utf8")) }))
  .filter(({ program }) => program.trim());

// Globals rather than imports, so that a page may declare the same names itself.
const preamble = `
  import type * as entities from "../support/model/entities";
  declare global {
    const dataSource: import("typeorm").DataSource;
    const toMan: import("toman").TOManager;
    const expect: typeof import("vitest").expect;
    ${Object.keys(entities)
      .map((name) => `const ${name}: typeof entities.${name}; type ${name} = entities.${name};`)
      .join("\n")}
  }`;

it("every page's code type-checks against the source", () => {
  expect(pages.map(({ page }) => page)).toContain("README.md");
  const files = Object.fromEntries(pages.map(({ page, program }) => [join(projectRoot, `${page}.ts`), program]));
  expect(typeErrors({ ...files, [join(__dirname, "preamble.ts")]: preamble })).toEqual([]);
});

describeEachDatabase("the code of", sampleModel, (db) => {
  beforeEach(db.reset);

  it.each(pages)("$page runs, and gives the results that it shows", async ({ program }) => {
    await expect(
      runModule(program, { ...entities, dataSource: db.ds, toMan: db.toMan, expect }),
    ).resolves.toBeDefined();
  });
});
