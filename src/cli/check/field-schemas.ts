import type TS from "typescript";
import type { Field } from "../../resolve/classes/read-model";
import type { Project } from "../project/project";
import { optionType } from "./option-types";

/** A schema may be narrower than its field, and is wrong only where no value could pass through it. */
export function schemaMismatch(
  project: Project,
  field: Field,
  node: TS.Declaration,
  declared: TS.Type,
): string | undefined {
  if (!field.options.schema) return undefined;
  const { checker } = project.modules.compiler;
  const [input, output] = ["input", "output"].map((side) =>
    optionType(project, node, ["schema", "~standard", "types", side]),
  );
  const held = sortsOf(project, declared);
  const isApart = (type: TS.Type | undefined, ...more: string[]): type is TS.Type => {
    const sorts = type && sortsOf(project, type);
    return !!held && !!sorts && !sorts.some((sort) => held.includes(sort) || more.includes(sort));
  };
  if (isApart(input))
    return `its schema takes ${checker.typeToString(input)}, so no body could pass. The schema is given a value of the field's own type.`;
  // The result is read as a body's value is, and there text may stand for anything.
  if (isApart(output, "string"))
    return `its schema gives ${checker.typeToString(output)}, which the field cannot hold. Have it give the field's own type.`;
  return undefined;
}

/** The sorts of value that a type has, null aside. Undefined where it may be anything. */
function sortsOf({ modules }: Project, type: TS.Type): string[] | undefined {
  const { checker, ts } = modules.compiler;
  const { TypeFlags } = ts;
  const sortOf = (part: TS.Type): string | undefined => {
    const has = (flags: TS.TypeFlags): boolean =>
      (part.isIntersection() ? part.types : [part]).some((one) => one.flags & flags);
    if (has(TypeFlags.StringLike)) return "string";
    if (has(TypeFlags.NumberLike)) return "number";
    if (has(TypeFlags.BooleanLike)) return "boolean";
    if (has(TypeFlags.BigIntLike)) return "bigint";
    if (!has(TypeFlags.Object) || (part.getProperties().length === 0 && !part.getStringIndexType())) return undefined;
    return checker.isArrayLikeType(part) ? "array" : "object";
  };
  const present = type.getNonNullableType();
  const sorts = (present.isUnion() ? present.types : [present]).map(sortOf);
  return sorts.every((sort) => sort !== undefined) ? sorts : undefined;
}
