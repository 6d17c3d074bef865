import { problemOf, Prop, TOManager, type TOProblem } from "toman";
import { QueryFailedError } from "typeorm";
import { beforeAll, beforeEach, describe, expect, it, onTestFinished } from "vitest";
import { declareTO, describeEachDatabase, errorOf } from "../support";
import {
  CustomerTO,
  Label,
  LineTO,
  newCustomer,
  newOrder,
  Order,
  OrderTO,
  ParcelTO,
  shop,
  TENANT_SCOPE,
} from "./model";

const SECRET = "s3cret";

const LabelTO = declareTO(
  { id: "l.id = :id", read: "from Label l", write: "update Label l set l.name = :name" },
  { id: Prop(), name: Prop() },
);

/** The problem for what `work` throws, which must hold nothing of the server's. */
async function problem(work: () => unknown): Promise<TOProblem | undefined> {
  const found = problemOf(await errorOf(Error, work));
  expect(JSON.stringify(found) ?? "").not.toMatch(
    /db_|s3cret|Customer|Order|Line|Label|\b[col]\.\w|\s:\w|\b(UQ|FK|IDX|PK)_|constraint|SELECT|INSERT|UPDATE/,
  );
  return found;
}

/** Its status, and the paths of its issues. */
async function answer(work: () => unknown) {
  const found = await problem(work);
  return found && [found.status, ...(found.issues ?? []).map(({ path }) => path)];
}

/** A TO that has not been through fromJSON, so that the database is the one to refuse it. */
const raw = <T extends object>(cls: new () => T, fields: object): T => Object.assign(new cls(), fields);

describeEachDatabase("problemOf", shop, (db) => {
  const orders = () => db.toMan.createQuery(OrderTO);
  const order = (more: object = {}, lines: object[] = []) =>
    Object.assign(db.toMan.fromJSON(OrderTO, newOrder(more)), { lines: lines.map((line) => raw(LineTO, line)) });
  async function stored<T extends object>(to: T): Promise<T> {
    await db.toMan.insertTO(to);
    return to;
  }

  it.each<[string, () => unknown]>([
    [
      "a filter's field",
      () =>
        orders()
          .filter({ numbr: "1" } as never)
          .getResults(),
    ],
    [
      "a filter's value",
      () =>
        orders()
          .filter({ id: "x" } as never)
          .getResults(),
    ],
    ["a filter's operator", () => orders().getPageFor("filter[id][near]=1")],
    ["a nested filter", () => orders().getPageFor("filter[lines][some][qty]=x")],
    ["a filter on an embedded object", () => orders().getPageFor("filter[customer][address]=x")],
    ["a text operator on a number", () => orders().getPageFor("filter[lineCount][contains]=1")],
    ["a field that is not allowed", () => orders().getPageFor("filter[tenant]=a", { filter: ["id"] })],
    ["a sort", () => orders().getPageFor("sort=lines")],
    ["a selection", () => orders().getPageFor("fields=nope")],
    ["a size", () => orders().getPageFor("size=1000")],
    ["a cursor", () => orders().getPage({ size: 1, after: "nonsense" })],
    ["an id", () => db.toMan.findTO(OrderTO, "x")],
    ["a part of an id", () => db.toMan.findTO(ParcelTO, { orderId: 1 })],
    ["a parameter's value", () => db.toMan.createQuery(OrderTO, "o.id = :n", { n: SECRET }).getResults()],
  ])("is 400 for %s", async (_, work) => {
    expect(await problem(work)).toEqual({ status: 400, title: "Bad Request", detail: expect.stringMatching(/\w/) });
  });

  it("is 404 for a row that is not there, or is out of scope", async () => {
    const { id } = await stored(order());
    const scoped = new TOManager(db.ds, { scopes: [TENANT_SCOPE] }).scoped({ tenant: SECRET });
    expect(await answer(() => db.toMan.findTOOrFail(OrderTO, 999))).toEqual([404]);
    expect(await answer(() => db.toMan.deleteTO(raw(CustomerTO, { id: 999 })))).toEqual([404]);
    expect(await answer(() => scoped.updateTO(raw(OrderTO, { id, version: 1, number: "x" })))).toEqual([404]);
  });

  it("is 409 for a stale version", async () => {
    const [first, second] = [await stored(order()), await stored(order())];
    second.version = 7;
    expect(await answer(() => db.toMan.updateTO(second))).toEqual([409, "version"]);
    expect(await answer(() => db.toMan.updateTOs([first, second]))).toEqual([409, "[1].version"]);
  });

  it("is 422 for a body that does not fit, with its issues", async () => {
    expect(await problem(() => db.toMan.fromJSON(LineTO, {}, { for: "insert" }))).toEqual({
      status: 422,
      title: "Unprocessable Content",
      detail: "Some values do not fit.",
      issues: [{ path: "sku", message: "it is required" }],
    });
  });

  // SQLite has no lengths. MariaDB has checks, but TypeORM does not make them there.
  const faults: [name: string, status: number, field: string, line: object, applies: boolean][] = [
    ["a duplicate", 409, "sku", { sku: "a" }, true],
    ["a null", 422, "sku", { sku: null }, true],
    ["a failed check", 422, "qty", { qty: 0 }, true],
    ["a text that is too long", 422, "sku", { sku: "1234567" }, db.kind !== "sqlite"],
    ["a number that is too large", 422, "qty", { qty: 2 ** 40 }, db.kind !== "sqlite"],
    ["a key with no row", 422, "labelId", { labelId: 999 }, true],
  ];
  let hasChecks = true;
  beforeAll(async () => {
    if (db.kind !== "mysql") return;
    await db.ds.query("alter table db_line add constraint db_positive check (db_qty > 0)");
    hasChecks = !(await db.ds.query("select version() as version"))[0].version.startsWith("5.");
  });

  describe.each(faults.filter((fault) => fault[4]))("for %s", (name, status, field, fault) => {
    beforeEach(({ skip }) => skip(name === "a failed check" && !hasChecks));
    const three = () => [{ sku: "a" }, { sku: "b" }, { sku: "c" }];

    it("names the field in an update, alone, in a batch and in a transaction", async () => {
      const { lines } = await stored(order({}, three()));
      const broken = Object.assign(lines[2]!, fault);
      expect(await answer(() => db.toMan.updateTO(broken))).toEqual([status, field]);
      expect(await answer(() => db.toMan.updateTOs(lines))).toEqual([status, `[2].${field}`]);
      expect(await answer(() => db.toMan.transaction((tx) => tx.updateTOs(lines)))).toEqual([status, `[2].${field}`]);
    });

    it("names it in a graph", async () => {
      const broken = () => order({}, [...three(), { sku: "d", ...fault }]);
      expect(await answer(() => db.toMan.insertTO(broken()))).toEqual([status, `lines[3].${field}`]);
      expect(await answer(() => db.toMan.insertTOs([order(), broken()]))).toEqual([status, `[1].lines[3].${field}`]);
      const saved = await stored(order({}, three()));
      Object.assign(saved.lines[1]!, fault);
      expect(await answer(() => db.toMan.updateTO(saved))).toEqual([status, `lines[1].${field}`]);
    });
  });

  it("names the fields of a duplicate in a single insert, which is still TypeORM's error", async () => {
    const twin = () => raw(CustomerTO, newCustomer({ email: "ann@example.com" }));
    await errorOf(QueryFailedError, () => db.toMan.insertTO(twin()));
    expect(await answer(() => db.toMan.insertTO(twin()))).toEqual([409, "email"]);
    expect(await answer(() => db.toMan.insertTOs([raw(CustomerTO, newCustomer()), twin()]))).toEqual([
      409,
      "[1].email",
    ]);
    const { id, number } = await stored(order({ parcels: [{ position: 1, grams: 1 }] }));
    expect(await answer(() => db.toMan.insertTO(order({ number })))).toEqual([409, "tenant", "number"]);
    const parcel = raw(ParcelTO, { orderId: id, position: 1, grams: 2 });
    expect(await answer(() => db.toMan.insertTO(parcel))).toEqual([409, "orderId", "position"]);
  });

  it("is not misled by a value that looks like a part of the database's message", async () => {
    for (const email of ["a) b', 'c", "for column x at ", "(id)=(1)", "still referenced"]) {
      await stored(raw(CustomerTO, newCustomer({ email })));
      expect(await answer(() => db.toMan.insertTO(raw(CustomerTO, newCustomer({ email }))))).toEqual([409, "email"]);
    }
  });

  it("names a required field that an insert lacks", async () => {
    const insert = (to: object) => answer(() => db.toMan.insertTO(to));
    expect(await insert(raw(CustomerTO, newCustomer({ email: undefined })))).toEqual([422, "email"]);
    expect(await insert(raw(CustomerTO, newCustomer({ address: { zip: "1" } })))).toEqual([422, "address.city"]);
    expect(await insert(raw(CustomerTO, newCustomer({ address: undefined })))).toEqual([422, "address.city"]);
    expect(await insert(order({ customer: undefined }))).toEqual([422, "customer"]);
    expect(await insert(order({}, [{ sku: "a" }, {}]))).toEqual([422, "lines[1].sku"]);
  });

  it("names a ref, a link or an owned TO with no row", async () => {
    const saved = Object.assign(await stored(order()), { lines: [raw(LineTO, { id: 999 })] });
    expect(await answer(() => db.toMan.updateTO(saved))).toEqual([422, "lines[0].id"]);
    expect(await answer(() => db.toMan.insertTO(order({ customer: { id: 999 } })))).toEqual([422, "customer"]);
    expect(await answer(() => db.toMan.insertTO(order({ labelIds: [1, 999] })))).toEqual([422, "labelIds[1]"]);
    const parcel = raw(ParcelTO, { orderId: 999, position: 1, grams: 2 });
    expect(await answer(() => db.toMan.insertTO(parcel))).toEqual([422, "orderId"]);
  });

  it("is 409 for deleting a row that is referred to", async () => {
    const [free, used] = [await stored(raw(LabelTO, { name: "a" })), await stored(raw(LabelTO, { name: "b" }))];
    await stored(order({}, [{ sku: "a", labelId: used.id }]));
    expect(await answer(() => db.toMan.deleteTO(used))).toEqual([409]);
    expect(await answer(() => db.toMan.deleteTOs([free, used]))).toEqual([409, "[1]"]);
    expect(await answer(() => db.ds.manager.delete(Label, used.id))).toEqual([409]);
  });

  it("neither names nor shows what params or a scope supplied", async () => {
    const scoped = new TOManager(db.ds, { scopes: [TENANT_SCOPE] }).scoped({ tenant: SECRET });
    const { id, number } = await stored(order({ tenant: SECRET }));
    const twin = () => order({ number, tenant: undefined });
    expect(await answer(() => scoped.insertTO(twin()))).toEqual([409, "number"]);
    expect(await answer(() => db.toMan.insertTO(twin(), { tenant: SECRET }))).toEqual([409, "number"]);
    expect(await answer(() => scoped.insertTO(order({ tenant: "other" })))).toEqual([422, "tenant"]);
    expect(await answer(() => scoped.updateTO(raw(OrderTO, { id, version: 1, tenant: "other" })))).toEqual([
      422,
      "tenant",
    ]);
    expect(await answer(() => db.toMan.insertTO(order(), { status: SECRET }))).toEqual([422, "status"]);
    expect(await answer(() => db.toMan.insertTO(order(), { labelIds: [SECRET] }))).toEqual([422, "labelIds[0]"]);
    const unknown = await problem(() => db.toMan.insertTO(order(), { labelIds: [31337] }));
    expect(JSON.stringify(unknown)).not.toContain("31337");
  });

  it("does not show the condition that an insert breaks", async () => {
    const Guarded = declareTO(
      { id: "l.id = :id", read: "from Label l", write: "update Label l set l.name = :name where l.name <> :banned" },
      { id: Prop(), name: Prop() },
    );
    expect((await problem(() => db.toMan.insertTO(raw(Guarded, { name: SECRET }), { banned: SECRET })))?.status).toBe(
      422,
    );
  });

  it("is undefined for a value that a listener set", async () => {
    const subscriber = { beforeInsert: ({ entity }: { entity: Label }) => void (entity.name = [SECRET] as never) };
    db.ds.subscribers.push(subscriber);
    onTestFinished(() => void db.ds.subscribers.pop());
    expect(await problem(() => db.toMan.insertTO(raw(LabelTO, { name: "a" })))).toBeUndefined();
  });

  const scoped = (values?: object) => {
    const shared = new TOManager(db.ds, { scopes: [TENANT_SCOPE, "from Label l where l.id > :least"] });
    return values ? shared.scoped(values as never) : shared;
  };
  it.each<[string, () => unknown]>([
    ["a wrong allowlist", () => orders().getPageFor("", { filter: ["numbr" as never] })],
    ["a wrong default size", () => orders().getPageFor("", { size: 0 })],
    ["an unknown option", () => orders().getPageFor("", { maxsize: 5 } as never)],
    ["a missing scope value", () => scoped().findTO(OrderTO, 1)],
    ["a scope value of the wrong type", () => scoped({ least: SECRET }).findTO(LabelTO, 1)],
    ["a missing parameter", () => db.toMan.createQuery(OrderTO, "o.id = :n").getResults()],
    ["a wrong fragment", () => db.toMan.createQuery(OrderTO, "o.nope = 1").getResults()],
    ["a wrong class", () => db.toMan.createQuery(declareTO({ read: "from Nope n" }, { id: Prop() })).getResults()],
    ["an entity that is not loaded", () => db.toMan.fromEntity(OrderTO, new Order())],
    ["wrong SQL", () => db.ds.query("select * from nope")],
  ])("is undefined for %s", async (_, work) => {
    expect(await problem(work)).toBeUndefined();
  });
});

it("problemOf is undefined for what is not toman's", () => {
  for (const thrown of [new Error("x"), { code: "23505" }, "text", null, undefined])
    expect(problemOf(thrown)).toBeUndefined();
});
