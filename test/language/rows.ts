import { expect, test } from "vitest";
import { declareTO, type TestDatabase } from "../support";

export type Params = Record<string, unknown>;

/** How many values a statement selects. */
function widthOf(read: string): number {
  let [depth, width] = [0, 1];
  for (const [token] of read.matchAll(/'[^']*'|[(),]|(?<![.\w])from\b/gi)) {
    if (token === "(") depth++;
    else if (token === ")") depth--;
    else if (depth === 0 && token === ",") width++;
    else if (depth === 0 && !token.startsWith("'")) break;
  }
  return width;
}

/** A statement's rows: arrays, or bare values where it selects one. */
export async function rowsOf(db: TestDatabase, read: string, params?: Params): Promise<unknown[]> {
  const fields = Array.from({ length: widthOf(read) }, (_, i) => `c${i}`);
  const results = await db.toMan.createQuery(declareTO({ read }, fields), null, params).getResults();
  return results.map((to) => (fields.length === 1 ? to.c0 : fields.map((field) => to[field])));
}

export type Case = readonly [text: string, expected: unknown, params?: Params];

/** One test for each case, whose text `statement` completes. */
export function testRows(db: TestDatabase, cases: readonly Case[], statement = (text: string) => text): void {
  for (const [text, expected, params] of cases) {
    test(params ? `${text} with ${JSON.stringify(params)}` : text, async () => {
      expect(await rowsOf(db, statement(text), params)).toEqual(expected);
    });
  }
}

export const photosWhere = (condition: string) => `select p.id from Photo p where ${condition} order by p.id`;
