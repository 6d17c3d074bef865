import type { Kind } from "../../resolve/model/value-type";
import type { Operations, Render } from "../dialect";
import { standardOperations } from "../standard";

/** The kinds that are bound as text with no cast. */
const TEXT_KINDS: readonly Kind[] = ["string", "enum", "uuid", "time", "json", "unknown"];
/** A null that is text, and yields to any collation. */
const NULL_TEXT = "NULLIF('', '')";

function withTypedNulls(render: Render): Render {
  const typed = (sql: string): string => (sql === "NULL" ? NULL_TEXT : sql);
  return ([first, ...rest], call) =>
    render(TEXT_KINDS.includes(call.type.kind) ? [typed(first), ...rest.map(typed)] : [first, ...rest], call);
}

/** MySQL 8 gives a placeholder the type of a bare NULL beside it, which makes bytes of text. */
export const typedNullOperations: Partial<Operations> = {
  case: withTypedNulls(standardOperations.case),
  coalesce: withTypedNulls(standardOperations.coalesce),
  nullif: withTypedNulls(standardOperations.nullif),
};
