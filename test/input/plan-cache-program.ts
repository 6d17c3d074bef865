import { Prop, TO, TOManager } from "toman";
import { DataSource, EntitySchema } from "typeorm";

// Compiles many large filters, no two of one shape, and prints how many megabytes stay on the heap.

const [filters, conditions] = process.argv.slice(2).map(Number) as [number, number];

class ItemTO {}
Prop()(ItemTO.prototype, "id");
TO({ read: "from Item i" })(ItemTO);

function heapInUse(): number {
  globalThis.gc!();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

async function main(): Promise<void> {
  const Item = new EntitySchema({ name: "Item", columns: { id: { type: Number, primary: true } } });
  const dataSource = new DataSource({
    type: "better-sqlite3",
    database: ":memory:",
    entities: [Item],
    synchronize: true,
  });
  const query = new TOManager(await dataSource.initialize()).createQuery(ItemTO);
  const before = heapInUse();
  for (let n = 0; n < filters; n++) {
    const OR = Array.from({ length: conditions }, (_, i) => ({ id: { [i < 16 && (n >> i) & 1 ? "gt" : "lt"]: i } }));
    await query.filter({ OR }).getResults();
  }
  console.log(Math.round(heapInUse() - before));
  await dataSource.destroy();
}

void main();
