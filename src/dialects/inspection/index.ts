import type { Inspector } from "./inspector";
import { mysql } from "./mysql";
import { postgres } from "./postgres";
import { sqlite } from "./sqlite";

/** By the DataSource's `type`. */
export const INSPECTORS: ReadonlyMap<string, Inspector> = new Map([
  ["postgres", postgres],
  ["mysql", mysql],
  ["mariadb", mysql],
  ["better-sqlite3", sqlite],
]);
