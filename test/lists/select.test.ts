import { Expr, Prop, Ref, TO, TOQueryError, TOValueError } from "toman";
import { beforeEach, expect, expectTypeOf, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, sampleModel } from "../support";

@TO({ id: "p.id = :id", read: "from Photo p", write: "update Photo p set p.name = :name, p.views = :views" })
class PhotoTO {
  @Prop() id!: number;
  @Prop() name: string = "Untitled";
  @Prop() views: number = 5;
  @Prop() albumOwnerFirstName!: string | null;
  @Prop("tags.label") labels: string[] = [];
  @Ref(() => AlbumTO, { path: "p.album" }) album!: { id: number; name: string; photos: PhotoTO[] } | null;
}

@TO({ id: "a.id = :id", read: "from Album a", write: "update Album a set a.photos = :photos" })
class AlbumTO {
  @Prop() id!: number;
  @Prop() name!: string;
  @Expr("size(a.photos)") count!: number;
  @Ref(() => PhotoTO, { path: "a.photos", owned: true }) photos!: PhotoTO[];
}

const json = (value: unknown) => JSON.parse(JSON.stringify(value));

describeEachDatabase("select", sampleModel, (db) => {
  beforeEach(db.reset);
  const photos = () => db.toMan.createQuery(PhotoTO).sort("id");
  const sqlOf = async (work: () => Promise<unknown>) => (await db.statementsOf(work)).map(({ sql }) => sql);

  it("reads no column, join or ref that it does not need", async () => {
    const [sql, ...more] = await sqlOf(() => photos().select("id, views").getResults());
    expect([/title|join/i.test(sql!), more]).toEqual([false, []]);
    const [joined] = await sqlOf(() => photos().select(["albumOwnerFirstName"]).getResults());
    expect(joined!.match(/join/gi)).toHaveLength(2);
  });

  it("keeps a join that a filter or a sort reads", async () => {
    const query = photos().filter({ albumOwnerFirstName: "Ben" }).select("id");
    expect(json(await query.getResults())).toEqual([{ id: 4 }, { id: 5 }]);
    expect(json(await photos().sort("-albumOwnerFirstName,id").select("id").limit(3).getResults())).toEqual([
      { id: 6 },
      { id: 7 },
      { id: 4 },
    ]);
  });

  it("has a count join only what its conditions read", async () => {
    expect(await sqlOf(() => photos().getCount())).toEqual([expect.not.stringMatching(/join/i)]);
    expect([await photos().getCount(), await photos().filter({ albumOwnerFirstName: "Ada" }).getCount()]).toEqual([
      7, 3,
    ]);
  });

  it("leaves the other fields undefined, so that writing back leaves them alone", async () => {
    const photo = (await photos().filter({ id: 1 }).select("id").getSingleResult())!;
    expect(json(photo)).toEqual({ id: 1 });
    await db.toMan.updateTO(photo);
    expect(await db.toMan.findTO(PhotoTO, 1)).toMatchObject({ name: "Harbour", views: 120 });
  });

  it("goes through refs, and reads one class in two ways in a cycle", async () => {
    const [photo] = await photos().filter({ id: 4 }).select("name,album.photos.id,album.photos.labels").getResults();
    expect(json(photo)).toEqual({
      name: "Summit",
      album: {
        photos: [
          { id: 4, labels: ["dawn", "snow"] },
          { id: 5, labels: ["water", "snow"] },
        ],
      },
    });
    expectTypeOf(photo!).toEqualTypeOf<{
      name: string;
      album: { photos: { id: number; labels: string[] }[] } | null;
    }>();
  });

  it("takes a whole ref where it is named both whole and in part", async () => {
    const [photo] = await photos().select("album.id,album").getResults();
    expect(photo!.album).toMatchObject({ name: "Seaside", count: 3 });
  });

  it("keeps the rows of distinct and of groups", async () => {
    const Distinct = declareTO({ read: "select distinct p.album.name, p.featured from Photo p" }, [
      "album",
      "featured",
    ]);
    const Grouped = declareTO({ read: "select p.album.name, count(p) from Photo p group by p.album.name" }, [
      "album",
      "n",
    ]);
    expect(await db.toMan.createQuery(Distinct).select("featured").getResults()).toHaveLength(5);
    expect(json(await db.toMan.createQuery(Grouped).sort("album").select("n").getResults())).toEqual([
      { n: 2 },
      { n: 3 },
      { n: 2 },
    ]);
  });

  it("pages and streams, with cursors that any selection opens", async () => {
    const first = await photos().sort("name").select("id").getPage({ size: 2 });
    const second = await photos().sort("name").select("views").getPage({ size: 1, after: first.next });
    expect(json([first.items, second.items])).toEqual([[{ id: 3 }, { id: 5 }], [{ views: 120 }]]);
    for await (const photo of photos().select("labels").limit(1).stream())
      expect(json(photo)).toEqual({ labels: ["water", "dawn"] });
  });

  it("only narrows an earlier selection", async () => {
    const shown = photos().filter({ id: 1 }).select("id,album.name");
    expect(json(await shown.select("album").getResults())).toEqual([{ album: { name: "Seaside" } }]);
    await errorOf(TOQueryError, () => shown.select("views" as string));
    await errorOf(TOQueryError, () => shown.select("album.id" as string));
  });

  it.each([
    ["nmae", 'Did you mean "name"'],
    ["album.owner", '"album.owner"'],
    ["name.length", "select it whole"],
    ["id,", "no field"],
    ["album.photos.".repeat(4) + "id", "8 deep"],
    ["id,".repeat(500) + "id", "500 fields"],
  ])("refuses %.20s, even where no row matches", async (text, message) => {
    const error = await errorOf(TOQueryError, () => photos().filter({ id: 0 }).select(text).getResults());
    expect(error.message).toContain(message);
  });

  it("does not let owned TOs that were read without their keys pass for new ones", async () => {
    const [album] = await db.toMan.createQuery(AlbumTO).filter({ id: 1 }).select("id,photos.name").getResults();
    const error = await errorOf(TOValueError, () => db.toMan.updateTO(album!));
    expect(error.issues.map(({ path }) => path)).toEqual(["photos[0].id"]);
  });
});
