import { readFileSync } from "node:fs";
import type TS from "typescript";
import type { Site } from "../../errors/faults";
import type { Column, Embedded, Entity } from "../../resolve/entity-model";
import { positionIn, type Position } from "../outcome";
import { isTypeScriptFile } from "./compiler";
import type { Modules } from "./modules";

// From a class at run time back to its source.

/** Undefined for a class that is not written in TypeScript. */
export function classNode(modules: Modules, cls: unknown): TS.ClassLikeDeclaration | undefined {
  const origin = modules.origins.get(cls as object);
  if (!origin || !isTypeScriptFile(origin.file)) return undefined;
  const { compiler } = modules;
  const { ts } = compiler;
  const find = (node: TS.Node): TS.ClassLikeDeclaration | undefined =>
    ts.isClassLike(node) && node.name?.text === origin.name ? node : ts.forEachChild(node, find);
  return find(compiler.sourceOf(origin.file));
}

export function instanceType(modules: Modules, cls: unknown): TS.Type | undefined {
  const node = classNode(modules, cls);
  const symbol = node?.name && modules.compiler.checker.getSymbolAtLocation(node.name);
  return symbol && modules.compiler.checker.getDeclaredTypeOfSymbol(symbol);
}

/** A property as an entity's class declares it. */
export interface DeclaredProperty {
  readonly type: TS.Type;
  readonly node: TS.TypeNode | undefined;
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
  return type && { type, node: (symbol?.valueDeclaration as TS.PropertyDeclaration | undefined)?.type, entity, path };
}

export function declaredMember(modules: Modules, member: Column | Embedded): DeclaredProperty | undefined {
  return declaredProperty(modules, member.entityMetadata, member.propertyPath.split("."));
}

export function positionOfNode(node: TS.Node): Position {
  const { fileName, text } = node.getSourceFile();
  return positionIn(fileName, text, node.getStart());
}

/** The place in a fragment's string where a fault lies, or else its field or its class. */
export function positionOfSite(modules: Modules, { owner, field, text: fragment, offset }: Site): Position | undefined {
  const origin = modules.origins.get(owner);
  if (!origin) return undefined;
  const node = classNode(modules, owner);
  const text = node?.getSourceFile().text ?? readFileSync(origin.file, "utf8").replace(/^\uFEFF/, "");
  const member = node?.members.find(
    ({ name }) => field !== undefined && name?.getText().replace(/["']/g, "") === field,
  );
  const classAt =
    node?.name?.getStart() ??
    Math.max(0, text.search(new RegExp(`(?<=\\bclass\\s+)${origin.name.replaceAll("$", "\\$")}\\b`)));
  const fieldAt = member?.name?.getStart() ?? (field === undefined || node ? -1 : text.indexOf(field, classAt));
  const anchor = fieldAt >= 0 ? fieldAt : classAt;
  // An @Index field's fault lies in the read fragment, and a fragment may be a constant outside its class.
  const ranges = [member, node, undefined].map((part): Range => [part?.getStart() ?? 0, part?.end ?? text.length]);
  const ownRanges = ranges.filter((_, i) => i === 2 || (i === 0 ? member : node));
  const found = fragment === undefined ? undefined : findInText(text, fragment, offset ?? 0, ownRanges, anchor);
  return positionIn(origin.file, text, found ?? anchor);
}

type Range = readonly [start: number, end: number];

/** Looks for less and less of the fault's surroundings, since escapes and concatenation change how the source spells them. */
function findInText(
  text: string,
  fragment: string,
  offset: number,
  ranges: readonly Range[],
  anchor: number,
): number | undefined {
  const before = fragment.slice(0, offset).split("\n").at(-1)!;
  const after = fragment.slice(offset).split("\n")[0]!;
  const word = /^:?\w+|^./u.exec(after)?.[0] ?? "";
  const tries = [
    [before, after],
    [before, word],
    [before.slice(-12), word],
    ["", after.slice(0, 20)],
    [before.slice(-2), word],
  ] as const;
  for (const [start, end] of ranges) {
    for (const [lead, rest] of tries) {
      const needle = lead + rest;
      const hits: number[] = [];
      for (
        let at = text.indexOf(needle, start);
        needle !== "" && at >= 0 && at < end;
        at = text.indexOf(needle, at + 1)
      )
        hits.push(at + lead.length);
      if (hits.length > 0) return hits.sort((a, b) => Math.abs(a - anchor) - Math.abs(b - anchor))[0];
    }
  }
  return undefined;
}
