import { TOError, TOQueryError } from "toman";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, PhotoTO, sampleModel, underlined } from "../support";

describeEachDatabase("a wrong call", sampleModel, (db) => {
  /** A wrong call must be refused before the database sees any part of it. */
  async function refusal(type: typeof TOError | typeof TOQueryError, call: () => Promise<unknown>) {
    let error!: Error;
    const statements = await db.statementsOf(async () => (error = await errorOf(type, call)));
    expect(statements.filter(({ sql }) => /^\s*(select|update)/i.test(sql))).toEqual([]);
    return error;
  }
  const listRefusal = (where: string, params?: Record<string, unknown>) =>
    refusal(TOQueryError, () => db.toMan.createQuery(PhotoTO, where, params).getResults());

  it("has an unknown property in its where underlined", async () => {
    const error = await listRefusal("p.album.nmae = 'x'");
    expect(error.message).toMatch(/PhotoTO.*Did you mean "name"\?/s);
    expect(underlined(error)).toEqual(["nmae"]);
  });

  it("has a syntax error in its where underlined", async () => {
    expect(underlined(await listRefusal("p.id = 1) or (1 = 1"))).toEqual([")"]);
  });

  it.each([undefined, {}, { least: undefined }, { laest: 1 }])("never drops a condition, given %o", async (params) => {
    expect((await listRefusal("p.views > :least", params)).message).toContain("least");
  });

  it("does not find a parameter on Object.prototype", async () => {
    expect((await listRefusal("p.name = :toString", {})).message).toContain("toString");
  });

  it("is told which part of a composite id is missing", async () => {
    const WallTO = declareTO(
      { id: "w.room = :room and w.number = :number", read: "select w.room, w.number from Wall w" },
      ["room", "number"],
    );
    expect((await refusal(TOQueryError, () => db.toMan.findTO(WallTO, { room: "east" }))).message).toContain("number");
  });

  it.each([
    { id: "p.id = :photoId", write: "update Photo p set p.name = :photoNmae", wrong: "photoNmae", meant: "photoName" },
    { id: "p.id = :photoID", write: "update Photo p set p.name = :photoName", wrong: "photoID", meant: "photoId" },
  ])("is told that :$wrong is no field and was not supplied", async ({ id, write, wrong, meant }) => {
    const TypoTO = declareTO(
      { id, read: "select p.id, p.name from Photo p", write },
      ["photoId", "photoName"],
      "TypoTO",
    );
    const error = await refusal(TOError, () =>
      db.toMan.updateTO(Object.assign(new TypoTO(), { photoId: 1, photoName: "Port" })),
    );
    expect(error.message).toContain("TypoTO");
    expect(error.message).toContain(`Did you mean "${meant}"?`);
    expect(underlined(error)).toEqual([expect.stringContaining(wrong)]);
  });

  it("cannot update with an undefined key", async () => {
    const keyless = Object.assign(new PhotoTO(), { photoName: "Everything" });
    expect((await refusal(TOError, () => db.toMan.updateTO(keyless))).message).toContain("photoId");
  });
});
