import type TS from "typescript";
import { shown } from "../outcome";
import type { Project } from "../project/project";
import { isName, type DtoEntry, type Report } from "./entries";
import { ownFiles } from "./project-exports";

/** An entry whose domain is an enum. With its copy, the DTOs import nothing of the entities for it. */
export interface EnumCopy {
  readonly name: string;
  readonly node: TS.EnumDeclaration;
  readonly members: readonly (readonly [name: string, value: string | number])[];
}

export function enumsOf(project: Project): TS.EnumDeclaration[] {
  const ts = project.modules.compilerInUse?.ts;
  return ts ? ownFiles(project).flatMap(({ statements }) => statements.filter(ts.isEnumDeclaration)) : [];
}

/** Undefined where the domain is no enum. */
export function enumCopyOf(project: Project, entry: DtoEntry, report: Report): EnumCopy | undefined {
  const { name, domain } = entry;
  if (!domain || project.entities.some((entity) => entity.name === domain.text)) return undefined;
  const [node, twin] = enumsOf(project).filter((one) => one.name.text === domain.text);
  if (!node) return undefined;
  if (twin) {
    const files = [node, twin].map((one) => shown(one.getSourceFile().fileName));
    report(domain.offset, `${files.join(" and ")} both declare the enum ${domain.text}. Rename one.`);
  }
  const { properties, computed = [], linked = [], owned = [], equality = [], base } = entry;
  const [stray] = [
    ...properties,
    ...computed.map((one) => one.name),
    ...linked,
    ...owned,
    ...equality,
    ...(base ? [base] : []),
  ];
  if (stray) report(stray.offset, `${domain.text} is an enum, so ${name.text} takes only domain. Remove this.`);

  const { checker } = project.modules.compiler;
  const members = node.members.flatMap((member) => {
    const key = checker.getSymbolAtLocation(member.name)!.name;
    const value = checker.getConstantValue(member);
    if (value === undefined)
      report(domain.offset, `${domain.text}.${key} is computed at run time. Give it a constant value.`);
    return value === undefined ? [] : [[key, value] as const];
  });
  return { name: name.text, node, members };
}

/** An object and a union, because a second `enum` would not take the values of the first. */
export function printEnum({ name, members }: EnumCopy, indent: string): string {
  const lines = members.map(
    ([key, value]) => `${indent}${isName(key) ? key : JSON.stringify(key)}: ${JSON.stringify(value)},`,
  );
  return [
    `export const ${name} = {`,
    ...lines,
    "} as const;",
    "",
    `export type ${name} = (typeof ${name})[keyof typeof ${name}];`,
    "",
  ].join("\n");
}
