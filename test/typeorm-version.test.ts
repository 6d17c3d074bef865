import { createRequire } from "node:module";
import { DataSource } from "typeorm";
import { expect, it } from "vitest";
import { typeormPackage } from "./support/typeorm-package";

const load = createRequire(__filename);

it(`the tests run on ${typeormPackage}`, () => {
  expect(DataSource).toBe(load(typeormPackage).DataSource);
});

it("the peer range holds the ranges that are tested, and no other", () => {
  const { peerDependencies, devDependencies } = load("../package.json");
  const tested = [devDependencies["typeorm-0.3"].replace("npm:typeorm@", ""), devDependencies.typeorm];
  expect(peerDependencies.typeorm).toBe(tested.join(" || "));
});
