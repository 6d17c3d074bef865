import { join } from "node:path";
import { expect, it } from "vitest";
import { typeErrors } from "../support/typescript-program";

// An unused @ts-expect-error is itself an error, so each line proves both directions.
const program = `
  import type { ParsedUrlQuery } from "node:querystring";
  import type { TOFilter, TOQuery } from "toman";

  interface ParsedQs { [key: string]: undefined | string | ParsedQs | (string | ParsedQs)[] }
  declare const query: TOQuery<{ id: number; name: string | null; takenAt: Date; greet(): string }>;
  declare const qs: ParsedQs, flat: ParsedUrlQuery, text: string, unchecked: unknown, anything: any;
  const saved: TOFilter<{ id: number }> = { id: 1 };

  query.filter({ id: { gt: "10" }, name: null, takenAt: { lt: new Date() }, OR: [{ id: [1, 2] }] }).filter(saved);
  query.filter(qs).filter(qs.filter).filter(flat).filter(unchecked).filter(anything).filter(undefined).filter({});
  query.sort("-name, id").sort(["id", "-name"]).sort(text).sort(qs.sort).sort(flat.sort).sort(unchecked).sort(anything);
  query.sort(undefined).sort(Math.random() > 0.5 ? "id" : "-id").sort([text]);

  // @ts-expect-error
  query.filter({ nmae: "x" });
  // @ts-expect-error
  query.filter({ id: 1, nmae: "x" });
  // @ts-expect-error
  query.filter({ OR: [{ nmae: "x" }] });
  // @ts-expect-error
  query.filter({ id: { greater: 1 } });
  // @ts-expect-error
  query.filter({ id: true });
  // @ts-expect-error
  query.filter({ greet: "x" });
  // @ts-expect-error
  query.sort("nmae");
  // @ts-expect-error
  query.sort("id,-nmae");
  // @ts-expect-error
  query.sort(["id", "nmae"]);
`;

it("a wrong field is a compile error, and a parsed query string is not", () => {
  expect(typeErrors({ [join(__dirname, "request-types.sample.ts")]: program })).toEqual([]);
});

const nested = `
  import type { TOFilter, TOListOptions, TOQuery } from "toman";

  class Money { constructor(readonly cents: number) {} }
  class CustomerTO { id!: number; name!: string; invoices!: InvoiceTO[]; latest!: InvoiceTO | null; parent?: CustomerTO }
  class LineTO { qty!: number; invoice!: InvoiceTO }
  class InvoiceTO {
    id!: number; qty!: number; customer!: CustomerTO | null; lines!: LineTO[]; tagIds!: number[];
    total!: Money; meta!: any; extra!: Record<string, unknown>;
  }
  class SpecialTO extends InvoiceTO { note!: string }
  class InvoiceFilter { id?: number; customer?: { name?: string }; get qty() { return { gte: 1 }; } }
  interface Saved extends TOFilter<InvoiceTO> { id?: number }
  declare const query: TOQuery<InvoiceTO>, special: TOQuery<SpecialTO>, loose: TOQuery<any>, saved: Saved;
  declare const names: string[], options: TOListOptions, typed: TOFilter<InvoiceTO>;

  query.filter({ customer: { name: { startsWith: "a" }, latest: { lines: { none: { invoice: { id: 1 } } } } } });
  query.filter({ "customer.name": "Ann", "customer.latest.id": { gt: 1 }, OR: [{ "customer.id": 1 }, { customer: null }] });
  query.filter({ lines: { some: { qty: { gt: 5 } }, every: {} }, tagIds: { has: 3, hasSome: [1, "2"] }, customer: { isNull: false } });
  query.filter({ "qty[gte]": "5", "lines[some][qty]": "1", "customer.parent.parent.parent.name": "x", id: 1 });
  query.filter(new URLSearchParams()).filter(new InvoiceFilter()).filter(saved).filter({ total: new Money(1), meta: { isNull: true } });
  query.sort("-customer.latest.customer.name, +id").sort(["customer.name"]);
  special.filter(typed);
  loose.filter({ any: { thing: 1 } }).filter({ a: 1 }).sort("a.b,-c").getPageFor("", { filter: ["a.b"] });
  const general: TOQuery<InvoiceTO> = special;
  const refine = <T>(q: TOQuery<T>, filter: TOFilter<T>, sort: string) => q.filter(filter).sort(sort).getPageFor(sort, options);
  query.getPageFor("", { filter: ["id", "lines.qty"], sort: ["customer.name"], search: ["customer.latest.customer.name"] });
  query.getPageFor({}, { filter: names, size: 5 }).then(({ items, next, previous, total }) => [items[0]?.id, next, previous?.length, total]);
  query.getPageFor(new URLSearchParams(), options);

  // @ts-expect-error
  query.filter({ customer: { nmae: "x" } });
  // @ts-expect-error
  query.filter({ customer: { name: "x", latest: { di: 1 } } });
  // @ts-expect-error
  query.filter({ "customer.nmae": "x" });
  // @ts-expect-error
  query.filter({ id: 1, "customer.nmae": "x" });
  // @ts-expect-error
  query.filter({ "customer.id": true });
  // @ts-expect-error
  query.filter({ lines: { some: { qyt: 1 } } });
  // @ts-expect-error
  query.filter({ lines: { qty: 1 } });
  // @ts-expect-error
  query.filter({ customer: { some: { id: 1 } } });
  // @ts-expect-error
  query.filter({ id: { has: 1 } });
  // @ts-expect-error
  query.filter({ tagIds: { has: true } });
  // @ts-expect-error
  query.filter({ "qyt[gte]": "5" });
  // @ts-expect-error
  query.sort("customer.nmae");
  // @ts-expect-error
  query.sort("lines.qty");
  // @ts-expect-error
  query.getPageFor("", { filter: ["id", "customer.nmae"] });
  // @ts-expect-error
  query.getPageFor("", { maxsize: 5 });
`;

it("a wrong nested field is a compile error, also among classes that refer to each other", () => {
  expect(typeErrors({ [join(__dirname, "nested-types.sample.ts")]: nested })).toEqual([]);
});
