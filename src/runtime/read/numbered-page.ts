import { keysOfRow, writeCursor } from "../../plan/read/cursor";
import { LIMITS } from "../../support/limits";
import type { QueryState } from "./query-state";

/** The cursor that follows the first `count` rows of a query, so that a numbered page is a keyset page. Undefined past the end. */
export async function cursorAfter(query: QueryState, count: number): Promise<string | undefined> {
  const state = query.with({ offset: 0 });
  const { caller } = state;
  const own = { limit: 1, offset: count - 1 };
  const args = state.args(own);
  const keyBytes = caller.engine.planning.dialect.bytesOfText !== undefined;
  const { statement, cursor: format } = state.plan("page", args, undefined, { keyBytes });
  const read = async (): Promise<string[]> => {
    const bound = statement.bind(args);
    return (await caller.run("read", (session) => session.rows(bound))).map((row) => keysOfRow(format, row));
  };
  const [keys] = await read();
  if (keys === undefined) return undefined;

  // In a view with no key, the cursor also says how many rows with equal keys it has passed.
  let passed = 1;
  while (format.mayTie && own.offset > 0 && passed === count - own.offset) {
    own.limit = Math.min(own.offset, passed * 8, LIMITS.pageSize);
    own.offset -= own.limit;
    passed += (await read()).filter((other) => other === keys).length;
  }
  const text = writeCursor(format, { keys, passed: format.mayTie ? passed : "all" });
  return caller.binding.cursorSeal?.seal(text) ?? text;
}
