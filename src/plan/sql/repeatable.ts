import type { Parameter } from "../../resolve/model/query-tree";
import { SCOPE_BAG } from "../../resolve/model/resolution";
import { compileEncoder, type Encoder } from "../../values/encode";
import type { JoinedRows } from "./query-builder";
import { fitsRowTable, replaceByRowTable } from "./row-table";
import { SqlWriter, type Planning } from "./sql-writer";
import type { Statement } from "./statement";

export type RowTable = JoinedRows & { readonly ordinal: string };

/** The form of a statement that does the work of many runs. */
export interface Tabled {
  readonly statement: Statement;
  /** What differs from run to run: the columns of the row table. */
  readonly parts: readonly { readonly parameter: Parameter; readonly encode: Encoder }[];
  /** What no row table can hold. Only runs that agree in these can share the statement. */
  readonly shared: readonly Parameter[];
}

/** A statement that runs for one set of values, or for many at once through a row table. */
export class Repeatable {
  readonly one: Statement;
  private readonly parameters: readonly Parameter[];
  private compiled: { readonly tabled: Tabled | undefined } | undefined;

  constructor(
    private readonly planning: Planning,
    private readonly build: (writer: SqlWriter, rows: RowTable | undefined) => Statement,
    private readonly canTable = true,
  ) {
    const writer = new SqlWriter(planning);
    this.one = build(writer, undefined);
    this.parameters = writer.parameters.filter(({ supply, bag }) => !supply && bag !== SCOPE_BAG);
  }

  /** Made on first use, since most statements never run for many. */
  get tabled(): Tabled | undefined {
    return (this.compiled ??= { tabled: this.compileTabled() }).tabled;
  }

  private compileTabled(): Tabled | undefined {
    const { planning, parameters } = this;
    const varying = parameters.filter(fitsRowTable);
    if (!this.canTable || !planning.dialect.rowTables || varying.length === 0) return undefined;
    const writer = new SqlWriter(planning);
    return {
      // No fragment's alias starts with an underscore.
      statement: this.build(writer, replaceByRowTable(writer, varying, "_batch")),
      parts: varying.map((parameter) => ({ parameter, encode: compileEncoder(parameter, planning) })),
      shared: parameters.filter((parameter) => !fitsRowTable(parameter)),
    };
  }
}
