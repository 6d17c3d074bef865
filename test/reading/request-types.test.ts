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
