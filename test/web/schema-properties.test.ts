import fc from "fast-check";
import { Expr, Prop, type TOSchema } from "toman";
import { EntitySchema } from "typeorm";
import { beforeAll, describe, expect, it } from "vitest";
import { type DatabaseKind, declareTO, describeEachDatabase } from "../support";
import { testSeed } from "../support/seed";
import { columnTypes } from "../values/column-types";
import {
  ajvFor,
  CardTO,
  CustomerTO,
  json,
  newCustomer,
  newOrder,
  OrderTO,
  PaymentTO,
  shop,
  SponsorTO,
  TARGETS,
  TransferTO,
} from "./model";

const seed = testSeed(15);

/** Values at the edges of some column, and just past them. */
const EDGES: unknown[] = [
  ...[null, true, {}, [], [null], [[1]], [1.5], [""], ["a,b"], ["red", "red"], [5], ["9223372036854775808"], [2 ** 31]],
  ...[0, -1, 0.5, 5, 1900, 2156, 1e8, 1e20],
  ...[7, 8, 15, 16, 31, 32, 53, 63].flatMap((bits) => [2 ** bits - 1, 2 ** bits, -(2 ** bits), -(2 ** bits) - 1]),
  ...[63n, 64n].flatMap((bits) => [2n ** bits - 1n, 2n ** bits, -(2n ** bits), -(2n ** bits) - 1n].map(String)),
  ...["", "red", "RED", "-0", "007", "1.", "1.00005", "9".repeat(20), "9".repeat(21), "NONE"],
  ...[8, 9, 100, 101, 255, 256].flatMap((length) => ["x".repeat(length), "😀".repeat(length)]),
  ...[
    "2024-02-29",
    "2023-02-29",
    "0000-01-01",
    "0001-01-01",
    "9999-12-31",
    "09:30",
    "09:30+02",
    "09:30:00-15:59",
    "24:00:00",
    "23:59:60",
    "09:30:00.1234567",
  ],
  ...["2024-02-29T23:59:59.999999999+14:00", "2016-12-31T23:59:60Z", "2024-01-01t00:00:00z", "2024-01-01T00:00:00"],
  ...["2024-01-01T00:00:00+23:59", "0001-01-01T00:00:00+14:00", "0000-01-01T00:00:00Z"],
  ...["00000000-0000-0000-0000-000000000000", "urn:uuid:00000000-0000-0000-0000-000000000000"],
  ...[[], [256], [1, 2, 3, 4], Array(17).fill(0)].map((data) => ({ type: "Buffer", data })),
];

/** Each column type twice: as it is, and NOT NULL. */
function wideTable(kind: DatabaseKind) {
  const columns = Object.entries(columnTypes[kind]).map(
    ([name, { options }]) => [name, { ...options, name: `c_${name.toLowerCase()}` }] as const,
  );
  const entity = (name: string, nullable: boolean) =>
    new EntitySchema<any>({
      name,
      synchronize: nullable,
      columns: {
        id: { type: Number, primary: true },
        ...Object.fromEntries(columns.map(([property, options]) => [property, { ...options, nullable }])),
      },
    });
  return { entities: [entity("Wide", true), entity("Full", false)] };
}

describeEachDatabase("the schemas of every column type", wideTable, (db) => {
  const cases = Object.entries(columnTypes[db.kind]);
  const classOf = (entity: string, names: string[]) =>
    declareTO(
      {
        id: "w.id = :id",
        read: `from ${entity} w`,
        write: `update ${entity} w set ${names.map((name) => `w.${name} = :${name}`).join()}`,
      },
      Object.fromEntries(["id", ...names].map((name) => [name, Prop()])),
    );
  const WideTO = classOf("Wide", Object.keys(columnTypes[db.kind]));
  let bodies: Record<string, unknown>[];

  beforeAll(async () => {
    const row = fc.record(Object.fromEntries(cases.map(([name, { values }]) => [name, values])));
    const rows = [{}, ...fc.sample(row, { seed, numRuns: 25 })].map((values, id) => ({ ...values, id }));
    await db.ds.getRepository("Wide").insert(rows);
    bodies = json(await db.toMan.createQuery(WideTO).getResults());
  });

  it.each(TARGETS)("pass every TO that is read, for %s", (target) => {
    const schema = db.toMan.schemaOf(WideTO, "read");
    expect(bodies).toHaveLength(26);
    expect(bodies.flatMap(ajvFor(schema, target))).toEqual([]);
    expect(bodies.flatMap((body) => (schema["~standard"].validate(body) as any).issues ?? [])).toEqual([]);
  });

  it.each(TARGETS)("take back what was read, for %s", (target) => {
    expect(bodies.flatMap(ajvFor(db.toMan.schemaOf(WideTO, "update"), target))).toEqual([]);
  });

  it.each(["Wide", "Full"])("pass no value that is then refused, in %s", (entity) => {
    // No keyword says what a transformer will give, or what form a database's own type has.
    const OWN_TYPES = ["interval", "inet", "bit", "point", "circle", "money"];
    const names = cases
      .filter(([, { options }]) => !options.transformer && !OWN_TYPES.includes(options.type as string))
      .map(([name]) => name);
    const schema = db.toMan.schemaOf(classOf(entity, names), "update");
    const faults = ajvFor(schema, "draft-2020-12");
    const passing = names
      .flatMap((name) => [...EDGES, ...bodies.map((body) => body[name])].map((value) => ({ [name]: value })))
      .filter((body) => faults(body).length === 0);
    expect(passing.length).toBeGreaterThan(names.length * 20);
    const refused = passing.flatMap((body) => {
      const { issues } = schema["~standard"].validate(body) as any;
      return issues ? `${JSON.stringify(body).slice(0, 80)}: ${issues[0].message}` : [];
    });
    expect(refused).toEqual([]);
  });
});

describeEachDatabase("the schemas of a graph", shop, (db) => {
  beforeAll(async () => {
    const { toMan } = db;
    const gone = toMan.fromJSON(CustomerTO, newCustomer());
    await toMan.insertTO(gone);
    const lines = [{ sku: "a", price: 1.25, labelId: 1 }, { sku: "b" }];
    await toMan.insertTOs([
      toMan.fromJSON(OrderTO, newOrder({ lines, parcels: [{ position: 1, grams: 2 }], labelIds: [1, 2] })),
      toMan.fromJSON(OrderTO, newOrder({ customer: gone })),
      toMan.fromJSON(CardTO, { amount: 1, last4: "1234" }),
      toMan.fromJSON(TransferTO, { amount: 2 }),
      toMan.fromJSON(SponsorTO, { email: "a", city: "a", recruits: [{ email: "b", city: "b" }] }),
    ]);
    await db.ds.manager.softDelete("Customer", gone.id);
  });

  it("pass what is computed, read through a row that may be absent, or shown as a default", async () => {
    const ComputedTO = declareTO(
      { read: "from Order o" },
      {
        address: Prop("customer.address"),
        sponsorAddress: Prop("customer.sponsor.address", { default: "none" }),
        nick: Prop("customer.nick", { default: 0 }),
        prices: Prop("lines.price"),
        labelNames: Prop("lines.label.name"),
        total: Expr("(select sum(l.qty) from Line l where l.order = o)"),
        mean: Expr("(select avg(l.qty) from Line l where l.order = o)"),
        half: Expr("o.id / 2"),
        long: Expr("coalesce(o.customer.nick, 'longer than a nick may be')"),
        first: Expr("case when o.id = 1 then 'yes' end"),
        state: Expr("case when o.id = 1 then o.status else 'none' end"),
        now: Expr("current_timestamp"),
      },
    );
    const schema = db.toMan.schemaOf(ComputedTO, "read");
    const bodies: object[] = json(await db.toMan.createQuery(ComputedTO).getResults());
    expect(bodies).toHaveLength(2);
    expect(TARGETS.flatMap((target) => bodies.flatMap(ajvFor(schema, target)))).toEqual([]);
    expect(bodies.flatMap((body) => (schema["~standard"].validate(body) as any).issues ?? [])).toEqual([]);
  });

  /** The body, with a few of its parts removed or replaced at any depth. */
  function mutated(body: unknown): fc.Arbitrary<unknown> {
    if (typeof body !== "object" || body === null) return fc.constant(body);
    const part = (value: unknown) =>
      fc.oneof(
        { weight: 20, arbitrary: mutated(value) },
        { weight: 3, arbitrary: fc.constant(undefined) },
        { weight: 1, arbitrary: fc.constantFrom(null, null, {}, [], [{}], "", "card", "x".repeat(30), 1.5, -1) },
      );
    return Array.isArray(body)
      ? fc.tuple(...body.map(part))
      : fc.record(Object.fromEntries(Object.entries(body).map(([name, value]) => [name, part(value)])));
  }

  describe.each<new () => object>([OrderTO, CustomerTO, PaymentTO, SponsorTO])("%o", (cls) => {
    const read = async (): Promise<object[]> => json(await db.toMan.createQuery(cls).getResults());

    it("pass every TO that is read", async () => {
      const bodies = await read();
      expect(bodies.length).toBeGreaterThan(1);
      for (const target of TARGETS)
        expect(bodies.flatMap(ajvFor(db.toMan.schemaOf(cls, "read", { strict: true }), target))).toEqual([]);
    });

    it.each(["read", "insert", "update"] as const)("pass no body that is then refused for %s", async (purpose) => {
      const whole = await read();
      const kept = whole.flatMap(
        (body) => (db.toMan.schemaOf(cls, purpose)["~standard"].validate(body) as any).value ?? [],
      );
      for (const strict of [false, true]) {
        const schema: TOSchema<object> = db.toMan.schemaOf(cls, purpose, { strict });
        const faults = ajvFor(schema, strict ? "openapi-3.0" : "draft-2020-12");
        const arbitrary = fc.oneof(...json(strict ? kept : whole).map(mutated));
        const passing = json(fc.sample(arbitrary, { seed, numRuns: 300 })).filter(
          (body: object) => faults(body).length === 0,
        );
        expect(passing.length).toBeGreaterThan(5);
        for (const body of passing)
          expect((schema["~standard"].validate(body) as any).issues, JSON.stringify(body)).toBeUndefined();
      }
    });
  });
});
