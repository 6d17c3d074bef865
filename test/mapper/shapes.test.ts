import { Readable } from "node:stream";
import { expect, it } from "vitest";
import { runModule } from "../support/typescript-program";
import { describeEachBackend, issuesOf } from "./each-backend";

describeEachBackend("sources and targets of other shapes", (m) => {
  const define = (options: object): any => m.defineMapper(options as any);
  const fields = (given: object) => define({ fields: given });

  it("maps the fields of a class by name, inherited ones and setters too", () => {
    class Base {
      id!: number;
    }
    class Dto extends Base {
      label = "";
      private readonly cache = "mine";
      private _year = 0;
      set year(value: number) {
        this._year = value;
      }
      get summary() {
        return this.cache + this._year;
      }
    }
    const mapper = define({ into: Dto, fields: { ...m.same(Dto), label: "make" } });
    const dto = mapper.map({ id: 1, make: "M", year: 1990, secret: 1, _year: 5 });
    expect({ ...dto }).toStrictEqual({ id: 1, label: "M", cache: "mine", _year: 1990 });
    expect(mapper.update({ year: 2000 }, dto).summary).toBe("mine2000");
    expect(mapper.inverse().map({ id: 1, label: "M", year: 2 })).toStrictEqual({ id: 1, make: "M", year: 2 });
  });

  it.each(["id!: number;", "id!: number; name = '';"])("refuses a class that may hide fields: %s", async (body) => {
    const { Dto } = await runModule(`export class Dto { ${body} }`, {}, { useDefineForClassFields: false });
    expect(() => m.same(Dto)).toThrow("useDefineForClassFields");
  });

  it("turns an array into a Set, and back", () => {
    const mapper = fields({ ids: { from: "ids", using: m.convert.number, into: Set }, b: { from: "b", into: Array } });
    const mapped = { ids: new Set([1, 2]), b: ["x"] };
    const source = { ids: ["1", "2"], b: new Set(["x"]) };
    expect([mapper.map(source), mapper.update(source, {}), mapper.inverse().map(mapped)]).toEqual([
      mapped,
      mapped,
      source,
    ]);
    expect(mapper.map({ ids: null, b: null })).toEqual({ ids: null, b: null });
    expect([{ ids: ["x"] }, { b: "text" }].map((s) => issuesOf(() => mapper.map(s)))).toEqual([["ids[0]"], ["b"]]);
  });

  class Order {
    readonly #tags = new Set(["initial"]);
    #lines: any[] = [];
    get tags() {
      return this.#tags;
    }
    get lines() {
      return [...this.#lines];
    }
    addLine(line: any) {
      this.#lines.push(Object.assign(line, { order: this }));
    }
    removeLine(line: any) {
      this.#lines = this.#lines.filter((other) => other !== line);
    }
    addTag(tag: string) {
      this.#tags.add(tag.toUpperCase());
    }
  }

  it.each([{ into: Order }, { create: () => new Order() }])(
    "fills a collection that has only a getter (%#)",
    (made) => {
      const mapper = define({ ...made, fields: { tags: "tags" } });
      const order = mapper.map({ tags: new Set(["a"]) });
      expect([...order.tags]).toEqual(["a"]);
      expect([...mapper.update({ tags: order.tags }, order).tags]).toEqual(["a"]);
      expect([...mapper.update({ tags: ["b"] }, order).tags]).toEqual(["b"]);
      expect([issuesOf(() => mapper.map({ tags: 5 })), mapper.update({ tags: null }, order).tags.size]).toEqual([
        ["tags"],
        0,
      ]);
      expect(() => define({ ...made, fields: { lines: "lines" } }).map({ lines: [] })).toThrow("Name an adder");
    },
  );

  it("replaces a collection's members through an adder", () => {
    const lines = { from: "items", using: fields({ n: "count" }), add: "addLine" };
    const mapper = define({ into: Order, fields: { tags: { from: "tags", add: "addTag" }, lines } });
    const order = mapper.map({ tags: ["a"], items: [{ count: 1 }] });
    expect([[...order.tags], order.lines[0].order === order]).toEqual([["A"], true]);
    const patch = { tags: ["b"], items: [{ count: 2 }] };
    expect(() => mapper.update(patch, order)).toThrow("Name a remover");
    expect([...order.tags]).toEqual(["A"]);
    mapper.extend({ fields: { lines: { ...lines, remove: "removeLine" } } }).update(patch, order);
    expect(mapper.inverse().map(order)).toEqual({ tags: new Set(["B"]), items: [{ count: 2 }] });
    expect(() => fields({ lines }).map({ items: [] })).toThrow("no method of the target");
  });

  it("reads a Map, and makes one on the way back", () => {
    const mapper = define({
      source: Map,
      fields: {
        size: { from: "size", using: m.convert.number },
        geo: { fields: { city: "home.city" } },
        n: (s: any) => s.size,
      },
    });
    const source = new Map<string, unknown>(Object.entries({ size: "5", home: { city: "Brno" } }));
    const dto = { size: 5, geo: { city: "Brno" }, n: 2 };
    expect([mapper.map(source), mapper.inverse().map(dto)]).toEqual([dto, source]);
    expect(mapper.inverse().inverse().map(source).size).toBe(5);
    expect(mapper.update(new Map([["size", "6"]]), { ...dto })).toEqual({ ...dto, size: 6, n: 1 });
    expect(mapper.inverse().update({ size: 7 }, new Map(source))).toEqual(new Map([...source, ["size", "7"]]));
    expect([new Map([["size", "x"]]), {}].map((s) => issuesOf(() => mapper.map(s)))).toEqual([["size"], [""]]);
    const more = new Map([...source, ["pin", 1]]);
    expect(mapper.unusedFields(more)).toEqual(["pin"]);
    expect(issuesOf(() => mapper.extend({ rejectUnused: true }).map(more))).toEqual(["pin"]);
  });

  it("maps an iterable only as far as it is read, and closes it", () => {
    const log: unknown[] = [];
    function* endless() {
      try {
        for (let n = 0; ; n++) yield { n };
      } finally {
        log.push("closed");
      }
    }
    const mapper = fields({ n: (s: any, step: number) => (log.push(s.n), s.n * step) });
    const [, second] = mapper.mapEach(endless(), 10);
    expect([second, log]).toEqual([{ n: 10 }, [0, 1, "closed"]]);
    expect(issuesOf(() => mapper.mapEach(5))).toEqual([""]);
  });

  it("maps a stream, and names the position of a bad value", async () => {
    const stream = Readable.from([{ n: "1" }, { n: "x" }, { n: "3" }]);
    const each = fields({ n: { from: "n", using: m.convert.number } }).mapEach(stream);
    expect((await each.next()).value).toEqual({ n: 1 });
    await expect(each.next()).rejects.toMatchObject({ issues: [{ path: "[1].n" }] });
    expect(stream.destroyed).toBe(true);
  });

  it("rejects source fields that it does not use", () => {
    const mapper = define({
      rejectUnused: { except: ["password"] },
      fields: { id: "id", geo: { fields: { city: "home.city" } }, label: (s: any) => s.nick ?? s.name },
    });
    const source = { id: 1, home: null, nick: "N", name: "A", password: "x", unset: undefined };
    expect(mapper.map(source).label).toBe("N");
    const more = { ...source, pin: 1, vin: 2 };
    expect([issuesOf(() => mapper.map(more)), issuesOf(() => mapper.update({ pin: 1 }, {}))]).toEqual([
      ["pin", "vin"],
      ["pin"],
    ]);
    expect(issuesOf(() => fields({ all: { from: "all", using: mapper } }).map({ all: [{ pin: 1 }] }))).toEqual([
      "all[0].pin",
    ]);
    expect(mapper.extend({ fields: { pin: "pin", vin: "vin" } }).map(more).pin).toBe(1);
    expect(mapper.unusedFields({ id: 1, pin: 1 })).toEqual(["pin"]);
  });

  it.each([
    [{ fields: {}, source: Set }, "source must be Map"],
    [{ fields: {}, rejectUnused: ["a"] }, "except"],
    [{ fields: { a: { from: "a", into: Map } } }, "Set or Array"],
    [{ fields: { a: { from: "a", needs: "b" } } }, "list paths"],
    [{ fields: { a: { from: "a", add: true } } }, "name methods"],
    [{ fields: { a: { from: "a", remove: "drop" } } }, "needs add"],
    [{ fields: { a: { from: "a", inPlace: true } } }, "needs a mapper"],
  ])("refuses a wrong definition (%#)", (options, problem) => {
    expect(() => define(options)).toThrow(problem);
  });
});
