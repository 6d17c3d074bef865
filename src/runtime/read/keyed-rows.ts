import type { Row } from "../../dialects/drivers/driver";
import type { Plans } from "../../plan/plans";
import type { KeyedPlan } from "../../plan/read/keyed-plan";
import type { EncodedRow } from "../../plan/sql/row-table";
import { readParameter } from "../../plan/sql/sql-writer";
import type { Values } from "../../support/objects";
import { sizeOf } from "../../support/sizes";
import { tokenOf } from "../../support/tokens";
import { decodeInteger } from "../../values/column-shape";
import type { Session } from "../connection/session";

/** What a call's refs share with it. */
export interface LoadContext {
  readonly plans: Plans;
  readonly params: Values | undefined;
  readonly scope: Values | undefined;
  readonly withDeleted: boolean;
}

/** Encoded keys, by their tokens. */
export type Keys = ReadonlyMap<unknown, EncodedRow>;

/** Rows, and for each the token of the key that it answers. */
export interface KeyedRows {
  readonly rows: Row[];
  readonly tokens: unknown[];
}

export function encodeKey({ parts }: KeyedPlan, key: Values): EncodedRow {
  return parts.map(({ parameter, encode }) => encode(readParameter(parameter, key)));
}

export function tokenOfKey({ byInteger }: KeyedPlan, key: EncodedRow): unknown {
  return byInteger ? decodeInteger(key[0]) : tokenOf(key);
}

/** The end of the keys from `start` that one statement takes. */
function endOfPiece(keys: readonly EncodedRow[], start: number, characters: number | undefined): number {
  if (characters === undefined) return keys.length;
  let end = start;
  for (let size = 0; end < keys.length && size < characters; end++)
    for (const value of keys[end]!) size += sizeOf(value) + 4;
  return end;
}

/** One piece is the usual case, and needs no copy. */
function joined<T>(pieces: T[][]): T[] {
  return pieces.length === 1 ? pieces[0]! : pieces.flat();
}

export async function fetchKeyed(
  session: Session,
  { plans, params, scope }: LoadContext,
  plan: KeyedPlan,
  keys: Keys,
): Promise<KeyedRows> {
  const { byInteger, keyByKey, link, statement, overNoRows } = plan;
  const [wanted, encoded] = [[...keys.keys()], [...keys.values()]];
  const rowsOfPieces: Row[][] = [];
  const tokensOfPieces: unknown[][] = [];
  for (let start = 0, end; start < wanted.length; start = end) {
    end = keyByKey ? start + 1 : endOfPiece(encoded, start, plans.planning.dialect.keyCharacters);
    const piece = (byInteger ? wanted : encoded).slice(start, end);
    const found = await session.rows(statement.bind([params, keyByKey ? encoded[start] : { rows: piece }, scope]));
    rowsOfPieces.push(found);
    tokensOfPieces.push(
      found.map((row) => (byInteger ? decodeInteger(row[link]) : wanted[start + Number(row[link]) - 1])),
    );
  }
  const [rows, tokens] = [joined(rowsOfPieces), joined(tokensOfPieces)];
  const answered = overNoRows && new Set(tokens);
  const unmatched = answered ? wanted.filter((token) => !answered.has(token)) : [];
  if (unmatched.length === 0) return { rows, tokens };
  for (const row of await session.rows(overNoRows!.bind([params, undefined, scope])))
    for (const token of unmatched) {
      rows.push(row);
      tokens.push(token);
    }
  return { rows, tokens };
}
