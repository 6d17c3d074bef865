import { join } from "node:path";
import { ESLint } from "eslint";
import { expect, it } from "vitest";

const root = join(__dirname, "..", "..");
const eslint = new ESLint({ cwd: root });
const TIER = "tiers/stays-in-tier";
const NAMES = "no-restricted-imports";

it.each([
  ["business/a.ts", 'import { PhotoTO } from "../web/to/photo-to"; new PhotoTO();', [TIER]],
  ["business/entities/a.ts", 'export * from "../../web/to/photo-to";', [TIER]],
  ["business/a.ts", 'export type { PhotoTO } from "../web/to/photo-to";', [TIER]],
  ["business/a.ts", 'export type Photo = import("../web/to/photo-to").PhotoTO;', [TIER]],
  ["business/a.ts", 'void import("../web/to/photo-to");', [TIER]],
  ["business/a.ts", "void import(process.argv[2]!);", [TIER]],
  ["business/a.ts", 'void import("toman");', [TIER]],
  ["business/a.ts", 'import "../serve";', [TIER]],
  ["business/a.ts", 'export { TO } from "toman";', [NAMES]],
  ["business/a.ts", 'import { Prop } from "toman/decorators"; Prop();', [NAMES]],
  ["business/a.ts", 'export { TOManager } from "toman"; export * from "./entities/photo";', []],
  ["web/a.ts", 'export { Photo } from "../business/entities/photo";', [NAMES]],
  ["web/a.ts", 'export type { Trace } from "../business";', []],
])("lints %s holding %s", async (file, code, rules) => {
  const [result] = await eslint.lintText(code, { filePath: join(root, "examples/photo-album", file) });
  expect(result!.messages.map((message) => message.ruleId)).toEqual(rules);
});

it("finds no TO in the business tier as it stands", async () => {
  const results = await eslint.lintFiles(["examples/photo-album/business", "migrations"]);
  expect(results.length).toBeGreaterThan(5);
  expect(results.flatMap((result) => result.messages)).toEqual([]);
});
