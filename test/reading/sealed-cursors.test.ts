import { inspect } from "node:util";
import { TOError, TOManager, TOQueryError } from "toman";
import { expect, it } from "vitest";
import { describeEachDatabase, errorOf, PhotoTO, sampleModel } from "../support";

const cursorSecret = "k".repeat(32);

describeEachDatabase("a sealed cursor", sampleModel, (db) => {
  const sealing = () => new TOManager(db.ds, { cursorSecret, scopes: ["from Photo p where p.id > :least"] });
  const byName = (toMan: TOManager) => toMan.createQuery(PhotoTO).sort("photoName");
  const firstCursor = async (toMan: TOManager) => (await byName(toMan).getPage({ size: 2 })).next!;

  it("leads on and back, through every manager that is made from its own", async () => {
    const all = await byName(db.toMan).getResults();
    const after = await firstCursor(sealing().unscoped());
    const second = await byName(sealing().scoped({ least: 0 })).getPage({ size: 2, after });
    const first = await sealing()
      .unscoped()
      .transaction((toMan) => byName(toMan).getPage({ size: 2, before: second.previous }));
    expect([...first.items, ...second.items]).toEqual(all.slice(0, 4));
    for (const cursor of [first.next, second.next, second.previous])
      await errorOf(TOQueryError, () => byName(db.toMan).getPage({ size: 2, after: cursor }));
  });

  it("shows neither its keys nor their length, and is never the same twice", async () => {
    const query = byName(sealing().unscoped());
    const cursors = await Promise.all([1, 1, 2, 5].map(async (size) => (await query.getPage({ size })).next!));
    expect([new Set(cursors).size, new Set(cursors.map(({ length }) => length)).size]).toEqual([4, 1]);
    expect(Buffer.from(cursors[0]!, "base64url").toString("latin1")).not.toContain("Dunes");
  });

  it("is refused when it is plain, changed, cut, or sealed under another secret or sort", async () => {
    const toMan = sealing().unscoped();
    const good = await firstCursor(toMan);
    const bytes = Buffer.from(good, "base64url");
    const changed = [...bytes.keys()].map((at) =>
      Buffer.from(bytes.map((byte, i) => (i === at ? byte ^ 1 : byte))).toString("base64url"),
    );
    const others = [
      await firstCursor(db.toMan),
      await firstCursor(new TOManager(db.ds, { cursorSecret: "j".repeat(32) })),
      (await byName(toMan).sort("-photoName").getPage({ size: 2 })).next,
    ];
    for (const after of [...changed, ...others, good.slice(0, 8), good.slice(0, -4), `${good}!`, [good] as any])
      await errorOf(TOQueryError, () => byName(toMan).getPage({ size: 2, after }));
  });

  it.each(["", "k".repeat(31), null, 7])("needs a long secret, which %j is not", async (secret: any) => {
    const error = await errorOf(TOError, () => new TOManager(db.ds, { cursorSecret: secret }));
    expect(error.message).toContain("at least 32 characters");
  });

  it("keeps the secret out of a logged manager", () => {
    expect(inspect(sealing(), { depth: 4 })).not.toContain(cursorSecret);
  });
});
