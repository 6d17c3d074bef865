import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import {
  attempt,
  checkout,
  linkSqlite,
  locked,
  pack,
  publishToGit,
  run,
  scratchFolder,
  typeComplaints,
} from "./outside";

// An install is the slow part, so four of them share out the sources and versions.
const INSTALLS = [
  { from: "npm pack", typescript: "7.1.2", typeorm: locked("typeorm") },
  { from: "npm pack", typescript: locked("typescript"), typeorm: locked("typeorm") },
  { from: "npm pack", typescript: "5.4.5", typeorm: locked("typeorm-0.3") },
  { from: "a git URL", typescript: "5.4.5", typeorm: locked("typeorm") },
];
const FORMATS = [
  { type: "module", format: "esm", loads: 'from "toman"' },
  { type: "commonjs", format: "cjs", loads: 'require("toman")' },
] as const;
const DECORATORS = [
  { style: "legacy", mark: /__decorate(Class)?\(/ },
  { style: "standard", mark: /__esDecorate\(|__decorateElement\(/ },
];
const MAIN_JOB = {
  listed: ["Harbour in Seaside", "Summit in no album"],
  saved: "Boats!",
  missing: "TONotFoundError",
  mapped: { title: "Harbour" },
};

let scratch: string;
let tarball: string;

beforeAll(async () => void (tarball = await pack((scratch = scratchFolder()))));
afterAll(() => rmSync(scratch, { recursive: true }));

describe("the tarball", () => {
  const tool = (name: string, ...args: string[]) =>
    attempt(scratch, join(checkout, "node_modules", ".bin", name), ...args);

  it("passes publint, with not even a suggestion", async () => {
    expect(await tool("publint", "run", tarball, "--strict")).toMatchObject({
      ok: true,
      output: expect.stringContaining("All good"),
    });
  });

  it("passes attw in every resolution mode", async () => {
    expect(await tool("attw", tarball, "--no-definitely-typed")).toMatchObject({
      ok: true,
      output: expect.stringContaining("No problems found"),
    });
  });
});

describe.each(INSTALLS)("from $from, with TypeScript $typescript and TypeORM $typeorm", (install) => {
  let project: string;
  const bin = (name: string) => join(project, "node_modules", ".bin", name);
  const writeJson = (path: string, value: object) => writeFileSync(join(project, path), JSON.stringify(value));

  beforeAll(async () => {
    mkdirSync((project = join(scratch, `project-${INSTALLS.indexOf(install)}`)));
    writeJson("package.json", { private: true });
    const toman = install.from === "npm pack" ? tarball : await publishToGit(scratch);
    const others = [`typescript@${install.typescript}`, `typeorm@${install.typeorm}`];
    await run(project, "npm", "install", "--prefer-offline", toman, ...others, `@types/node@${locked("@types/node")}`);
    linkSqlite(project);

    for (const { style } of DECORATORS) {
      for (const { type } of FORMATS) {
        cpSync(join(__dirname, "consumer"), join(project, style, type), { recursive: true });
        writeJson(`${style}/${type}/package.json`, { type });
      }
      const compilerOptions = { strict: true, module: "node16", target: "es2022", types: ["node"] };
      writeJson(`${style}/tsconfig.json`, {
        compilerOptions: { ...compilerOptions, experimentalDecorators: style === "legacy" },
      });
    }
  });

  it("leaves the project its own tsc", async () => {
    expect(await run(project, bin("tsc"), "--version")).toBe(`Version ${install.typescript}\n`);
  });

  describe.each(DECORATORS)("with $style decorators", ({ style, mark }) => {
    let complaints: string[];

    beforeAll(async () => {
      complaints = await typeComplaints(project, "--project", style);
    });

    it("the types compile", () => expect(complaints).toEqual([]));

    describe.each(FORMATS)("as $type", ({ type, format, loads }) => {
      async function expectMainJob(main: string, declaration: string) {
        const code = readFileSync(declaration, "utf8");
        expect(code).toMatch(mark);
        expect(readFileSync(main, "utf8")).toContain(loads);
        expect(JSON.parse(await run(project, process.execPath, main))).toEqual(MAIN_JOB);
      }

      it("the main job runs, compiled by tsc", () =>
        expectMainJob(join(project, style, type, "main.js"), join(project, style, type, "photo-to.js")));

      it("the main job runs, compiled by esbuild", async () => {
        const outfile = join(project, style, type, "bundle.js");
        const entryPoints = [join(project, style, type, "main.ts")];
        // TypeORM names an entity after its class, which a bundler is otherwise free to rename.
        await build({
          entryPoints,
          outfile,
          format,
          bundle: true,
          keepNames: true,
          packages: "external",
          target: "node20",
        });
        await expectMainJob(outfile, outfile);
      });
    });

    it("import and require share their classes and errors", async () => {
      cpSync(join(__dirname, "both-ways.mjs"), join(project, style, "both-ways.mjs"));
      expect(await run(project, process.execPath, join(style, "both-ways.mjs"))).toBe("shared\n");
    });

    it("toman/decorators bundles for a browser", async () => {
      const { outputFiles, metafile } = await build({
        ...{ absWorkingDir: project, entryPoints: [`${style}/module/photo-to.ts`], globalName: "bundled" },
        ...{ bundle: true, platform: "browser", target: "es2022", write: false, metafile: true },
      } as const);
      const isForeign = (path: string) => /node_modules\/(?!toman\/)|toman\/dist\/(runtime|cli)/.test(path);
      expect(Object.keys(metafile.inputs).filter(isForeign)).toEqual([]);
      // A new context has none of Node's globals.
      expect(runInNewContext(`${outputFiles[0]!.text}; new bundled.PhotoTO().constructor.name`)).toMatch(/PhotoTO/);
    });
  });

  it.each([
    { style: "legacy", type: "commonjs" },
    { style: "standard", type: "module" },
  ])("the installed command generates and checks classes, with $style decorators as $type", async ({ style, type }) => {
    const folder = join(project, style, type);
    const toman = (command: string, ...args: string[]) =>
      attempt(folder, bin("toman"), command, "-d", "data-source.ts", ...args);

    expect(await toman("generate", "toman.yaml")).toMatchObject({ ok: true });
    const generated = readFileSync(join(folder, "generated", "AlbumDto.ts"), "utf8");
    expect(await toman("check", "--strict", "photo-to.ts", "generated")).toMatchObject({ ok: true });

    writeFileSync(join(folder, "wrong.ts"), generated.replace("name!: string", "name!: number"));
    expect(await toman("check", "wrong.ts")).toMatchObject({
      ok: false,
      output: expect.stringContaining("AlbumDto.name: It is declared as number"),
    });
  });
});
