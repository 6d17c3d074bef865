import { expect, it } from "vitest";
import { describeEachBackend, issuesOf } from "./each-backend";

const fullName = (s: any) => `${s.a} ${s.b}`;
const orDash = (value?: string) => value ?? "-";
const hasB = (s: any) => s.b !== undefined;

describeEachBackend("an update from a partial source", (m) => {
  const define = (options: object): any => m.defineMapper(options as any);
  const fields = (given: object) => define({ fields: given });

  // prettier-ignore
  it.each<[(s: any) => unknown, string]>([
    [(s) => s.a + " " + s.b, "b"],
    [(s) => `${s.b}, ${s.a}`, "b"],
    [({ a, b: last }) => a + last, "b"],
    [function (s) { return s.a.length * s.b; }, "b"],
    [(s) => (s.b >= 18 ? s.a : "minor"), "b"],
    [(s) => s.b.trim() + s.a, "b"],
    [(s) => s.home.city + s.home.zip, "home.zip"],
    [(s) => fullName(s), "b"],
    [(s) => ({ names: [fullName({ ...s, b: s.b }).toUpperCase()] }), "b"],
    [(s) => s.a && new Date(s.b), "b"],
    [(s) => Math.max(s.a.length, s.b), "b"],
  ])("refuses %s, and writes nothing", (compute, missing) => {
    const source = Object.freeze({ a: "A", none: null, home: Object.freeze({ city: "Brno" }) });
    for (const x of [compute, { fields: { y: compute } }, { from: "none", default: compute }]) {
      const target = { a: "old" };
      expect([issuesOf(() => fields({ a: "a", x }).update(source, target)), target]).toEqual([[missing], { a: "old" }]);
    }
  });

  // prettier-ignore
  it.each<(s: any) => unknown>([
    (s) => s.b ?? "x",
    (s) => s.a + " " + (s.b ?? ""),
    (s) => (s.b ? s.a + s.b : s.a),
    (s) => `${s.a}${s.b ? ` (${s.b})` : ""}`,
    (s) => (s.b ?? 0) >= 18,
    (s) => s.b !== undefined && s.b >= 18,
    (s) => s.b?.trim() ?? s.a,
    (s) => ("b" in s ? s.b * 2 : 0),
    (s) => (hasB(s) ? s.b * 2 : 0),
    (s) => s.a + orDash(s.b),
    (s) => (s.a === "line" ? s.b * 2 : s.home),
    ({ a, b }) => (a === "line" ? b * 2 : 0),
    ({ a, b = "x" }) => a + b,
    (s) => [s.a, s.b].filter(Boolean).join(" "),
    (s) => s.title + (s.b ?? ""),
    (s) => s.title + (s.b === undefined ? "" : s.b),
    (s) => ({ b: s.b }),
    (s) => 0 / s.zero,
  ])("gives what %s gives, since it allows for what is missing", (compute) => {
    const source = { a: "A", title: "Undefined behaviour", zero: 0, home: { city: "Brno" } };
    expect(fields({ x: compute }).update(source, { x: "old" })).toStrictEqual({ x: compute(source) });
  });

  it("hands a function the source itself, once, where it lacks nothing", () => {
    const given: unknown[] = [];
    const source = { n: 1 };
    const note = (s: any) => given.push(s) + s.n;
    define({ fields: { x: note }, before: note, after: (_: unknown, s: any) => note(s) }).update(source, {});
    expect(given.map((one) => one === source)).toEqual([true, true, true]);
  });

  it("leaves a computed field alone if the source gives none of its parts", () => {
    const mapper = fields({ c: "c", x: (s: any) => s.a + s.b, y: (s: any) => fullName(s), z: (s: any) => s.home.city });
    expect(mapper.update({ c: 2 }, { c: 1, x: "x", y: "y", z: "z" })).toEqual({ c: 2, x: "x", y: "y", z: "z" });
  });

  it("refuses a condition that lacks a value, if there is something to write", () => {
    const mapper = fields({ drink: { from: "drink", when: (s: any) => s.age >= 18 } });
    expect(() => mapper.update({ drink: "ale" }, {})).toThrow('age: it is missing, and the condition of "drink" needs');
    expect([mapper.update({}, {}), mapper.update({ drink: "ale", age: 20 }, {})]).toEqual([{}, { drink: "ale" }]);
  });

  it("goes by needs, where a function does not show what it cannot do without", () => {
    const mapper = fields({
      state: { from: (s: any) => (s.active && s.paid ? "on" : "off"), needs: ["active", "paid"] },
      pay: { from: "pay", when: (s: any) => s.role !== "guest", needs: ["role"] },
    });
    expect(mapper.update({}, { state: "on" })).toEqual({ state: "on" });
    expect(mapper.update({ active: false, paid: true }, {})).toEqual({ state: "off" });
    expect([{ active: true }, { pay: 1 }].map((s) => issuesOf(() => mapper.update(s, {})))).toEqual([
      ["paid"],
      ["role"],
    ]);
  });

  it.each([
    { before: (s: any) => void (s.a + s.b) },
    { after: (t: any, s: any) => void (t.full = s.a + " " + s.b) },
    { after: (t: any, s: any) => void (t.full = fullName(s)) },
  ])("refuses a hook that lacks a value, and leaves the target as it was (%#)", (hook) => {
    const plain = define({ fields: { a: "a", home: { fields: { a: "a" } } }, before: () => 0, after: () => 0 });
    const target = { a: "old", home: { a: "old" } };
    expect(issuesOf(() => plain.extend(hook).update({ a: "A" }, target))).toEqual(["b"]);
    expect(target).toStrictEqual({ a: "old", home: { a: "old" } });
    expect(plain.extend(hook).update({ a: "A", b: "B" }, target).a).toBe("A");
  });

  it("puts back what lies behind accessors too", () => {
    class Box {
      #a = "old";
      readonly #tags = ["old"];
      get a() {
        return this.#a;
      }
      set a(value) {
        this.#a = value;
      }
      get tags() {
        return this.#tags;
      }
    }
    const box = new Box();
    const mapper = define({ fields: m.same("a", "tags"), after: (t: any, s: any) => (t.n = s.n * 2) });
    expect(issuesOf(() => mapper.update({ a: "A", tags: ["new"] }, box))).toEqual(["n"]);
    expect([box.a, box.tags]).toEqual(["old", ["old"]]);
  });

  it("changes a nested target in place, there and back, all or nothing", () => {
    const address = define({
      fields: { town: "city", zip: { from: "zip", using: m.convert.number }, line: (s: any) => s.city + s.zip },
      after: (t: any) => (t.touched = true),
    });
    const mapper = fields({ n: "n", home: { from: "address", using: address, inPlace: true } });
    const home = { id: 7, town: "Brno" };
    const target = { n: 1, home };
    const refused = [{ city: "Lima", zip: "x" }, { city: "Lima" }, []];
    expect(refused.map((one) => issuesOf(() => mapper.update({ n: 2, address: one }, target)))).toEqual([
      ["address.zip"],
      ["address.zip"],
      ["address"],
    ]);
    expect(target).toEqual({ n: 1, home: { id: 7, town: "Brno" } });
    const patch = { address: { city: "Lima", zip: "1" } };
    const mapped = { town: "Lima", zip: 1, line: "Lima1", touched: true };
    expect(mapper.update(patch, target).home).toBe(home);
    expect([home, mapper.update(patch, { home: null }).home]).toEqual([{ id: 7, ...mapped }, mapped]);
    expect(mapper.update({ address: null }, { home }).home).toBeNull();
    expect(mapper.inverse().update(target, { address: { id: 1 } }).address).toEqual({ id: 1, ...patch.address });
  });

  it("follows a cycle in place, and says what it cannot change in place", () => {
    const node: any = fields({ id: "id", next: { from: "next", using: m.lazy(() => node), inPlace: true } });
    const [source, target]: any[] = [{ id: 1 }, { id: 0 }];
    source.next = { id: 2, next: source };
    const second = (target.next = { id: 0, next: target });
    node.update(source, target);
    expect([target.id, second.id, target.next === second]).toEqual([1, 2, true]);
    expect(() => node.update(source, { next: [] })).toThrow("inPlace changes one object");
    expect(() => fields({ a: { from: "a", using: node.wrap(() => 1), inPlace: true } })).toThrow("from defineMapper");
  });
});
