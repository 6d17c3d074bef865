import { TOError } from "toman";
import { expect, test } from "vitest";
import { LIMITS } from "../../src/support/limits";
import { describeEachDatabase, errorOf, sampleModel } from "../support";
import { type Params, photosWhere, rowsOf } from "./rows";

const times = <T>(length: number, make: (i: number) => T) => Array.from({ length }, (_, i) => make(i));
const wrap = (depth: number, before: string, core: string, after = "") =>
  before.repeat(depth) + core + after.repeat(depth);

/** Conditions that hold for photo 1 alone, at any depth. */
const nestings: Record<string, (depth: number) => string> = {
  brackets: (n) => wrap(n, "(", "p.id = 1", ")"),
  not: (n) => wrap(n, "not not ", "p.id = 1"),
  signs: (n) => wrap(n, "- - ", "p.id = 1"),
  sums: (n) => `p.id${" + 0".repeat(n)} = 1`,
  quotients: (n) => `p.id${" / 1".repeat(n)} = 1`,
  calls: (n) => `${wrap(n, "abs(", "p.id", ")")} = 1`,
  cases: (n) => wrap(n, "case when true then ", "p.id = 1", " end"),
  subqueries: (n) => wrap(n, "exists (select t from Tag t where t.id = 1 and ", "p.id = 1", ")"),
  "scalar subqueries": (n) => `p.id = ${wrap(n, "(select min(t.id) from Tag t where t.id = ", "1", ")")}`,
  "repeated operands": (n) => `${wrap(n, "sqrt(", "p.id", ")")} = 1`,
};

describeEachDatabase("limits", sampleModel, (db) => {
  const refusal = async (read: string, params?: Params) =>
    (await errorOf(TOError, () => rowsOf(db, read, params))).message;

  test.each(Object.entries(nestings))("%s give the answer or a TOError at every depth", async (_, condition) => {
    expect(await rowsOf(db, photosWhere(condition(5)))).toEqual([1]);
    for (const depth of [10, 16, 19, 24, 32, 49, LIMITS.nestingDepth - 2, LIMITS.nestingDepth - 1]) {
      const outcome = await rowsOf(db, photosWhere(condition(depth))).catch((error) => error);
      if (!(outcome instanceof TOError)) expect(outcome, `depth ${depth}`).toEqual([1]);
    }
    for (const depth of [LIMITS.nestingDepth, 1500]) {
      expect(await refusal(photosWhere(condition(depth)))).toMatch(/may nest \d+ deep/);
    }
  });

  test("the length of a fragment", async () => {
    const read = photosWhere(times(5000, (i) => `p.id = ${i + 7}`).join(" or "));
    expect(await rowsOf(db, read.padEnd(LIMITS.fragmentLength))).toEqual([7]);
    expect(await refusal(read.padEnd(LIMITS.fragmentLength + 1))).toContain("A fragment may hold");
  });

  test("the tables of a query", async () => {
    const joins = (n: number) => times(n, (i) => `left join u.profile f${i}`).join(" ");
    const read = (tables: number) => `select u.id from Person u ${joins(tables - 1)} where u.id = 1`;
    expect(await rowsOf(db, read(LIMITS.tablesInQuery))).toEqual([1]);
    expect(await refusal(read(LIMITS.tablesInQuery + 1))).toContain("A query may join");
    expect(await refusal(`select u${".mentor".repeat(5000)}.id from Person u`)).toContain("A path may have");
  });

  test("link tables count as tables", async () => {
    const joins = times(LIMITS.tablesInQuery / 2, (i) => `left join p.tags t${i}`).join(" ");
    expect(await refusal(`select count(*) from Photo p ${joins} where p.id = 3`)).toContain("A query may join");
  });

  test.each([
    ["p.id", [...times(99_998, (i) => i + 100), 2, 4]],
    ["p.name", [...times(99_998, (i) => `name '${i}`), "Lighthouse", "Summit"]],
  ])("100,000 values for %s", async (path, list) => {
    expect(await rowsOf(db, photosWhere(`${path} in :list`), { list })).toEqual([2, 4]);
    expect(await rowsOf(db, photosWhere(`${path} not in (:...list)`), { list })).toEqual([1, 3, 5, 6, 7]);
  });

  test("the length of a list", async () => {
    const list = new Array(LIMITS.listLength + 1).fill(1);
    expect(await refusal(photosWhere("p.id in :list"), { list })).toContain("a list may hold");
  });
});
