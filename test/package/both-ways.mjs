// Runs in an installed project, beside the consumer compiled as an ES module and as CommonJS.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { stdout } from "node:process";
import * as imported from "toman";
import { openDatabase } from "./module/data-source.js";
import { PhotoTO } from "./module/photo-to.js";

const require = createRequire(import.meta.url);
const required = require("toman");

// Node finds the named exports of CommonJS by reading its text, and can miss some.
for (const entryPoint of ["toman", "toman/decorators", "toman/mapper"]) {
  const namespace = await import(entryPoint);
  for (const [name, value] of Object.entries(require(entryPoint))) assert.equal(namespace[name], value, name);
}

const dataSource = await openDatabase();
for (const [manager, other, cls] of [
  [required, imported, PhotoTO],
  [imported, required, require("./commonjs/photo-to.js").PhotoTO],
]) {
  const toMan = new manager.TOManager(dataSource);
  assert.equal((await toMan.findTOOrFail(cls, 1)).name, "Harbour");
  await assert.rejects(toMan.findTOOrFail(cls, 99), other.TONotFoundError);
}
await dataSource.destroy();
stdout.write("shared\n");
