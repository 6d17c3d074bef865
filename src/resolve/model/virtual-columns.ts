import { getOrCreate } from "../../support/objects";
import type { Entity } from "./entity-model";

/** Not a word beside a comparison, nor a function: neither of them declares a table. */
const MAY_NAME_TABLE = /(?<![\w$]|[=<>]\s*["`[]?)[a-z]\w*(?![\w$]|["`\]]?\s*[=<>]|\()/g;

const namesByEntity = new WeakMap<Entity, ReadonlySet<string>>();

/**
 * The names, in lower case, that the SQL of the entity's virtual columns may give to its own tables.
 * Such a table would hide the entity's row, if that had the same alias.
 */
export function namesInVirtualColumns(entity: Entity): ReadonlySet<string> {
  return getOrCreate(namesByEntity, entity, () => {
    const queries = entity.columns.map((column) => (column.isVirtualProperty && column.query?.("_")) || "");
    return new Set(queries.join(" ").toLowerCase().match(MAY_NAME_TABLE));
  });
}
