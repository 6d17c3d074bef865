import type TS from "typescript";
import { instanceType } from "./project/declarations";
import type { Project } from "./project/project";
import type { Given, Shape } from "./shapes";

/** Whether a declared type can hold every value of a shape. */
export function holds(project: Project, declared: TS.Type, shape: Shape): boolean {
  const { checker, ts } = project.modules.compiler;
  if (declared.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) return true;
  const parts = declared.isUnion() ? declared.types : [declared];
  const takes = (type: TS.Type | undefined): boolean => !type || checker.isTypeAssignableTo(type, declared);
  const own = shape.declared?.type.getNonNullableType();
  // An entity may narrow a column's type, as with a union or a brand, and a TO may follow it.
  const takesPrimitive = (type: TS.Type): boolean =>
    takes(type) || (!!own && checker.isTypeAssignableTo(own, type) && takes(own));
  const isInstanceOf = (name: string): boolean =>
    parts.some((part) => [part, ...(part.getBaseTypes() ?? [])].some((type) => type.getSymbol()?.name === name));

  switch (shape.is) {
    case "string":
      return takesPrimitive(checker.getStringType());
    case "number":
    case "wide":
      return takesPrimitive(checker.getNumberType());
    case "boolean":
      return takes(checker.getBooleanType());
    case "bigint":
      return takes(checker.getBigIntType());
    case "Date":
      return isInstanceOf("Date");
    case "Buffer":
      return isInstanceOf("Buffer") || isInstanceOf("Uint8Array");
    case "members":
      return shape.members.every(
        (member) =>
          parts.some((part) => part.isLiteral() && part.value === member) ||
          takes(
            typeof member === "string" ? checker.getStringLiteralType(member) : checker.getNumberLiteralType(member),
          ),
      );
    case "array":
      return (
        (!!own && checker.isArrayLikeType(own) && takes(own)) ||
        parts.some((part) => {
          const element = part.getNumberIndexType() ?? checker.getAnyType();
          const takesNull = !shape.holdsNull || checker.isTypeAssignableTo(checker.getNullType(), element);
          return checker.isArrayLikeType(part) && takesNull && holds(project, element, shape.of);
        })
      );
    case "to":
      return takes(instanceType(project.modules, shape.cls));
    case "types":
      return shape.types.every(takes);
    case "object":
      return (!!own && takes(own)) || parts.some((part) => holdsMembers(project, part, shape.members));
    case "unknown":
      return takes(own);
  }
}

/** Whether each property of an object type is filled with what it says, or is optional. */
export function holdsMembers(project: Project, declared: TS.Type, members: ReadonlyMap<string, Given>): boolean {
  const { checker, ts } = project.modules.compiler;
  if (!(declared.flags & (ts.TypeFlags.StructuredType | ts.TypeFlags.NonPrimitive))) return false;
  const properties = declared.getProperties();
  const isUnrelated = properties.length > 0 && !properties.some(({ name }) => members.has(name));
  const needsNoValue = ts.SymbolFlags.Optional | ts.SymbolFlags.Method | ts.SymbolFlags.Accessor;
  return (
    !isUnrelated &&
    properties.every((property) => {
      const given = members.get(property.name);
      if (!given) return (property.flags & needsNoValue) !== 0;
      const type = checker.getTypeOfSymbol(property);
      return (
        holds(project, type, given.shape) &&
        (!given.nullable || checker.isTypeAssignableTo(checker.getNullType(), type))
      );
    })
  );
}
