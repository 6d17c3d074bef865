import { Readable } from "node:stream";
import { expect, it } from "vitest";
import { describeEachDatabase, pathsOf, sampleModel } from "../support";
import { itemEntity, itemTO, PersonTO } from "./model";

function formData(query: string): FormData {
  const form = new FormData();
  for (const [key, value] of new URLSearchParams(query)) form.append(key, value);
  return form;
}

const Item = itemEntity({
  name: { type: String },
  count: { type: Number },
  done: { type: Boolean },
  tags: { type: "simple-array" },
  meta: { type: "simple-json" },
  price: { type: "decimal", precision: 5, scale: 2 },
});
const ItemTO = itemTO("name", "count", "done", "tags", "meta", "price");

describeEachDatabase("a body's values", { entities: [Item] }, (db) => {
  it.each([
    ["name=a+b&count=7&done=on&other=1", { name: "a b", count: 7, done: true }],
    ["name=&count=&tags=&meta=", { name: "", count: null, tags: [], meta: null }],
    ["done=0&done=1&count=2&count=2", { done: true, count: 2 }],
    ["tags=a", { tags: ["a"] }],
    ["tags=a&tags=b", { tags: ["a", "b"] }],
    ["tags[]=a&tags[]=b", { tags: ["a", "b"] }],
    ["tags[99999999999]=b&tags[2]=a", { tags: ["a", "b"] }],
    ['meta={"a":[1]}', { meta: { a: [1] } }],
    ["meta[a][]=1&meta.b=2&meta[__proto__][c]=3", { meta: { a: ["1"], b: "2" } }],
  ])("come from the form %s", (query, fields) => {
    expect({ ...db.toMan.fromJSON(ItemTO, new URLSearchParams(query)) }).toEqual(fields);
    expect({ ...db.toMan.fromJSON(ItemTO, formData(query)) }).toEqual(fields);
  });

  it("are refused where a form does not fit", async () => {
    const form = formData("count=1&count=2&done=maybe&tags[a]=1&meta={&price[a]=1");
    form.append("name", new Blob(["text"]));
    expect(await pathsOf(() => db.toMan.fromJSON(ItemTO, form))).toEqual([
      "name",
      "count",
      "done",
      "tags",
      "meta",
      "price",
    ]);
  });

  it("are refused where JSON would lose them", async () => {
    for (const lost of [new Map([[1, 2]]), Promise.resolve(1), Infinity, "\ud800"])
      expect(await pathsOf(() => db.toMan.fromJSON(ItemTO, { meta: { a: [lost] } }))).toEqual(["meta"]);
  });

  it("fit a decimal's precision once they are rounded", async () => {
    for (const price of ["999.995", -999.999, "9.99995e2", "1e3"])
      expect(await pathsOf(() => db.toMan.fromJSON(ItemTO, { price }))).toEqual(["price"]);
    for (const price of ["999.99499", "-0999.99", "0e9", 1e-7, "99.999"])
      await db.toMan.insertTO(db.toMan.fromJSON(ItemTO, { price }));
  });

  it("are refused where JSON holds itself, or doubles at each level", async () => {
    const cyclic: unknown[] = [];
    cyclic.push(cyclic, cyclic);
    let doubling: unknown = 1;
    for (let i = 0; i < 60; i++) doubling = [doubling, doubling];
    for (const meta of [cyclic, doubling])
      expect(await pathsOf(() => db.toMan.fromJSON(ItemTO, { meta }))).toEqual(["meta"]);
  });
});

describeEachDatabase("a body's objects", sampleModel, (db) => {
  const read = (body: unknown) => db.toMan.fromJSON(PersonTO, body);

  it("come from a form's nested keys", () => {
    const query = "address[city]=Oslo&address.position.latitude=1.5&mentor=&mentees[1].id=3&mentees[0][id]=2";
    expect(read(new URLSearchParams(query))).toMatchObject({
      address: { city: "Oslo", position: { latitude: 1.5, longitude: undefined } },
      mentor: null,
      mentees: [{ id: 2 }, { id: 3 }],
    });
  });

  it("may be instances with getters", () => {
    class Body {
      get firstName() {
        return "Ann";
      }
    }
    expect(read(new Body()).firstName).toBe("Ann");
  });

  it.each(
    [
      Buffer.from("{}"),
      Promise.resolve({}),
      new Map(),
      new Set(),
      new Date(),
      Readable.from([]),
      new Response("{}"),
      new ArrayBuffer(1),
    ].map((value) => [value]),
  )("are never a collection, a promise, a stream or the like (%#)", async (value) => {
    expect(await pathsOf(() => read(value))).toEqual([""]);
    const nested = { address: { position: value }, mentor: value, mentees: [{ address: value }] };
    expect(await pathsOf(() => read(nested))).toEqual(["address.position", "mentor", "mentees[0].address"]);
  });

  it.each([
    [null, null],
    [{ position: null }, "Oslo"],
  ])("clear an embedded object's columns with null (%#)", async (address, city) => {
    await db.toMan.updateTO(read({ id: 1, address: { city: "Oslo", position: { latitude: 1, longitude: 2 } } }));
    await db.toMan.updateTO(read({ id: 1, address }));
    expect((await db.toMan.findTOOrFail(PersonTO, 1)).address).toEqual({
      city,
      position: { latitude: null, longitude: null },
    });
  });

  it("are read no further than a limit", async () => {
    const cyclic: Record<string, unknown> = {};
    Object.assign(cyclic, { mentor: cyclic, mentees: [cyclic, cyclic] });
    expect(await pathsOf(() => read(cyclic))).toHaveLength(1);
    expect(await pathsOf(() => read({ mentees: Array(500_000).fill(1) }))).toHaveLength(100);
    expect(await pathsOf(() => read({ mentees: Array(100_000).fill({}) }))).toEqual(["mentees[99999]"]);
    expect(await pathsOf(() => read(new URLSearchParams(`${"mentor.".repeat(200)}id=1`)))).toEqual([""]);
  });
});
