import { sValidator } from "@hono/standard-validator";
import { initTRPC, TRPCError } from "@trpc/server";
import Fastify, { type FastifyReply, type FastifyRequest } from "fastify";
import { Hono } from "hono";
import { problemOf, type TOSchema } from "toman";
import { afterAll, beforeAll, expect, expectTypeOf, it, onTestFinished } from "vitest";
import { errorOf, TestDatabase } from "../support";
import { CustomerTO, json, newCustomer, newOrder, OrderTO, PaymentTO, shop, SponsorTO } from "./model";

const db = new TestDatabase("sqlite", shop);
beforeAll(() => db.open());
afterAll(() => db.close());

async function save<T extends { id: number }>(to: T): Promise<T> {
  await db.toMan.insertTO(to);
  return db.toMan.findTOOrFail(to.constructor as new () => T, to.id);
}

it("tRPC takes schemas for input and output as they are", async () => {
  const { router, procedure } = initTRPC.create();
  const caller = router({
    add: procedure
      .input(db.toMan.schemaOf(OrderTO, "insert"))
      .output(db.toMan.schemaOf(OrderTO, "read"))
      .mutation(({ input }) => {
        expectTypeOf(input).toEqualTypeOf<OrderTO>();
        return save(input);
      }),
  }).createCaller({});

  const order = await caller.add(newOrder({ lines: [{ sku: "a", price: 2.5 }] }));
  expect(order).toEqual(await db.toMan.findTO(OrderTO, order.id));
  const error = await errorOf(TRPCError, () => caller.add(newOrder({ lines: [{}] })));
  expect(error).toMatchObject({ code: "BAD_REQUEST", cause: { issues: [{ path: ["lines", 0, "sku"] }] } });
});

it("Hono takes a schema as it is, for JSON and for a form", async () => {
  const schema = db.toMan.schemaOf(CustomerTO, "insert");
  const app = new Hono()
    .post("/json", sValidator("json", schema), async (c) => {
      expectTypeOf(c.req.valid("json")).toEqualTypeOf<CustomerTO>();
      return c.json(await save(c.req.valid("json")), 201);
    })
    .post("/form", sValidator("form", db.toMan.schemaOf(SponsorTO, "insert")), async (c) =>
      c.json(await save(c.req.valid("form")), 201),
    );
  const post = (body: object) =>
    app.request("/json", {
      method: "POST",
      body: JSON.stringify(body),
      headers: { "content-type": "application/json" },
    });

  const body = newCustomer();
  expect(await (await post(body)).json()).toMatchObject({ ...body, id: expect.any(Number) });
  const refused = await post({ email: "a" });
  expect([refused.status, ((await refused.json()) as any).error]).toEqual([
    400,
    [{ path: ["address"], message: "it is required" }],
  ]);
  const form = await app.request("/form", { method: "POST", body: new URLSearchParams("email=form&city=Bern") });
  expect(await form.json()).toMatchObject({ email: "form", city: "Bern" });
});

it("Fastify takes them with the recipe of docs/web.md, and writes a response by one", async () => {
  const checked = (schema: TOSchema<object>) => async (request: FastifyRequest, reply: FastifyReply) => {
    const result = await schema["~standard"].validate(request.body);
    if (result.issues) return reply.code(422).send({ issues: result.issues });
    request.body = result.value;
  };
  const app = Fastify().setErrorHandler((error, _, reply) => {
    const problem = problemOf(error);
    if (!problem) throw error;
    return reply.code(problem.status).type("application/problem+json").send(problem);
  });
  onTestFinished(() => app.close());
  for (const cls of [OrderTO, SponsorTO, PaymentTO] as (new () => { id: number })[]) {
    const read = db.toMan.schemaOf(cls, "read")["~standard"].jsonSchema.output({ target: "draft-07" });
    app.post<{ Body: { id: number } }>(
      `/${cls.name}`,
      { preHandler: checked(db.toMan.schemaOf(cls, "insert")), schema: { response: { 200: read } } },
      (request) => save(request.body),
    );
  }
  const post = (cls: new () => object, body: object) => app.inject({ method: "POST", url: `/${cls.name}`, body });

  const order = newOrder({ lines: [{ sku: "a", price: null }], labelIds: [1] });
  const bodies: [new () => object, object][] = [
    [OrderTO, order],
    [SponsorTO, { email: "x", city: "x", recruits: [{ email: "y", city: "y" }] }],
    [PaymentTO, { kind: "transfer", amount: 1, iban: "NO93" }],
  ];
  for (const [cls, body] of bodies) {
    const answer = (await post(cls, body)).json();
    expect(answer).toMatchObject(body);
    expect(answer).toEqual(json(await db.toMan.findTO(cls, answer.id)));
  }
  expect((await post(OrderTO, {})).statusCode).toBe(422);
  const twin = await post(OrderTO, order);
  expect([twin.statusCode, twin.headers["content-type"]]).toEqual([409, "application/problem+json; charset=utf-8"]);
});
