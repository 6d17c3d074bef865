import type TS from "typescript";
import type { Project } from "../project/project";

/** The type at a path in the options that a field's decorator is given. */
export function optionType(project: Project, field: TS.Declaration, path: readonly string[]): TS.Type | undefined {
  const { checker, ts } = project.modules.compiler;
  const step = (holder: TS.Type | undefined, name: string): TS.Type | undefined => {
    const property = holder?.getNonNullableType().getProperty(name);
    return property && checker.getTypeOfSymbol(property);
  };
  const decorators = (ts.canHaveDecorators(field) && ts.getDecorators(field)) || [];
  return decorators
    .flatMap(({ expression }) => (ts.isCallExpression(expression) ? [...expression.arguments] : []))
    .map((argument) => path.reduce(step, checker.getTypeAtLocation(argument)))
    .find(Boolean);
}
