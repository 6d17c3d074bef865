import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Index, TO } from "toman";
import { beforeEach, describe, expect, it } from "vitest";
import { describeEachDatabase, sampleModel } from "../support";
import { Photo } from "../support/model";
import { runModule, typeErrors } from "../support/typescript-program";
import type * as Fixture from "./fixtures/decorated-to";

const path = join(__dirname, "fixtures", "decorated-to.ts");
const source = readFileSync(path, "utf8");

const compiledWith = (options: Record<string, boolean>) => () => runModule(source, {}, options);

async function declaredByPlainCalls() {
  class DecoratedTO {
    declare name: string;
    declare albumName: string | null;
    caption() {
      return `${this.name} (${this.albumName})`;
    }
  }
  Index(2)(DecoratedTO.prototype, "albumName");
  Index(0)(DecoratedTO.prototype, "id");
  Index(1)(DecoratedTO.prototype, "name");
  TO({
    id: "p.id = :id",
    read: "select p.id, p.name, p.album.name from Photo p",
    write: "update Photo p set p.name = :name",
  })(DecoratedTO);

  class NeighbourTO {}
  Index(0)(NeighbourTO.prototype, "label");
  TO({ read: "select t.label from Tag t" })(NeighbourTO);
  return { DecoratedTO, NeighbourTO };
}

const forms: [string, () => Promise<any>][] = [
  ["legacy decorators", compiledWith({ experimentalDecorators: true })],
  [
    "legacy decorators on assigned fields",
    compiledWith({ experimentalDecorators: true, useDefineForClassFields: false }),
  ],
  ["standard decorators", compiledWith({ experimentalDecorators: false })],
  ["plain calls", declaredByPlainCalls],
];

it.each([true, false])("the decorators type-check with experimentalDecorators: %s", (experimentalDecorators) => {
  expect(typeErrors({ [path]: source }, { experimentalDecorators })).toEqual([]);
});

describeEachDatabase("declaring", sampleModel, (db) => {
  describe.each(forms)("with %s", (form, declare) => {
    let classes: typeof Fixture;
    beforeEach(async () => {
      classes = await declare();
    });

    it("reads instances of the class", async () => {
      const photo = await db.toMan.findTOOrFail(classes.DecoratedTO, 1);
      expect(photo).toBeInstanceOf(classes.DecoratedTO);
      expect(photo).toEqual({ id: 1, name: "Harbour", albumName: "Seaside" });
      expect(photo.caption()).toBe("Harbour (Seaside)");
    });

    it("keeps apart the fields of classes in one module", async () => {
      expect(await db.toMan.createQuery(classes.NeighbourTO, "t.id = 1").getResults()).toEqual([{ label: "water" }]);
    });

    it("writes an instance made by hand", async () => {
      const name = `Written with ${form}`;
      await db.toMan.updateTO(Object.assign(new classes.DecoratedTO(), { id: 2, name }));
      expect(await db.ds.manager.findOneBy(Photo, { id: 2 })).toMatchObject({ name });
    });
  });
});
