import { Prop, TOQueryError, TOValueError } from "toman";
import { EntitySchema } from "typeorm";
import { expect, it } from "vitest";
import { type DatabaseKind, declareTO, describeEachDatabase, errorOf } from "../support";

const prefixed = (parse: (text: string) => unknown) => ({
  from: (stored: unknown) => (stored === null ? null : `#${String(stored)}`),
  to: (text?: string | null) => text && parse(text.slice(1)),
});
const id = { type: Number, primary: true, generated: true } as const;
const name = { type: String, nullable: true };

function model(kind: DatabaseKind) {
  const entity = (name: string, columns: object, relations = {}) => new EntitySchema<any>({ name, columns, relations });
  const entities = [
    entity("Counted", {
      id: { ...id, transformer: prefixed(Number) },
      name,
      size: { type: Number, default: 7, transformer: prefixed(Number) },
      version: { type: Number, version: true },
    }),
    entity("Drawn", { id: { type: "uuid", primary: true, generated: "uuid", transformer: prefixed(String) }, name }),
    entity("Seat", { line: { type: Number, primary: true }, place: { type: Number, primary: true } }),
    entity(
      "Ticket",
      {
        id,
        valid: { type: Boolean, default: true },
        notes: { type: "simple-array", nullable: true },
        day: { type: "date", default: "2024-05-17" },
        level: { type: "simple-enum", enum: [5, 10], default: 5 },
      },
      { counted: { type: "many-to-one", target: "Counted" }, seat: { type: "many-to-one", target: "Seat" } },
    ),
  ];
  if (kind === "postgres")
    entities.push(entity("Trip", { id, length: { type: "interval" }, days: { type: "date", array: true } }));
  return { entities };
}

function classOf<Field extends string>(entity: string, set: string, fields: Field[]) {
  const fragments = { id: "e.id = :id", read: `from ${entity} e`, write: `update ${entity} e set ${set}` };
  return declareTO(fragments, Object.fromEntries(fields.map((field) => [field, Prop()])) as Record<Field, any>);
}

describeEachDatabase("inserted values", model, (db) => {
  const CountedTO = classOf("Counted", "e.name = :name", ["id", "name", "size", "version"]);
  async function inserted<T extends { id: unknown }>(cls: new () => T, body: object) {
    const to = db.toMan.fromJSON(cls, body);
    await db.toMan.insertTO(to);
    expect(to).toEqual(await db.toMan.findTO(cls, to.id));
    return to;
  }

  it("a generated key and a default pass through their transformers", async () => {
    expect(await inserted(CountedTO, { name: "a" })).toMatchObject({ size: "#7", version: 1 });
    expect((await inserted(classOf("Drawn", "e.name = :name", ["id", "name"]), { name: "a" })).id).toMatch(/^#/);
  });

  it("defaults are as find() gives them, and a foreign key converts as its target does", async () => {
    const { id: countedId } = await inserted(CountedTO, { name: "b" });
    const TicketTO = classOf("Ticket", "e.counted.id = :countedId", ["id", "countedId", "valid", "day", "level"]);
    expect(await inserted(TicketTO, { countedId })).toMatchObject({ valid: true, day: "2024-05-17", level: 5 });
  });

  it.each([
    [null, 2],
    [1, null],
    [null, null],
  ])("a composite foreign key may be (%s, %s)", async (seatLine, seatPlace) => {
    const set = "e.seat.line = :seatLine, e.seat.place = :seatPlace";
    await inserted(classOf("Ticket", set, ["id", "seatLine", "seatPlace"]), { seatLine, seatPlace });
  });

  it("a subscriber hears one insert, with its key", async ({ onTestFinished }) => {
    const heard: unknown[] = [];
    db.ds.subscribers.push({ afterInsert: ({ entity }) => void heard.push(entity.id) });
    onTestFinished(() => void db.ds.subscribers.pop());
    await inserted(CountedTO, { name: "heard" });
    expect(heard).toEqual([expect.anything()]);
  });

  it("a subscriber's change to an array is written", async ({ onTestFinished }) => {
    const NotedTO = classOf("Ticket", "e.notes = :notes", ["id", "notes"]);
    const to = await inserted(NotedTO, { notes: ["aisle"] });
    db.ds.subscribers.push({ beforeUpdate: ({ entity }) => void entity!.notes.push("checked") });
    onTestFinished(() => void db.ds.subscribers.pop());
    await db.toMan.updateTO(to);
    expect((await db.toMan.findTOOrFail(NotedTO, to.id)).notes).toEqual(["aisle", "checked"]);
  });

  it("a frozen TO is refused before its row changes", async () => {
    const to = Object.freeze(await inserted(CountedTO, { name: "frozen" }));
    await errorOf(TOQueryError, () => db.toMan.insertTO(to));
    await errorOf(TOQueryError, () => db.toMan.updateTO(to));
    expect(await db.toMan.createQuery(CountedTO, "e.name = 'frozen'").getResults()).toEqual([to]);
  });

  it.runIf(db.kind === "postgres")("an interval and an array of dates survive JSON", async () => {
    const TripTO = classOf("Trip", "e.length = :length, e.days = :days", ["id", "length", "days"]);
    const length = "1 year -3 days -04:05:06.789123";
    await db.ds.manager.insert("Trip", { length, days: ["2024-05-17"] });
    const found = await db.toMan.findTOOrFail(TripTO, 1);
    const to = db.toMan.fromJSON(TripTO, JSON.parse(JSON.stringify(found)));
    await db.toMan.updateTO(to);
    await db.toMan.insertTO(to);
    expect(await db.ds.query("select distinct length::text, days::text from trip")).toEqual([
      { length, days: "{2024-05-17}" },
    ]);
    await errorOf(TOValueError, () => db.toMan.fromJSON(TripTO, { length: { weeks: "many" } }));
  });
});
