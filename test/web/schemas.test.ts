import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { Prop, Ref, TOError, TOManager } from "toman";
import { DataSource } from "typeorm";
import { afterAll, beforeAll, describe, expect, expectTypeOf, it } from "vitest";
import { z } from "zod";
import { declareTO, errorOf } from "../support";
import {
  ajvFor,
  CustomerTO,
  json,
  newOrder,
  OrderTO,
  PaymentTO,
  shop,
  SponsorTO,
  TARGETS,
  TENANT_SCOPE,
} from "./model";

const ds = new DataSource({ type: "better-sqlite3", database: ":memory:", entities: shop.entities });
const toMan = new TOManager(ds);
const early = toMan.schemaOf(OrderTO, "insert");
let tooEarly: Error;

beforeAll(async () => {
  tooEarly = await errorOf(TOError, () => early["~standard"].validate({}));
  await ds.initialize();
});
afterAll(() => ds.destroy());

const written = (schema: StandardJSONSchemaV1, target = "draft-2020-12"): any =>
  schema["~standard"].jsonSchema.input({ target });

describe("schemaOf", () => {
  it("is a Standard Schema and a Standard JSON Schema, to the compiler too", () => {
    expectTypeOf(early).toExtend<StandardSchemaV1<unknown, OrderTO>>();
    expectTypeOf(early).toExtend<StandardJSONSchemaV1<unknown, OrderTO>>();
    expectTypeOf<StandardSchemaV1.InferOutput<typeof early>>().toEqualTypeOf<OrderTO>();
    expect(early["~standard"]).toMatchObject({ version: 1, vendor: "toman" });
    expect(early["~standard"].validate(newOrder())).toEqual({ value: expect.any(OrderTO) });
    expect(early["~standard"].validate(newOrder({ lines: [{}] }))).toEqual({
      issues: [{ path: ["lines", 0, "sku"], message: "it is required" }],
    });
    for (const body of [undefined, null, "text", []])
      expect(early["~standard"].validate(body)).toEqual({ issues: [{ path: [], message: expect.any(String) }] });
  });

  it("may be made before the DataSource is initialized, and says so where it is used then", () => {
    expect(tooEarly.message).toMatch(/initializ/);
    expect(written(early).required).toEqual(["tenant", "number", "customer"]);
  });

  it("refuses a purpose or a target that it does not know", async () => {
    await errorOf(TOError, () => toMan.schemaOf(OrderTO, "create" as never));
    expect((await errorOf(TOError, () => written(early, "draft-04"))).message).toContain("draft-07");
  });

  it("states types, lengths, nulls and comments in each target's own words", () => {
    const schema = toMan.schemaOf(CustomerTO, "insert");
    const inWords = (nullable: object) => ({
      type: "object",
      properties: {
        email: { type: "string", maxLength: 20, description: "Where bills go" },
        nick: { ...nullable, maxLength: 10 },
        address: {
          type: "object",
          properties: {
            city: { type: "string", maxLength: 10, description: "The town" },
            zip: { ...nullable, maxLength: 5 },
          },
          required: ["city"],
        },
      },
      required: ["email", "address"],
    });
    expect(TARGETS.map((target) => written(schema, target))).toEqual([
      { $schema: "https://json-schema.org/draft/2020-12/schema", ...inWords({ type: ["string", "null"] }) },
      { $schema: "http://json-schema.org/draft-07/schema#", ...inWords({ type: ["string", "null"] }) },
      inWords({ type: "string", nullable: true }),
    ]);
    expect(written(early).properties.status).toEqual({ type: "string", enum: ["draft", "sent"] });
  });

  it("follows its manager's scopes", () => {
    const scoped = new TOManager(ds, { scopes: [TENANT_SCOPE] });
    expect(written(scoped.schemaOf(OrderTO, "insert")).required).toEqual(["number", "customer"]);
    expect(scoped.schemaOf(OrderTO, "insert")["~standard"].validate(newOrder({ tenant: undefined }))).toHaveProperty(
      "value",
    );
  });

  it("gives a new object each time, which its caller may change", () => {
    const schema = toMan.schemaOf(OrderTO, "update");
    const before = json(written(schema));
    const wipe = (part: any): void => {
      if (typeof part !== "object" || part === null) return;
      Object.values(part).forEach(wipe);
      if (Array.isArray(part)) part.length = 0;
    };
    wipe(written(schema));
    expect(written(schema)).toEqual(before);
  });

  describe.each(TARGETS)("for %s", (target) => {
    /** Whether Ajv takes each body. `validate` has to agree. */
    function verdicts(schema: Parameters<typeof ajvFor>[0], bodies: object[]): boolean[] {
      const faults = ajvFor(schema, target);
      const taken = bodies.map((body) => faults(body).length === 0);
      expect(bodies.map((body) => "value" in schema["~standard"].validate(body))).toEqual(taken);
      return taken;
    }

    it("describes a class that holds itself", () => {
      const sponsor = (...recruits: object[]) => ({ email: "a", city: "b", recruits });
      const bodies = [
        sponsor(sponsor(sponsor())),
        sponsor(sponsor({ email: "a" })),
        sponsor({ id: 1, recruits: [{ id: 2 }] }),
      ];
      expect(verdicts(toMan.schemaOf(SponsorTO, "insert"), bodies)).toEqual([true, false, false]);
      expect(verdicts(toMan.schemaOf(SponsorTO, "update"), bodies)).toEqual([true, false, true]);
      const holder = target === "draft-2020-12" ? "$defs" : "definitions";
      expect(written(toMan.schemaOf(SponsorTO, "read"), target).properties.recruits.items).toEqual({
        $ref: `#/${holder}/SponsorTO`,
      });
    });

    it("describes each subtype", () => {
      const bodies = [
        { kind: "card", amount: 1, last4: "1234" },
        { kind: "transfer", amount: 1, iban: null },
        { kind: "card", amount: 1, last4: "12345" },
        { kind: "card", amount: 1, iban: "x" },
        { amount: 1 },
      ];
      expect(verdicts(toMan.schemaOf(PaymentTO, "insert", { strict: true }), bodies)).toEqual([
        true,
        true,
        false,
        false,
        false,
      ]);
    });

    it("adds the keywords of a field's own schema", () => {
      const Ruled = declareTO(
        {
          id: "c.id = :id",
          read: "from Customer c",
          write: "update Customer c set c.email = :email, c.nick = :nick, c.sponsor = :sponsor",
        },
        {
          id: Prop({ schema: z.number().min(1) }),
          email: Prop({ schema: z.email().max(100) }),
          nick: Prop({ default: "", schema: z.enum(["Al", "Bo"]) }),
          sponsor: Ref(() => CustomerTO, { path: "c.sponsor" }),
        },
      );
      const good = [{ id: 1, email: "a@example.com" }, { nick: "Al" }, { nick: "" }, { nick: null }, { sponsor: null }];
      const bad = [{ id: 0 }, { email: "a" }, { email: "a.long.name@example.com" }, { nick: "Cy" }, { sponsor: {} }];
      const schema = toMan.schemaOf(Ruled, "update");
      expect(verdicts(schema, good)).not.toContain(false);
      expect(verdicts(schema, bad)).not.toContain(true);
    });
  });
});
