import { expect, it } from "vitest";
import { describeEachBackend, issuesOf } from "./each-backend";

describeEachBackend("a mapper", (m) => {
  const define = (options: object): any => m.defineMapper(options as any);
  const fields = (given: object) => define({ fields: given });

  it("copies, renames, flattens, spreads, nests, computes and ignores", () => {
    const mapper = fields({
      ...m.same("id", "customer.fullName"),
      ...m.spread("address", "city"),
      'odd "name"': "odd key",
      geo: { fields: { lat: "address.lat" } },
      label: (order: any, context: any) => `${context.prefix}${order.id}`,
      secret: { ignore: true },
    });
    const order = { id: 1, customer: { fullName: "A B" }, address: { city: "Brno", lat: 49 }, "odd key": 2, secret: 3 };
    expect(mapper.map(order, { prefix: "#" })).toStrictEqual({
      id: 1,
      customerFullName: "A B",
      city: "Brno",
      'odd "name"': 2,
      geo: { lat: 49 },
      label: "#1",
    });
  });

  it("gives null for a break on the way, and for no source", () => {
    const mapper = fields({ city: "owner.address.city" });
    const sources = [
      { owner: null },
      {},
      { owner: {} },
      { owner: { address: {} } },
      { owner: { address: { city: "" } } },
      null,
    ];
    expect(mapper.mapAll(sources)).toStrictEqual([
      { city: null },
      { city: null },
      { city: null },
      { city: undefined },
      { city: "" },
      null,
    ]);
    expect([mapper.map(undefined), issuesOf(() => mapper.mapAll([{}, "car"]))]).toEqual([null, ["[1]"]]);
  });

  it("uses a default for null alone, and a copy of it for each target", () => {
    const mapper = fields({
      n: { from: "n", default: 5 },
      tags: { from: "tags", default: [] },
      id: { from: "id", default: (s: any) => s.n },
    });
    const [first, second] = mapper.mapAll([{ n: 0 }, { n: null, id: false }]);
    expect([first, second]).toEqual([
      { n: 0, tags: [], id: 0 },
      { n: 5, tags: [], id: false },
    ]);
    expect(first.tags).not.toBe(second.tags);
  });

  it("leaves a field out, or to its default, where its condition fails", () => {
    const when = (_: unknown, isAdmin: boolean) => isAdmin;
    const mapper = fields({
      pay: { from: "pay", when, using: m.convert.number },
      mail: { from: "mail", when, default: "hidden" },
    });
    expect(mapper.map({ pay: "bad", mail: "a" }, false)).toStrictEqual({ mail: "hidden" });
    expect(mapper.map({ pay: "1", mail: "a" }, true)).toStrictEqual({ pay: 1, mail: "a" });
  });

  it("goes through arrays, Sets, Maps and iterables, and names the path of a bad value", () => {
    const person = fields({ born: { from: "born", using: m.convert.isoDate } });
    const mapper = fields({
      all: { from: "passengers", using: person },
      byId: { from: "byId", keys: m.convert.number },
    });
    const [good, mapped] = [{ born: "2000-01-02" }, { born: new Date("2000-01-02") }];
    const all = (passengers: unknown) => mapper.map({ passengers }).all;
    expect([
      all(good),
      all([good, null, [good]]),
      all(new Set([good])),
      all([good].values()),
      all(new Map([["k", [good]]])),
      all(null),
    ]).toStrictEqual([mapped, [mapped, null, [mapped]], new Set([mapped]), [mapped], new Map([["k", [mapped]]]), null]);
    expect(mapper.map({ byId: new Map([["1", good]]) }).byId).toEqual(new Map([[1, good]]));
    expect(issuesOf(() => all([good, good, { born: "soon" }]))).toEqual(["passengers[2].born"]);
    expect(issuesOf(() => all(new Map([["k", new Set([{ born: "" }])]])))).toEqual(['passengers["k"][0].born']);
    expect(
      issuesOf(() =>
        mapper.map({
          byId: new Map([
            ["1", 1],
            ["01", 2],
          ]),
        }),
      ),
    ).toEqual(['byId["01"]']);
    expect(
      issuesOf(() => fields({ a: { fields: { b: { from: "x.y", using: m.convert.number } } } }).map({ x: { y: "" } })),
    ).toEqual(["x.y"]);
  });

  it("passes Dates, Buffers and value objects through whole", () => {
    const source = { at: new Date(), bytes: Buffer.from("ab"), url: new URL("https://example.com") };
    const copy = fields(m.same("at", "bytes", "url")).map(source);
    for (const [key, value] of Object.entries(source)) expect(copy[key]).toBe(value);
    const hex = m.defineConverter({
      from: (bytes: Buffer) => bytes.toString("hex"),
      to: (text: string) => Buffer.from(text, "hex"),
    });
    expect(fields({ bytes: { from: "bytes", using: hex } }).map(source)).toEqual({ bytes: "6162" });
  });

  it("fills classes through setters and factories, between its hooks", () => {
    const log: string[] = [];
    class Dto {
      constructor(readonly id = 0) {}
      set name(value: string) {
        log.push(`set ${value}`);
      }
    }
    const base = define({
      into: Dto,
      fields: { name: "name" },
      before: () => log.push("before"),
      after: (dto: Dto) => log.push(`after ${dto.id}`),
    });
    const extended = base.extend({
      create: (s: any) => new Dto(s.id),
      fields: { more: "id" },
      after: () => log.push("last"),
    });
    expect([base.map({ name: "a" }), extended.map({ id: 7, name: "b" })]).toStrictEqual([
      new Dto(),
      Object.assign(new Dto(7), { more: 7 }),
    ]);
    expect(log).toEqual(["before", "set a", "after 0", "before", "set b", "after 7", "last"]);
  });

  it("keeps the shape of a cyclic graph, in both directions", () => {
    const team: any = fields({ title: "name", people: { from: "members", using: m.lazy(() => person) } });
    const person: any = fields({ id: "id", team: { from: "team", using: team } });
    const source: any = { name: "Core" };
    source.members = [1, 2].map((id) => ({ id, team: source }));
    const dto = team.map(source);
    expect(dto.people.map((one: any) => one.team === dto)).toEqual([true, true]);
    expect(team.map(source)).not.toBe(dto);
    const back = team.inverse().map(dto);
    expect([back, back.members[1].team === back]).toEqual([source, true]);
  });

  it("dispatches by discriminant and by nearest class", () => {
    class Pet {}
    class Cat extends Pet {}
    class Kitten extends Cat {}
    const named = (name: string) => fields({ as: () => name });
    const byClass: any = m.byClass([Pet, named("pet")], [Cat, named("cat")]);
    expect(byClass.mapAll([new Kitten(), new Pet()])).toEqual([{ as: "cat" }, { as: "pet" }]);
    const byKind: any = (m.byKind as any)("kind", { a: named("A") });
    expect(fields({ all: { from: "all", using: byKind } }).map({ all: [{ kind: "a" }] })).toEqual({
      all: [{ as: "A" }],
    });
    expect([issuesOf(() => byKind.map({ kind: "constructor" })), issuesOf(() => byClass.map({}))]).toEqual([
      ["kind"],
      [""],
    ]);
  });

  it("updates as a patch, with a choice about null, and all or nothing", () => {
    const mapper = fields({
      a: "a",
      b: { from: "b", default: 9 },
      home: { fields: { city: "x.city" } },
      n: { from: "n", using: m.convert.number },
    });
    const target = () => ({ a: 1, b: 2, home: { city: "Brno", zip: 1 }, n: 3 });
    expect(mapper.update({}, target())).toEqual(target());
    expect(mapper.update(null, target())).toEqual(target());
    expect(mapper.update({ a: null, b: null, x: { city: "Lima" } }, target())).toEqual({
      a: null,
      b: 9,
      home: { city: "Lima", zip: 1 },
      n: 3,
    });
    expect(mapper.extend({ skipNulls: true }).update({ a: null, b: null, x: null, n: "4" }, target())).toEqual({
      ...target(),
      n: 4,
    });
    expect(mapper.update({ x: { city: "Lima" } }, {})).toEqual({ home: { city: "Lima" } });
    const untouched = target();
    expect([issuesOf(() => mapper.update({ a: 5, n: "x" }, untouched)), untouched]).toEqual([["n"], target()]);
  });

  it("inverts what it can, and says what it cannot", () => {
    const person = fields({ fullName: "name", initial: (s: any) => s.name[0] });
    const inverse = fields({
      seats: { from: "numberOfSeats", using: m.convert.string, default: "0" },
      city: "owner.address.city",
      owner: "owner.name",
      again: "owner.name",
      geo: { fields: { lat: "latitude" } },
      crew: { from: "crew", using: person },
      label: () => "",
      wrapped: { from: "wrapped", using: person.wrap(() => 1) },
    }).inverse();
    expect(
      inverse.map({ seats: "2", city: "Brno", owner: "A", geo: { lat: 49 }, crew: [{ fullName: "B" }] }),
    ).toStrictEqual({
      numberOfSeats: 2,
      owner: { address: { city: "Brno" }, name: "A" },
      latitude: 49,
      crew: [{ name: "B" }],
    });
    expect(inverse.notInverted.map(({ field }: any) => field)).toEqual(["again", "crew.initial", "label", "wrapped"]);
  });

  it("reports the source fields that it does not read, and shows its code", () => {
    const mapper = fields({
      id: "id",
      label: (s: any) => s.make,
      city: { from: "owner.city", default: "a user's value" },
    });
    expect(mapper.unusedFields({ id: 1, make: "M", vin: "x", owner: null })).toEqual(["vin"]);
    expect(mapper.code).toContain('"id": source.id');
    expect(mapper.code).not.toContain("user's value");
  });

  it("lets a caller's own error through unchanged", () => {
    const failure = new RangeError("mine");
    const mapper = fields({
      a: () => {
        throw failure;
      },
    });
    expect(() => mapper.mapAll([{}])).toThrow(failure);
  });

  it.each([
    [{}, "needs fields"],
    [{ fields: {}, inti: Object }, 'Did you mean "into"?'],
    [{ fields: {}, into: undefined }, "into must be"],
    [{ fields: { a: 5 } }, "For a constant"],
    [{ fields: { a: "x..y" } }, "not a path"],
    [{ fields: { a: "__proto__.x" } }, "not a path"],
    [{ fields: JSON.parse('{ "__proto__": "x" }') }, "cannot be assigned"],
    [{ fields: { a: { from: "a", defualt: 1 } } }, 'Did you mean "default"?'],
    [{ fields: { a: { from: "a", using: undefined } } }, "lazy"],
  ])("refuses the definition %j", (options, problem) => {
    expect(() => define(options)).toThrow(
      expect.objectContaining({ name: "TODefinitionError", message: expect.stringContaining(problem) }),
    );
  });

  it("clones deeply, with cycles, listed classes and long chains", () => {
    class Line {
      items = [1];
    }
    const source: any = { at: new Date(), line: new Line(), map: new Map([[{ k: 1 }, new Set([[1]])]]) };
    source.self = source;
    const copy = m.clone(source, [Line]);
    expect(copy).toStrictEqual(source);
    expect([
      copy.self === copy,
      copy.at === source.at,
      copy.line.items === source.line.items,
      copy.map === source.map,
    ]).toEqual([true, true, false, false]);
    expect(m.clone(source).line).toBe(source.line);
    const chain = Array.from({ length: 100_000 }).reduce<any>((next) => ({ next }), null);
    expect(m.clone(chain).next === chain.next).toBe(false);
  });
});
