import {
  Index,
  TOConflictError,
  TODefinitionError,
  TONotFoundError,
  TONotUniqueError,
  TOQueryError,
  TOValueError,
} from "toman";
import { beforeEach, expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, sampleModel } from "../support";

/** A TO whose fields are the given values. Only its id and write matter. */
function writing(write: string, values: Record<string, unknown>, id = "p.id = :id", from = "Photo p") {
  const names = Object.keys(values);
  return Object.assign(
    new (declareTO({ id, write, read: `select ${names.map(() => "null")} from ${from}` }, names))(),
    values,
  );
}

describeEachDatabase("a write fragment", sampleModel, (db) => {
  beforeEach(db.reset);
  const update = (...args: Parameters<typeof writing>) => db.toMan.updateTO(writing(...args));
  const values = async (read: string) => {
    const rows = await db.toMan
      .createQuery(declareTO({ read }, ["value"]))
      .withDeleted()
      .getResults();
    return rows.map((row) => row.value);
  };
  const photo = (id: number): Promise<any> =>
    db.ds.manager.findOne<any>("Photo", { where: { id }, relations: { album: true }, withDeleted: true });

  it("points a foreign key elsewhere, by key or by entity, and clears it", async () => {
    await update("update Photo p set p.album.id = :album", { id: 1, album: "2" });
    await update("update Photo p set p.album = :album", { id: 2, album: { id: 3 } });
    await update("update Photo p set p.album = :album", { id: 3, album: null });
    expect(await values("select p.album.id from Photo p where p.id < 4 order by p.id")).toEqual([2, 3, null]);
    expect(await values("select a.name from Album a where a.id < 4 order by a.id")).toEqual([
      "Seaside",
      "Mountains",
      "Empty",
    ]);
  });

  it("assigns a composite foreign key and an embedded column", async () => {
    await update(
      "update Print p set p.wall = :wall",
      { id: 4, wall: { room: "east", number: 2 } },
      undefined,
      "Print p",
    );
    await update("update Person p set p.address.position.latitude = :at", { id: 3, at: 1.5 }, undefined, "Person p");
    expect(await values("select p.wall.colour from Print p where p.id = 4")).toEqual(["grey"]);
    expect(await values("select p.address.position.latitude from Person p where p.id = 3")).toEqual([1.5]);
  });

  it("assigns an embedded object, and leaves its undefined properties alone", async () => {
    const move = (address: unknown) =>
      update("update Person p set p.address = :address", { id: 1, address }, undefined, "Person p");
    const address = async () => (await values("select p.address from Person p where p.id = 1"))[0];
    await move({ position: { latitude: 1 } });
    expect(await address()).toEqual({ city: "Prague", position: { latitude: 1, longitude: 14.43 } });
    await move({ city: "Brno", position: null });
    expect(await address()).toEqual({ city: "Brno", position: { latitude: null, longitude: null } });
    expect((await errorOf(TOValueError, () => move({ position: { latitude: "north" } }))).issues[0]!.path).toBe(
      "address.position.latitude",
    );
    await errorOf(TOValueError, () => move("Brno"));
  });

  it("updates related rows, as the paths stood before the write", async () => {
    const write = "update Photo p set p.album.id = 2, p.album.name = :name, p.album.owner.lastName = upper(:name)";
    await update(write, { id: 1, name: "Coast" });
    expect(await values("select a.name || a.owner.lastName from Album a where a.id < 3 order by a.id")).toEqual([
      "CoastCOAST",
      "MountainsO'Hara",
    ]);
    expect((await photo(1)).album.id).toBe(2);
  });

  it("writes nothing when a related row is absent, unless its values are null", async () => {
    const write = "update Photo p set p.name = 'Changed', p.album.name = :name";
    await errorOf(TONotFoundError, () => update(write, { id: 6, name: "Lost" }));
    await errorOf(TONotFoundError, () => update(write, { id: 7, name: "Deleted" }));
    expect(await values("select count(p) from Photo p where p.name = 'Changed'")).toEqual([0]);
    await update(write, { id: 6, name: null });
    expect((await photo(6)).name).toBe("Changed");
  });

  it("finds its row through relations and through the read fragment's joins", async () => {
    const id = "p.album.owner.login = :login and p.featured = true";
    await update("update Photo x set x.name = :name", { login: "ben", name: "By path" }, id);
    await update(
      "update Photo p set p.name = :name",
      { name: "By join" },
      "t.id < 3 and p.views = 120",
      "Tag t join t.photos p",
    );
    expect(await values("select p.name from Photo p where p.id in (1, 4) order by p.id")).toEqual([
      "By join",
      "By path",
    ]);
    await errorOf(TONotUniqueError, () =>
      update("update Photo p set p.views = 0", { login: "ada" }, "p.album.owner.login = :login"),
    );
    expect((await photo(1)).views).toBe(120);
  });

  it("computes every expression from the row as it was", async () => {
    await update("update Photo p set p.name = p.description, p.description = p.name, p.views = p.views + :n", {
      id: 1,
      n: 5,
    });
    await update("update Photo p set p.views = (select max(o.views) from Photo o) * 1.5, p.name = p.album.name", {
      id: 2,
    });
    await update("update Photo p set p.visibility = case when p.views > :n then 'public' else 'private' end", {
      id: 3,
      n: 1,
    });
    expect(await photo(1)).toMatchObject({ name: "Boats at dawn", description: "Harbour", views: 125 });
    expect(await photo(2)).toMatchObject({ name: "Seaside", views: 450 });
    expect((await photo(3)).visibility).toBe("public");
  });

  it("keeps to its where, with params ahead of a field of the same name", async () => {
    const write = "update Photo p set p.name = :name where p.album.owner.id = :viewer or p.id = 0";
    const to = writing(write, { id: 4, name: "Mine", viewer: 2 });
    await errorOf(TONotFoundError, () => db.toMan.updateTO(to, { viewer: 1 }));
    await errorOf(TOValueError, () => db.toMan.updateTO(to, { viewer: undefined }));
    await errorOf(TONotFoundError, () => db.toMan.deleteTO(to, { viewer: 1 }));
    await db.toMan.updateTO(to, { viewer: 2 });
    expect((await photo(4)).name).toBe("Mine");
  });

  it("leaves soft-deleted rows and sibling types alone", async () => {
    await errorOf(TONotFoundError, () => update("update Photo p set p.views = 1", { id: 8 }));
    await errorOf(TONotFoundError, () =>
      update("update Comment p set p.text = 'x'", { id: 4 }, undefined, "Comment p"),
    );
    await errorOf(TONotFoundError, () =>
      update("update Feedback p set p.author = null", { id: 4 }, undefined, "Comment p"),
    );
    expect(await values("select f.author.id from Feedback f where f.id = 4")).toEqual([3]);
  });

  it("refuses an undefined key, half of an expression's fields, and a value of the wrong type", async () => {
    const paths = async (...args: Parameters<typeof writing>) =>
      (await errorOf(TOValueError, () => update(...args))).issues.map(({ path }) => path);
    expect(await paths("update Photo p set p.views = 1", { id: undefined })).toEqual(["id"]);
    expect(await paths("update Photo p set p.name = :a || :b", { id: 1, a: "x", b: undefined })).toEqual(["b"]);
    expect(await paths("update Photo p set p.views = :views", { id: 1, views: "12 monkeys" })).toEqual(["views"]);
    await errorOf(TOQueryError, () => db.toMan.updateTO({ id: 1 }));
  });

  it("still checks the row when every field is undefined", async () => {
    const write = "update Tag p set p.label = :label";
    await update(write, { id: 1, label: undefined }, undefined, "Tag p");
    await errorOf(TONotFoundError, () => update(write, { id: 99, label: undefined }, undefined, "Tag p"));
    expect(await values("select t.label from Tag t where t.id = 1")).toEqual(["water"]);
  });

  it.each([
    ["update Person p set p.login = :x", "Person p", "update: false"],
    ["update Photo p set p.version = 1", "Photo p", "advanced by every update"],
    ["update Photo p set p.tags = :x", "Photo p", "collection"],
    ["update Photo p set p.name = :x, p.name = 'y'", "Photo p", "twice"],
    ["update Photo p set p.views = 'many'", "Photo p", "holds an integer"],
    ["update Photo p set p.visibility = 'pubic'", "Photo p", 'Did you mean "public"?'],
    ["update Profile p set p.person.id = :x", "Profile p", "no foreign key"],
    ["update AlbumStats p set p.name = :x", "AlbumStats p", "is a view"],
  ])("is refused at validation: %s", async (write, from, problem) => {
    const cls: any = writing(write, { id: 1, x: 1 }, "1 = :id", from).constructor;
    expect((await errorOf(TODefinitionError, () => db.toMan.validate(cls))).message).toContain(problem);
  });

  const VersionedTO = declareTO(
    {
      id: "p.id = :id",
      read: "select p.id, p.name, p.version from Photo p",
      write: "update Photo p set p.name = :name",
    },
    {
      id: Index(0),
      name: Index(1),
      etag: Index(2, { transformer: { from: (n) => `v${n}`, to: (tag: string) => Number(tag.slice(1)) } }),
    },
  );

  it("locks on a version, refreshes it, and restores it on a rollback", async () => {
    const [mine, theirs] = [await db.toMan.findTOOrFail(VersionedTO, 1), await db.toMan.findTOOrFail(VersionedTO, 1)];
    const undone = db.toMan.transaction(async (tx) => {
      await tx.transaction(() => tx.updateTO(mine));
      await tx.updateTO(mine);
      throw new Error(mine.etag);
    });
    await expect(undone).rejects.toThrow("v3");
    await db.toMan.updateTO(mine);
    expect([mine.etag, (await photo(1)).version]).toEqual(["v2", 2]);
    await errorOf(TOConflictError, () => db.toMan.updateTO(theirs));
    await errorOf(TOConflictError, () => db.toMan.deleteTO(theirs));
    await errorOf(TOValueError, () => db.toMan.updateTO(Object.assign(theirs, { etag: undefined })));
    await errorOf(TONotFoundError, () => db.toMan.updateTO(Object.assign(mine, { id: 99 })));
  });

  it("locks on the version of a related row that it writes", async () => {
    const PrintTO = declareTO(
      {
        id: "r.id = :id",
        read: "select r.id, r.photo.name, r.photo.version from Print r",
        write: "update Print r set r.width = 1, r.photo.name = :name",
      },
      ["id", "name", "version"],
    );
    const [first, second] = await db.toMan.findTOs(PrintTO, [1, 4]);
    await db.toMan.updateTO(first!);
    await errorOf(TOConflictError, () => db.toMan.updateTO(second!));
    expect([first!.version, await values("select r.id from Print r where r.width = 1")]).toEqual([2, [1]]);
  });

  it("keeps the fraction of a second in the update date", async () => {
    const fractions = new Set<number>();
    for (let tries = 0; tries < 200 && fractions.size < 2; tries++) {
      await update("update Photo p set p.views = 1", { id: 1 });
      fractions.add((await photo(1)).updatedAt.getMilliseconds());
    }
    expect([...fractions].some((fraction) => fraction > 0)).toBe(true);
  });
});
