import { readFileSync } from "node:fs";
import type TS from "typescript";
import type { Site } from "../../errors/faults";
import { positionIn, type Position } from "../outcome";
import { classNode } from "./declarations";
import type { Modules } from "./modules";

type Range = readonly [start: number, end: number];

/** Where to look for a fragment in a file. */
interface Search {
  readonly text: string;
  /** The field or the class. */
  readonly anchor: number;
  /** The likeliest first. */
  readonly ranges: readonly Range[];
  /** Of several matches, the least distant is taken. */
  distance(offset: number): number;
}

export function positionOfNode(node: TS.Node): Position {
  const { fileName, text } = node.getSourceFile();
  return positionIn(fileName, text, node.getStart(), node.getWidth());
}

/** The place in a fragment's string where a fault lies, or else its field or its class. */
export function positionOfSite(modules: Modules, site: Site): Position | undefined {
  const { owner, field } = site;
  const origin = modules.origins.get(owner);
  if (!origin) return undefined;
  const node = classNode(modules, owner);
  const search = node ? searchInClass(node, field) : searchInFile(origin.file, origin.name, field);
  return positionFound(origin.file, search, site);
}

/** The place of a fault in a fragment that belongs to no class. */
export function positionInFile(file: string, site: Site | undefined): Position {
  const text = textOf(file);
  return positionFound(file, { text, anchor: 0, ranges: [[0, text.length]], distance: (offset) => offset }, site ?? {});
}

function positionFound(file: string, search: Search, { text: fragment, offset = 0, end }: Partial<Site>): Position {
  const found = fragment === undefined ? undefined : find(search, fragment, offset);
  if (found === undefined) return positionIn(file, search.text, search.anchor);
  // An escape or a line break ends what the source spells as the fragment does.
  const faulty = fragment!.slice(offset, end);
  let length = 0;
  while (length < faulty.length && faulty[length] === search.text[found + length]) length++;
  return positionIn(file, search.text, found, length);
}

function textOf(file: string): string {
  return readFileSync(file, "utf8").replace(/^\uFEFF/, "");
}

function searchInClass(node: TS.ClassLikeDeclaration, field: string | undefined): Search {
  const { text } = node.getSourceFile();
  const member = node.members.find(({ name }) => field !== undefined && name?.getText().replace(/["']/g, "") === field);
  const anchor = (member?.name ?? node.name ?? node).getStart();
  // An @Index field's fault lies in the read fragment, and a fragment may be a constant outside its class.
  const ranges = (member ? [member, node] : [node]).map((part): Range => [part.getStart(), part.end]);
  return { text, anchor, ranges: [...ranges, [0, text.length]], distance: (offset) => Math.abs(offset - anchor) };
}

function searchInFile(file: string, className: string, field: string | undefined): Search {
  const text = textOf(file);
  const classAt = Math.max(0, text.search(new RegExp(`(?<=\\bclass\\s+)${className.replaceAll("$", "\\$")}\\b`)));
  const anchor = Math.max(classAt, field === undefined ? -1 : text.indexOf(field, classAt));
  // JavaScript calls the decorators after the class, so what stands before it is more likely another's.
  const distance = (offset: number): number => Math.abs(offset - anchor) + (offset < classAt ? text.length : 0);
  return { text, anchor, ranges: [[0, text.length]], distance };
}

/** Looks for less and less of the fault's surroundings, since escapes and concatenation change how the source spells them. */
function find(search: Search, fragment: string, offset: number): number | undefined {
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
  for (const range of search.ranges) {
    for (const [lead, rest] of tries) {
      const hits = occurrences(search.text, lead + rest, range).map((at) => at + lead.length);
      if (hits.length > 0) return hits.sort((a, b) => search.distance(a) - search.distance(b))[0];
    }
  }
  return undefined;
}

function occurrences(text: string, needle: string, [start, end]: Range): number[] {
  if (needle === "") return [];
  const found: number[] = [];
  for (let at = text.indexOf(needle, start); at >= 0 && at < end; at = text.indexOf(needle, at + 1)) found.push(at);
  return found;
}
