import {
  TO,
  TOConflictError,
  TODefinitionError,
  TOError,
  TONotFoundError,
  TONotUniqueError,
  TOQueryError,
  TOValueError,
} from "toman";
import { Index } from "toman/decorators";
import { Index as TypeOrmIndex } from "typeorm";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, PhotoTO, sampleModel, underlined } from "../support";

it.each(
  [TODefinitionError, TOQueryError, TOValueError, TONotFoundError, TONotUniqueError, TOConflictError].map(
    (type) => [type.name, type] as const,
  ),
)("%s extends TOError", (_name, type) => {
  expect(type.prototype).toBeInstanceOf(TOError);
});

const sound = { id: "p.id = :id", read: "select p.id from Photo p" };

describeEachDatabase("a wrong TO class", sampleModel, (db) => {
  const faultOf = (...classes: (new () => object)[]) => errorOf(TODefinitionError, () => db.toMan.validate(...classes));

  it("is told from a sound one with no statement", async () => {
    expect(await db.statementsOf(async () => db.toMan.validate(PhotoTO))).toEqual([]);
  });

  it("gets a message with the class, the fragment, the place and the mend", async () => {
    const error = await faultOf(
      declareTO({ read: "select p.id, p.album.nmae from Photo p" }, ["id", "name"], "TypoTO"),
    );
    expect(String(error)).toBe(
      [
        'TODefinitionError: TypoTO.read: Album has no property "nmae". Did you mean "name"?',
        "  select p.id, p.album.nmae from Photo p",
        "                       ^^^^",
      ].join("\n"),
    );
  });

  it.each([
    { fault: "an unknown entity", fragment: "read", text: "select p.id from Phot p", at: "Phot", meant: "Photo" },
    {
      fault: "an unknown alias",
      fragment: "read",
      text: "select phot.id from Photo photo",
      at: "phot",
      meant: "photo",
    },
    { fault: "a wrong case", fragment: "read", text: "select p.takenon from Photo p", at: "takenon", meant: "takenOn" },
    {
      fault: "an unknown embedded property",
      fragment: "read",
      text: "select p.address.ctiy from Person p",
      at: "ctiy",
      meant: "city",
    },
    {
      fault: "a fault on a later line",
      fragment: "read",
      text: "select p.id\n  from Photo p\n  where p.veiws > 1",
      at: "veiws",
      meant: "views",
    },
    { fault: "an unknown property", fragment: "id", text: "p.idd = :id", at: "idd", meant: "id" },
    {
      fault: "an unknown property",
      fragment: "write",
      text: "update Photo p set p.nam = 'x'",
      at: "nam",
      meant: "name",
    },
  ])("has $fault in $fragment underlined, with the name meant", async ({ fragment, text, at, meant }) => {
    const base = fragment === "read" ? {} : sound;
    const error = await faultOf(declareTO({ ...(base as typeof sound), [fragment]: text }, ["id"]));
    expect(error.message).toContain(`SampleTO.${fragment}`);
    expect(error.message).toContain(`Did you mean "${meant}"?`);
    expect(underlined(error)).toEqual([at]);
  });

  it.each([
    ["select p.id from Photo p where p.id = = 1", "="],
    ["select p.id from Photo p where p.name = 'open", "'"],
    ["select p.id from Photo p where p.id # 1", "#"],
    ["select p.id from Photo p; drop table photo", ";"],
  ])("has the syntax error in %j underlined", async (read, start) => {
    const error = await faultOf(declareTO({ read }, ["id"]));
    expect(error.message).toContain("SampleTO.read");
    expect(underlined(error).map((text) => text[0])).toEqual([start]);
  });

  it("is told of an index past the select list", async () => {
    const error = await faultOf(declareTO(sound, { id: Index(0), extra: Index(7) }));
    expect(error.message).toMatch(/SampleTO\.extra.*7/);
  });

  it("is told that Index may have come from typeorm", async () => {
    @TO(sound)
    class MixedUpTO {
      @TypeOrmIndex() id!: number;
    }
    expect((await faultOf(MixedUpTO)).message).toMatch(/MixedUpTO.*Index.*typeorm/is);
  });

  it("is told that @TO is missing", async () => {
    expect((await faultOf(class Undeclared {})).message).toMatch(/Undeclared.*@TO/s);
  });

  it("has every fault of every class listed in one error", async () => {
    const error = await faultOf(
      declareTO({ read: "select p.id from Phot p" }, ["id"], "FirstTO"),
      PhotoTO,
      declareTO({ ...sound, id: "p.idd = :id", write: "update Photo p set p.nam = 'x'" }, ["id"], "SecondTO"),
    );
    expect(underlined(error).sort()).toEqual(["Phot", "idd", "nam"]);
    expect(error.message).toMatch(/FirstTO.*SecondTO/s);
  });

  it("fails on first use when it was never validated", async () => {
    const TypoTO = declareTO({ ...sound, read: "select p.nmae from Photo p" }, ["id"]);
    expect(underlined(await errorOf(TODefinitionError, () => db.toMan.findTO(TypoTO, 1)))).toEqual(["nmae"]);
  });

  it("cannot be found without an id, or updated without a write", async () => {
    const ListTO = declareTO({ read: sound.read }, ["id"], "ListTO");
    const ReadOnlyTO = declareTO(sound, ["id"], "ReadOnlyTO");
    const readOnly = await db.toMan.findTOOrFail(ReadOnlyTO, 1);
    expect((await errorOf(TODefinitionError, () => db.toMan.findTO(ListTO, 1))).message).toMatch(/ListTO.*\bid\b/s);
    expect((await errorOf(TODefinitionError, () => db.toMan.updateTO(readOnly))).message).toMatch(/ReadOnlyTO.*write/s);
  });
});
