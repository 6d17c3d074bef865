import { type DataSource, EntitySchema } from "typeorm";
import { declareTO } from "./declare-to";

/** `count` items, numbered from 1, each in one of ten boxes. */
export function numberedRows(count: number, options: object = {}) {
  const Box = new EntitySchema<any>({ name: "Box", columns: { id: { type: Number, primary: true } } });
  const Item = new EntitySchema<any>({
    name: "Item",
    columns: {
      id: { type: Number, primary: true },
      label: { type: String, unique: true },
      hits: { type: Number, default: 0 },
      madeAt: { type: Date, nullable: true },
      version: { type: Number, version: true, default: 1 },
    },
    relations: { box: { type: "many-to-one", target: "Box" } },
  });
  const seed = async (ds: DataSource) => {
    await ds.manager.insert(
      Box,
      Array.from({ length: 10 }, (_, id) => ({ id })),
    );
    const rows = Array.from({ length: count }, (_, i) => `(${i + 1}, 'item ${i + 1}', ${i % 10})`);
    await ds.query(`insert into item (id, label, ${ds.driver.escape("boxId")}) values ${rows}`);
    await ds.manager.update(Item, count, { madeAt: new Date("2024-05-01T12:00:00Z"), version: 1 });
  };
  return { entities: [Box, Item], seed, options };
}

export const ItemTO = declareTO(
  {
    id: "i.id = :id",
    read: "select i.id, i.label, i.hits, i.madeAt, i.version from Item i",
    write: "update Item i set i.label = :label, i.hits = :hits, i.madeAt = :madeAt",
  },
  ["id", "label", "hits", "madeAt", "version"],
  "ItemTO",
);
