import { addGroupKeys } from "../../resolve/model/grouping";
import type { ColumnExpr, Expr, Query } from "../../resolve/model/query-tree";
import { descendantsOf } from "../../resolve/model/tree-search";
import { fixedSources } from "../../resolve/model/uniqueness";
import type { Kind } from "../../resolve/model/value-type";
import type { SqlWriter } from "./sql-writer";

/** `whole` is an item of the select list or the order, and `part` is wrapped in more SQL there. */
export type Position = "whole" | "part" | "having";

/** MIN fails on some of these, and gives others back as another type. */
const KINDS_WITHOUT_MIN: readonly Kind[] = ["json", "other", "unknown"];

/**
 * Writes an expression that is computed after grouping. Where the database cannot see that a part has one value
 * in each group, that part is written as its own minimum, because inside an aggregate every column is in sight.
 */
export function writeResult(writer: SqlWriter, query: Query, root: Expr, position: Position): string {
  const { dialect } = writer.planning;
  dialect.checkRole?.(root, position === "having" ? "condition" : "value");
  if (dialect.seesInGroups === "expressions" || query.groupBy.length === 0) return writer.write(root);

  const seesDependents = dialect.seesInGroups === "dependents" && position !== "having";
  const isKey = (expr: Expr): boolean => query.groupBy.some(({ key }) => key === expr.key);
  const isOwn = (expr: Expr): expr is ColumnExpr => expr.op === "column" && query.sources.includes(expr.source);
  const least = (expr: Expr): string => `MIN(${writer.write(expr)})`;
  // Such a column has one value in the group, so grouping by it splits nothing.
  const groupByDependents = (expr: Expr): string => {
    const fixed = fixedSources(query, query.groupBy);
    addGroupKeys(
      query,
      descendantsOf([expr]).filter((part) => isOwn(part) && fixed.has(part.source)),
    );
    return writer.write(expr);
  };

  return writer.write(root, (expr) => {
    if (isKey(expr)) {
      const isBare = expr.op === "column" ? !expr.column.isVirtualProperty : !descendantsOf([expr]).some(isOwn);
      return isBare || (expr === root && position === "whole") ? writer.write(expr) : least(expr);
    }
    switch (expr.op) {
      case "column":
        if (!isOwn(expr) || seesDependents) return undefined;
        return KINDS_WITHOUT_MIN.includes(expr.type.kind) && !expr.column.isVirtualProperty
          ? groupByDependents(expr)
          : least(expr);
      case "subquery":
        return seesDependents ? undefined : groupByDependents(expr);
      case "parameter":
        return writer.cells.has(expr.parameter) ? least(expr) : undefined;
      case "call":
        // A database's own function may be an aggregate.
        return expr.name === "aggregate" || expr.name === "native" ? writer.write(expr) : undefined;
      default:
        return undefined;
    }
  });
}
