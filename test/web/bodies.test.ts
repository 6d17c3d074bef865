import { Prop, Ref, TODefinitionError, TOError, TOManager, TOValueError, type TOBodyOptions } from "toman";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { declareTO, describeEachDatabase, errorOf } from "../support";
import {
  Address,
  CardTO,
  CustomerTO,
  json,
  LineTO,
  newCustomer,
  newOrder,
  OrderTO,
  ParcelTO,
  PaymentTO,
  shop,
  TENANT_SCOPE,
} from "./model";

const INSERT = { for: "insert" } as const;
const UPDATE = { for: "update" } as const;

describeEachDatabase("a body", shop, (db) => {
  const kept = (cls: new () => object, body: unknown, options?: TOBodyOptions) =>
    json(db.toMan.fromJSON(cls, body, options));
  async function issues(cls: new () => object, body: unknown, options?: TOBodyOptions, toMan = db.toMan) {
    const error = await errorOf(TOValueError, () => toMan.fromJSON(cls, body, options));
    return Object.fromEntries(error.issues.map(({ path, message }) => [path, message]));
  }
  const paths = async (...args: Parameters<typeof issues>) => Object.keys(await issues(...args));

  describe("for an insert", () => {
    it("needs each field whose column would have no value, at any depth", async () => {
      expect(await paths(OrderTO, {}, INSERT)).toEqual(["tenant", "number", "customer"]);
      expect(
        await issues(OrderTO, newOrder({ customer: {}, lines: [{ sku: "a" }, {}], parcels: [{}] }), INSERT),
      ).toEqual({
        "customer.id": "it is required",
        "lines[1].sku": "it is required",
        "parcels[0].position": "it is required",
        "parcels[0].grams": "it is required",
      });
      expect(await paths(ParcelTO, {}, INSERT)).toEqual(["orderId", "position", "grams"]);
      expect(await paths(CustomerTO, { email: "a" }, INSERT)).toEqual(["address"]);
      expect(await paths(CustomerTO, { email: "a", address: { zip: "1" } }, INSERT)).toEqual(["address.city"]);
    });

    it("keeps only what is written, and that can be inserted", async () => {
      const written = newOrder({
        lines: [{ sku: "a", price: 1.25 }],
        parcels: [{ position: 1, grams: 5 }],
        labelIds: [2],
      });
      const body = {
        ...written,
        id: 70,
        version: 9,
        lineCount: "many",
        customer: { id: 1, email: "eve@example.com" },
        lines: [{ id: 80, sku: "a", price: 1.25 }],
        parcels: [{ orderId: 90, position: 1, grams: 5 }],
      };
      const order = db.toMan.fromJSON(OrderTO, body, INSERT);
      expect(json(order)).toEqual(written);
      await db.toMan.insertTO(order);
      expect(await db.toMan.findTO(OrderTO, order.id)).toMatchObject({ ...written, version: 1, status: "draft" });
    });

    it("checks enums, lengths, nulls and what a transformer gives", async () => {
      const body = { tenant: null, number: "123456789", status: "lost", customer: null };
      expect(await paths(OrderTO, { ...body, lines: [{ sku: "a", price: "x" }], labelIds: [1, null] }, INSERT)).toEqual(
        [...Object.keys(body), "lines[0].price", "labelIds[1]"],
      );
    });

    it("does not need a column that a scope fixes", async () => {
      const scoped = new TOManager(db.ds, { scopes: [TENANT_SCOPE] }).scoped({ tenant: "mine" });
      expect(await paths(OrderTO, {}, INSERT, scoped)).toEqual(["number", "customer"]);
      expect(await paths(OrderTO, {}, INSERT, scoped.unscoped())).toEqual(["tenant", "number", "customer"]);
      const order = scoped.fromJSON(OrderTO, newOrder({ tenant: undefined }), INSERT);
      await scoped.insertTO(order);
      expect((await db.toMan.findTOOrFail(OrderTO, order.id)).tenant).toBe("mine");
    });

    it("does not need what an initialiser or a listener gives, where those are heard", async () => {
      const noteTO = (listeners: boolean) =>
        declareTO(
          {
            id: "n.slug = :slug",
            read: "from Note n",
            write: "update Note n set n.title = :title, n.colour = :colour",
            listeners,
          },
          { slug: Prop(), title: Prop(), colour: Prop() },
        );
      expect(await paths(noteTO(false), {}, INSERT)).toEqual(["slug", "title", "colour"]);
      expect(await paths(noteTO(true), {}, INSERT)).toEqual(["title"]);
      const note = db.toMan.fromJSON(noteTO(true), { title: "Milk" }, INSERT);
      await db.toMan.insertTO(note);
      expect(json(note)).toEqual({ slug: "milk", title: "Milk", colour: "yellow" });
    });

    it("is the only thing that asks in advance, since the database may fill a column", async () => {
      const AmountTO = declareTO(
        { id: "p.id = :id", read: "from Payment p", write: "update Payment p set p.amount = :amount" },
        { id: Prop(), amount: Prop() },
      );
      const runner = db.ds.createQueryRunner();
      const column = (await runner.getTable("db_payment"))!.findColumnByName("amount")!;
      await runner.changeColumn("db_payment", column, Object.assign(column.clone(), { default: 7 }));
      await runner.release();
      const to = db.toMan.fromJSON(AmountTO, {});
      await db.toMan.insertTO(to);
      expect((await db.toMan.findTOOrFail(AmountTO, to.id)).amount).toBe(7);
      expect(await paths(AmountTO, {}, INSERT)).toEqual(["amount"]);
    });
  });

  describe("for an update", () => {
    it("needs nothing, and keeps the id's fields, the version and what is written", () => {
      expect(kept(OrderTO, {}, UPDATE)).toEqual({});
      const body = { id: 1, version: 2, status: "sent", lineCount: 3, customer: { id: 1, nick: "x" } };
      expect(kept(OrderTO, body, UPDATE)).toEqual({ id: 1, version: 2, status: "sent", customer: { id: 1 } });
      expect(kept(ParcelTO, { orderId: "1", position: "2" }, UPDATE)).toEqual({ orderId: 1, position: 2 });
    });

    it("reads an owned TO with no generated key as an insert", async () => {
      const lines = [{ id: 1 }, { qty: 2 }, { id: null, qty: 2 }];
      expect(await paths(OrderTO, { lines }, UPDATE)).toEqual(["lines[1].sku", "lines[2].sku"]);
    });

    it("takes what a read gave, with edits", async () => {
      const made = db.toMan.fromJSON(
        OrderTO,
        newOrder({ lines: [{ sku: "a" }], parcels: [{ position: 1, grams: 1 }] }),
      );
      await db.toMan.insertTO(made);
      const body = json(await db.toMan.findTO(OrderTO, made.id));
      body.lines.push({ sku: "b", price: 0.5 });
      body.parcels.push({ position: 2, grams: 2 });
      await db.toMan.updateTO(db.toMan.fromJSON(OrderTO, body, UPDATE));
      expect(await db.toMan.findTO(OrderTO, made.id)).toMatchObject({ ...body, version: 2, lineCount: 2 });
    });

    it("leaves out a field's initial value", () => {
      class Eager extends LineTO {
        override id = 5;
        override qty = 5;
      }
      expect(kept(Eager, { sku: "a" }, INSERT)).toEqual({ sku: "a" });
      expect(kept(Eager, { sku: "a" }, UPDATE)).toEqual({ sku: "a" });
    });
  });

  it("under strict has an issue for each key that is not kept", async () => {
    const body = newOrder({ id: 1, stauts: "sent", customer: { id: 1, nick: "x" }, lines: [{ sku: "a", size: 1 }] });
    expect(await issues(OrderTO, body, { ...INSERT, strict: true })).toEqual({
      id: "it cannot be written",
      stauts: 'there is no such field. Did you mean "status"?',
      "customer.nick": "it cannot be written",
      "lines[0].size": expect.stringContaining("there is no such field"),
    });
    expect(await paths(OrderTO, { lineCount: 1, other: 1 }, { strict: true })).toEqual(["other"]);
    expect(await paths(CustomerTO, { address: { town: "x" } }, { ...UPDATE, strict: true })).toEqual(["address.town"]);
    const form = new URLSearchParams("lines[0][id]=&lines[0][sku]=a");
    expect(kept(OrderTO, form, { ...UPDATE, strict: true })).toEqual({ lines: [{ sku: "a" }] });
  });

  it("is read as the subtype that it names", async () => {
    const card = db.toMan.fromJSON(PaymentTO, { kind: "card", amount: 1, last4: "1234", iban: "x" }, INSERT);
    expect([card.constructor, json(card)]).toEqual([CardTO, { kind: "card", amount: 1, last4: "1234" }]);
    expect(await paths(PaymentTO, { amount: 1 }, INSERT)).toEqual(["kind"]);
    expect(await paths(PaymentTO, { kind: "cash", amount: 1 }, INSERT)).toEqual(["kind"]);
    expect(await paths(CardTO, { kind: "transfer", amount: 1 }, INSERT)).toEqual(["kind"]);
    expect(await paths(PaymentTO, { kind: "transfer", last4: "1" }, { ...UPDATE, strict: true })).toEqual(["last4"]);
  });

  it("refuses options that it does not know, and a purpose for a class that writes nothing", async () => {
    for (const options of [{ for: "read" }, { strikt: true }, { strict: "false" }])
      await errorOf(TOError, () => db.toMan.fromJSON(OrderTO, {}, options as never));
    const ReadOnly = declareTO({ read: "from Label l" }, { name: Prop() });
    expect((await errorOf(TOError, () => db.toMan.fromJSON(ReadOnly, {}, INSERT))).message).toContain("write");
  });

  describe("with a field's own schema", () => {
    const customerTO = (fields: Record<string, any>) =>
      declareTO(
        {
          id: "c.id = :id",
          read: "from Customer c",
          write: "update Customer c set c.email = :email, c.nick = :nick, c.address = :address",
        },
        { id: Prop(), email: Prop(), nick: Prop(), address: Prop(), ...fields },
      );

    it("is checked by it and takes its result, but not for null or a value of the wrong type", async () => {
      const Ruled = customerTO({
        email: Prop({ schema: z.email("no email") }),
        nick: Prop({ schema: z.string().trim().min(2) }),
      });
      expect(kept(Ruled, { nick: " Al " })).toEqual({ nick: "Al" });
      expect(kept(Ruled, { nick: null })).toEqual({ nick: null });
      expect(await issues(Ruled, { email: "ann", nick: 5 }, UPDATE)).toEqual({
        email: "no email",
        nick: expect.stringContaining("expected a string"),
      });
    });

    it("takes back the default that a read gave for null", () => {
      const Ruled = customerTO({ nick: Prop({ default: "", schema: z.string().min(2) }) });
      expect(kept(Ruled, { nick: "" }, UPDATE)).toEqual({ nick: "" });
    });

    it("holds its result to the column", async () => {
      const Padded = customerTO({ nick: Prop({ schema: z.string().transform((text) => text.padEnd(11)) }) });
      expect(await paths(Padded, { nick: "a" })).toEqual(["nick"]);
      const Moved = customerTO({ address: Prop({ schema: z.any().transform(() => ({ city: "x".repeat(11) })) }) });
      expect(await paths(Moved, { address: { city: "a" } })).toEqual(["address.city"]);
    });

    it("gives its issues their place in an embedded object, a collection of values and a ref", async () => {
      const Ruled = customerTO({ address: Prop({ schema: z.object({ city: z.string().min(2) }) }) });
      expect(await paths(Ruled, newCustomer({ address: { city: "x" } }), INSERT)).toEqual(["address.city"]);
      expect(db.toMan.fromJSON(Ruled, newCustomer()).address).toBeInstanceOf(Address);
      const Holder = declareTO(
        { read: "from Order o" },
        {
          labelIds: Prop("labels.id", { schema: z.array(z.number().max(5)) }),
          customer: Ref(() => Ruled, { path: "o.customer" }),
        },
      );
      const body = { labelIds: ["1", "6"], customer: { address: { city: "x" } } };
      expect(await paths(Holder, body)).toEqual(["labelIds[1]", "customer.address.city"]);
    });

    it("that is asynchronous works through schemaOf, and fromJSON says so", async () => {
      const isFree = async (nick: string) => nick !== "admin";
      const Ruled = customerTO({ nick: Prop({ schema: z.string().trim().refine(isFree, "taken") }) });
      const error = await errorOf(TODefinitionError, () => db.toMan.fromJSON(Ruled, { nick: "a" }));
      expect(error.message).toMatch(/nick.*asynchronous.*schemaOf/);
      const { validate } = db.toMan.schemaOf(Ruled, "update")["~standard"];
      expect(json(await validate({ nick: " a " }))).toEqual({ value: { nick: "a" } });
      expect(await validate({ nick: "admin" })).toEqual({ issues: [{ path: ["nick"], message: "taken" }] });
    });

    it("that is no Standard Schema is a fault of the class", async () => {
      const error = await errorOf(TODefinitionError, () =>
        db.toMan.fromJSON(customerTO({ nick: Prop({ schema: { type: "string" } as never }) }), {}),
      );
      expect(error.message).toContain("Standard Schema");
    });
  });
});
