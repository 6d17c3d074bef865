import type TS from "typescript";
import type { Column, Embedded, Entity } from "../../resolve/model/entity-model";
import { isTypeScriptFile } from "./compiler";
import type { Modules } from "./modules";

// From a class at run time back to its source.

/** Undefined for a class that is not written in TypeScript. */
export function classNode(modules: Modules, cls: unknown): TS.ClassLikeDeclaration | undefined {
  const origin = modules.origins.get(cls as object);
  if (!origin || !isTypeScriptFile(origin.file)) return undefined;
  const { compiler } = modules;
  const { ts } = compiler;
  // The compiler makes up the name of `export default class {}`.
  const name = /^default(_\d+)?$/.test(origin.name) ? undefined : origin.name;
  const isIt = (node: TS.Node): node is TS.ClassLikeDeclaration =>
    (name === undefined ? ts.isClassDeclaration(node) : ts.isClassLike(node)) &&
    (node as TS.ClassLikeDeclaration).name?.text === name;
  const find = (node: TS.Node): TS.ClassLikeDeclaration | undefined =>
    isIt(node) ? node : ts.forEachChild(node, find);
  return find(compiler.sourceOf(origin.file));
}

export function instanceType(modules: Modules, cls: unknown): TS.Type | undefined {
  const node = classNode(modules, cls);
  if (!node) return undefined;
  const { checker } = modules.compiler;
  const symbol = checker.getTypeAtLocation(node).getSymbol();
  return symbol && checker.getDeclaredTypeOfSymbol(symbol);
}

/** A property as an entity's class declares it. */
export interface DeclaredProperty {
  readonly type: TS.Type;
  readonly node: TS.TypeNode | undefined;
  readonly name?: TS.Node | undefined;
  /** The way to it from the entity. */
  readonly entity: Entity;
  readonly path: readonly string[];
}

export function declaredProperty(
  modules: Modules,
  entity: Entity,
  path: readonly string[],
): DeclaredProperty | undefined {
  let type = instanceType(modules, entity.target);
  let symbol: TS.Symbol | undefined;
  for (const step of path) {
    symbol = type?.getNonNullableType().getProperty(step);
    type = symbol && modules.compiler.checker.getTypeOfSymbol(symbol);
  }
  const declaration = symbol?.valueDeclaration as TS.PropertyDeclaration | undefined;
  return type && { type, node: declaration?.type, name: declaration?.name, entity, path };
}

export function declaredMember(modules: Modules, member: Column | Embedded): DeclaredProperty | undefined {
  return declaredProperty(modules, member.entityMetadata, member.propertyPath.split("."));
}
