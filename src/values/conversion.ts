import type { Driver } from "typeorm";
import type { Dialect } from "../dialects/dialect";
import type { Column } from "../resolve/model/entity-model";

/** What converting values needs of a DataSource. */
export interface Conversion {
  readonly driver: Driver;
  readonly dialect: Dialect;
}

/** toman runs transformers itself, so that it can check what comes out of them. */
export function withoutTransformer(column: Column): Column {
  return column.transformer ? (Object.create(column, { transformer: { value: undefined } }) as Column) : column;
}
