import { TOManager } from "toman";
import { EntitySchema } from "typeorm";
import { beforeEach, describe, expect, test } from "vitest";
import { type DatabaseKind, describeEachDatabase } from "../support";
import { editable, LEAVES, make, refusalIn, select } from "./model";

const NEW_YEAR = new Date("2025-01-01T00:00:00Z");
const JUNE = new Date("2024-06-01T00:00:00Z");

function setup(kind: DatabaseKind) {
  const Booking = new EntitySchema<any>({
    name: "Booking",
    columns: {
      id: { type: "integer", primary: true },
      note: { type: "varchar", length: 20, default: "" },
      opens: { type: "time", precision: 0, nullable: true },
      weight: { type: kind === "mysql" ? "float" : "real", default: 1 },
      at:
        kind === "postgres"
          ? { type: "timestamptz", precision: 0, nullable: true }
          : { type: "datetime", nullable: true },
    },
  });
  return { entities: [Booking], seed: (ds: any) => ds.manager.insert(Booking, { id: 1, at: JUNE }) };
}

describeEachDatabase("scopes on columns that round", setup, (db) => {
  beforeEach(db.reset);
  const under = (condition: string, params = {}) =>
    new TOManager(db.ds, { scopes: [`from Booking b where ${condition}`] }).scoped(params);
  const visible = (toMan: TOManager) => select(toMan, "select b.id from Booking b order by b.id");

  /** Whether the row is in scope once it has been written with no scope. The write is then undone. */
  async function isVisibleAfter(mine: TOManager, id: number, write: () => Promise<void>) {
    await write();
    const ids = await visible(mine);
    await db.reset();
    return ids.includes(id);
  }

  // Each value meets its condition, until a database rounds it or cuts it short.
  describe.each([
    { field: "weight", condition: "b.weight < 100", value: 99.999_999_9, params: {} },
    { field: "at", condition: "b.at < :edge", value: new Date(+NEW_YEAR - 1), params: { edge: NEW_YEAR } },
    { field: "at", condition: "b.at > :edge", value: new Date(+JUNE - 999), params: { edge: new Date(+JUNE - 1000) } },
  ])("$condition", ({ field, condition, value, params }) => {
    const BookingTO = editable("Booking", [field]);

    test.each([
      ["updateTO", 1],
      ["insertTO", 2],
    ] as const)("%s is refused just where the stored row would be hidden", async (method, id) => {
      const mine = under(condition, params);
      const write = (toMan: TOManager) => toMan[method](make(BookingTO, { id, [field]: value }));
      const staysVisible = await isVisibleAfter(mine, id, () => write(db.toMan));
      if (staysVisible) await write(mine);
      else expect(await refusalIn(db, () => write(mine))).toEqual([`${field}: ${LEAVES}`]);
      expect(await visible(mine)).toEqual(staysVisible && id === 2 ? [1, 2] : [1]);
    });
  });

  test("an insert is not hidden by the rounding of a value that the scope fixes", async () => {
    const opens = "09:00:00.4";
    const mine = under("b.opens = :opens", { opens });
    const given = make(editable("Booking", ["opens"]), { id: 2, opens });
    const staysVisible = await isVisibleAfter(mine, 2, () => db.toMan.insertTO(given));
    const insertOne = () => mine.insertTO(make(editable("Booking", ["note"]), { id: 2, note: "paid" }));
    if (staysVisible) await insertOne();
    else expect(await refusalIn(db, insertOne)).toEqual([`: ${LEAVES}`]);
    expect(await visible(mine)).toEqual(staysVisible ? [2] : []);
  });

  test.each(["b.at is not null", "b.at is null or b.note = ''"])(
    "%s leaves a write one statement",
    async (condition) => {
      const to = make(editable("Booking", ["at"]), { id: 1, at: NEW_YEAR });
      expect(await db.statementsOf(() => under(condition).updateTO(to))).toHaveLength(1);
    },
  );

  test("a null test refuses a null", async () => {
    const to = make(editable("Booking", ["at"]), { id: 1, at: null });
    expect(await refusalIn(db, () => under("b.at is not null").updateTO(to))).toEqual([`at: ${LEAVES}`]);
  });

  test("a write of another column is still one statement", async () => {
    const to = make(editable("Booking", ["note"]), { id: 1, note: "paid" });
    const mine = under("b.at < :edge and b.weight < 100", { edge: NEW_YEAR });
    expect(await db.statementsOf(() => mine.updateTO(to))).toHaveLength(1);
  });
});
