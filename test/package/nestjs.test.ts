import { cpSync, existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Validator } from "@seriousme/openapi-schema-validator";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { attempt, copySources, linkSqlite, locked, pack, run, scratchFolder, typeComplaints } from "./outside";

const asLocked = (...names: string[]) => names.map((name) => `${name}@${locked(name)}`);
const NEST = ["common", "core", "platform-express", "platform-fastify", "typeorm"].map((name) => `@nestjs/${name}`);

// The example and test/nestjs have NestJS 12 with Swagger.
const INSTALLS = [
  {
    title: "NestJS 11 with Swagger, TypeScript 5.4 and TypeORM 0.3",
    module: "node16",
    hasSwagger: true,
    packages: [
      ...[...NEST, "@nestjs/swagger"].map((name) => `${name}@11`),
      ...["typescript@5.4.5", `typeorm@${locked("typeorm-0.3")}`],
    ],
  },
  {
    title: "NestJS 12 without Swagger",
    module: "nodenext",
    hasSwagger: false,
    packages: asLocked(...NEST, "typescript", "typeorm"),
  },
];
const FORMATS = ["commonjs", "module"];
const [JSON_TYPE, PROBLEM] = ["application/json", "application/problem+json"];

let scratch: string;
let tarball: string;

beforeAll(async () => void (tarball = await pack((scratch = scratchFolder()))));
afterAll(() => rmSync(scratch, { recursive: true }));

it("the NestJS example passes its Jest tests on the packed package", async () => {
  const project = join(scratch, "nestjs");
  await copySources("examples/nestjs", project);
  // The rest comes from the example's lock file.
  await run(project, "npm", "install", "--ignore-scripts", "--prefer-offline", "--no-save", tarball);
  linkSqlite(project);

  const { ok, output } = await attempt(project, "npm", "test");
  console.log(output);
  expect(ok).toBe(true);
});

describe.each(INSTALLS)("$title", (install) => {
  let project: string;
  let complaints: string[];
  const writeJson = (path: string, value: object) => writeFileSync(join(project, path), JSON.stringify(value));
  const outputOf = async (...args: string[]) => JSON.parse(await run(project, process.execPath, ...args));

  beforeAll(async () => {
    mkdirSync((project = join(scratch, `project-${INSTALLS.indexOf(install)}`)));
    writeJson("package.json", { private: true });
    const others = asLocked("@types/node", "class-transformer", "class-validator", "reflect-metadata", "rxjs");
    await run(
      project,
      "npm",
      "install",
      "--ignore-scripts",
      "--prefer-offline",
      tarball,
      ...install.packages,
      ...others,
    );
    linkSqlite(project);

    for (const type of FORMATS) {
      cpSync(join(__dirname, "nestjs-consumer"), join(project, type), { recursive: true });
      if (!install.hasSwagger) rmSync(join(project, type, "document.ts"));
      writeJson(`${type}/package.json`, { type });
    }
    const decorators = { experimentalDecorators: true, emitDecoratorMetadata: true };
    writeJson("tsconfig.json", {
      compilerOptions: { strict: true, module: install.module, target: "es2022", types: ["node"], ...decorators },
    });
    complaints = await typeComplaints(project);
  });

  it("the types compile", () => expect(complaints).toEqual([]));

  it("Swagger is installed only where it was asked for", () => {
    expect(existsSync(join(project, "node_modules", "@nestjs", "swagger"))).toBe(install.hasSwagger);
  });

  it("import and require give the same exports, and toman itself loads no NestJS", async () => {
    const program = `
      require("toman");
      const loaded = Object.keys(require.cache).filter((path) => /node_modules.(@nestjs|rxjs)/.test(path));
      import("toman/nestjs").then((imported) => {
        const required = require("toman/nestjs");
        const names = Object.keys({ ...imported, ...required });
        console.log(JSON.stringify({ loaded, differing: names.filter((name) => imported[name] !== required[name]) }));
      });`;
    expect(await outputOf("-e", program)).toEqual({ loaded: [], differing: [] });
  });

  describe.each(FORMATS)("as %s", (type) => {
    it.each(["express", "fastify"])("an application answers on %s", async (platform) => {
      const note = { id: 1, text: "Buy film" };
      expect(await outputOf(join(type, "requests.js"), platform)).toMatchObject({
        added: [201, JSON_TYPE, note],
        duplicate: [409, PROBLEM, { issues: [{ path: "text" }] }],
        unfit: [422, PROBLEM, { issues: [{ path: "text" }] }],
        listed: [200, JSON_TYPE, { items: [note] }],
        wrongList: [400, PROBLEM, { status: 400 }],
        outOfScope: [404, PROBLEM, { status: 404 }],
        archived: [200, JSON_TYPE, []],
      });
    });

    if (install.hasSwagger)
      it("Swagger makes a valid document", async () => {
        const document = await outputOf(join(type, "document.js"));
        const { get, post } = document.paths["/notes"];
        expect(get.parameters.map(({ name }: { name: string }) => name)).toContain("filter[text][contains]");
        expect(post.requestBody.content[JSON_TYPE].schema).toEqual({ $ref: "#/components/schemas/NoteTOInsert" });
        expect(document.components.schemas.NoteTOInsert).toMatchObject({
          properties: { text: { type: "string", maxLength: 20 } },
          required: ["text"],
        });
        expect(await new Validator().validate(document)).toEqual({ valid: true });
      });
  });
});
