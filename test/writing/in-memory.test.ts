import { Expr, Prop, Ref, TO, TOValueError } from "toman";
import { EntitySchema } from "typeorm";
import { beforeEach, expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, pathsOf, sampleModel } from "../support";
import { Album, Person, Photo } from "../support/model/entities";

@TO({
  id: "p.id = :id",
  read: "from Photo p",
  write:
    "update Photo p set p.name = :name, p.price = :price, p.album.id = :albumId, p.featured = :featured, p.description = 'edited'",
})
class PhotoTO {
  @Prop() id!: number;
  @Prop() name: string = "Untitled";
  @Prop() price!: number | null;
  @Prop() views!: number;
  @Prop() featured!: boolean;
  @Prop() visibility!: string;
  @Prop() takenOn!: string | null;
  @Prop() updatedAt!: Date;
  @Prop() albumId!: number | null;
  @Prop({ default: 0 }) rating!: number;
}

@TO({ id: "a.id = :id", read: "from Album a" })
class AlbumTO {
  @Prop() id!: number;
  @Prop() ownerFullName!: string;
  @Prop() ownerAddress!: object;
  @Ref(() => PhotoTO, { path: "a.photos", orderBy: "p.rating desc, p.price", limit: 2 }) photos!: PhotoTO[];
}

const overTheWire = (value: unknown) => JSON.parse(JSON.stringify(value));

describeEachDatabase("fromJSON", sampleModel, (db) => {
  it("restores a TO after the round trip, nested TOs and dates included", async () => {
    const album = await db.toMan.findTO(AlbumTO, 1);
    expect(db.toMan.fromJSON(AlbumTO, overTheWire(album))).toStrictEqual(album);
  });

  it("converts strings, drops undeclared keys, and leaves absent fields undefined", () => {
    const body = JSON.parse(
      '{ "id": "3", "price": "2.5", "featured": "false", "admin": true, "__proto__": { "views": 1 }, "constructor": 1 }',
    );
    const to = db.toMan.fromJSON(PhotoTO, body);
    expect(to).toEqual({ id: 3, price: 2.5, featured: false });
    expect(Object.getPrototypeOf(to)).toBe(PhotoTO.prototype);
  });

  it("reports every fault at once", async () => {
    const photo = {
      id: 1.5,
      name: "x".repeat(81),
      price: "free",
      views: null,
      featured: 2,
      visibility: "secret",
      takenOn: "2023-02-30",
      updatedAt: 5,
    };
    const body = {
      ownerAddress: { city: 7 },
      photos: [{ name: "😀".repeat(80), price: true }, photo, null, { name: 5 }],
    };
    expect(await pathsOf(() => db.toMan.fromJSON(AlbumTO, body))).toEqual([
      "ownerAddress.city",
      "photos[0].price",
      ...Object.keys(photo).map((name) => `photos[1].${name}`),
      "photos[2]",
      "photos[3].name",
    ]);
  });

  it.each([null, "text", [], undefined])("refuses the body %j", async (body) => {
    expect(await pathsOf(() => db.toMan.fromJSON(PhotoTO, body))).toEqual([""]);
  });

  it("refuses a body that nests without end", async () => {
    const MentorTO: any = declareTO({ read: "from Person p" }, { mentor: Ref(() => MentorTO, { path: "p.mentor" }) });
    const body: any = {};
    body.mentor = body;
    expect(await pathsOf(() => db.toMan.fromJSON(MentorTO, body))).toHaveLength(1);
  });

  it("hides an accessor's initial value until the field is set", () => {
    @TO({ read: "from Photo p" })
    class Guarded {
      #name = "initial";
      get name() {
        return this.#name;
      }
      @Prop() set name(value: string) {
        this.#name = value.trim();
      }
    }
    const to = db.toMan.fromJSON(Guarded, {});
    expect(to.name).toBeUndefined();
    to.name = " set ";
    expect(to.name).toBe("set");
  });
});

class Money {
  constructor(readonly amount: string) {}
  toJSON() {
    return this.amount;
  }
}

describeEachDatabase(
  "fromJSON, over flattened values",
  (kind) => ({
    entities: [
      new EntitySchema<any>({
        name: "Thing",
        columns: {
          id: { type: "bigint", primary: true },
          bytes: { type: kind === "postgres" ? "bytea" : "blob" },
          words: { type: "simple-array" },
          data: { type: "simple-json" },
          cost: { type: "decimal", precision: 5, scale: 2 },
          fee: {
            type: "varchar",
            transformer: { from: (text: string) => new Money(text), to: (money: Money) => money.amount },
          },
          seen: {
            type: "integer",
            transformer: { from: (s: number) => new Date(s * 1000), to: (date: Date) => date.getTime() / 1000 },
          },
        },
      }),
    ],
    seed: (ds) =>
      ds.manager.insert("Thing", {
        id: 7,
        bytes: Buffer.from([0, 255]),
        words: ["a", "b"],
        data: { a: [1] },
        cost: 1.5,
        fee: new Money("2.50"),
        seen: new Date(5000),
      }),
  }),
  (db) => {
    const names = ["id", "bytes", "words", "data", "cost", "fee", "seen"];
    const ThingTO = declareTO({ read: `select ${names.map((name) => `t.${name}`)} from Thing t` }, names);

    it("restores buffers, exact numbers and value objects", async () => {
      const thing = await db.toMan.createQuery(ThingTO).getSingleResult();
      expect(db.toMan.fromJSON(ThingTO, overTheWire(thing))).toStrictEqual(thing);
    });

    it("refuses what would be stored as something else", async () => {
      const body = {
        id: 2 ** 60,
        bytes: { type: "Buffer", data: [256] },
        words: ["a,b"],
        cost: "1000.00",
        seen: "soon",
      };
      expect(await pathsOf(() => db.toMan.fromJSON(ThingTO, body))).toEqual(Object.keys(body));
    });
  },
);

describeEachDatabase("fromEntity and applyTO", sampleModel, (db) => {
  beforeEach(db.reset);
  const photo = (id: number) => db.ds.manager.findOneOrFail(Photo, { where: { id }, relations: { album: true } });

  it("fromEntity gives what findTO gives, with no query", async () => {
    const album = await db.ds.manager.findOneOrFail(Album, {
      where: { id: 1 },
      relations: { owner: true, photos: { album: true } },
    });
    const stray = await photo(6);
    let made: unknown;
    expect(
      await db.statementsOf(
        async () => (made = [db.toMan.fromEntity(AlbumTO, album), db.toMan.fromEntity(PhotoTO, stray)]),
      ),
    ).toEqual([]);
    expect(made).toStrictEqual([await db.toMan.findTO(AlbumTO, 1), await db.toMan.findTO(PhotoTO, 6)]);
  });

  it("fromEntity ends a cycle", () => {
    const PathTO: any = declareTO({ read: "from Person p" }, { mentor: Ref(() => PathTO, { path: "p.mentor" }) });
    const person = new Person();
    person.mentor = person;
    const to: any = db.toMan.fromEntity(PathTO, person);
    expect(to.mentor).toBe(to);
  });

  it("fromEntity names what is not loaded, and what only a database can compute", async () => {
    const Cls = declareTO(
      { read: "from Person p" },
      { login: Prop(), passwordHash: Prop(), profileBio: Prop(), albums: Expr("size(p.albums)") },
    );
    const person = await db.ds.manager.findOneByOrFail(Person, { id: 1 });
    expect((await errorOf(TOValueError, () => db.toMan.fromEntity(Cls, person))).issues).toEqual([
      { path: "passwordHash", message: expect.stringContaining("Person.passwordHash is not loaded") },
      { path: "profileBio", message: expect.stringContaining("Person.profile is not loaded") },
      { path: "albums", message: expect.stringContaining("only a database") },
    ]);
    await errorOf(TOValueError, () => db.toMan.fromEntity(PhotoTO, person));
  });

  it("applyTO then save does what updateTO does", async () => {
    const patch = (id: number) => db.toMan.fromJSON(PhotoTO, { id, price: 0.5, albumId: 2, featured: true });
    const entity = await photo(2);
    const album = entity.album;
    await db.ds.manager.save(db.toMan.applyTO(patch(2), entity));
    await db.toMan.updateTO(patch(3));
    const expected = { price: 0.5, featured: true, description: "edited", album: { id: 2, name: "Mountains" } };
    expect([await photo(2), await photo(3)]).toMatchObject([
      { ...expected, name: "Lighthouse" },
      { ...expected, name: "Dunes" },
    ]);
    expect(album!.id).toBe(1);
    expect(db.toMan.applyTO(db.toMan.fromJSON(PhotoTO, { albumId: null }), entity).album).toBeNull();
  });

  it("applyTO changes nothing when one assignment cannot be made", async () => {
    const write = "update Photo p set p.name = :name, p.views = p.views + 1, p.album.name = :name";
    const to = Object.assign(
      new (declareTO({ id: "p.id = 1", read: "select p.name from Photo p", write }, ["name"]))(),
      { name: "x" },
    );
    const entity = await db.ds.manager.findOneByOrFail(Photo, { id: 1 });
    expect(await pathsOf(() => db.toMan.applyTO(to, entity))).toEqual(["p.views", "p.album.name"]);
    expect(entity.name).toBe("Harbour");
  });
});
