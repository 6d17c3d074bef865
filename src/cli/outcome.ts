import { relative } from "node:path";

/** The command was called wrongly, or cannot start. Its exit status is 2. */
export class Misuse extends Error {}

/** Lines and columns count from 1. */
export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export interface Finding extends Position {
  readonly severity: "error" | "warning";
  readonly message: string;
}

export function shown(file: string): string {
  return relative(process.cwd(), file) || ".";
}

export function positionIn(file: string, text: string, offset: number): Position {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return { file, line: lines.length, column: lines.at(-1)!.length + 1 };
}

/** Prints each finding once, in the order of the source, and gives those that were printed. */
export function printFindings(findings: readonly Finding[]): Finding[] {
  const sorted = [...findings].sort(
    (a, b) => Number(a.file > b.file) - Number(a.file < b.file) || a.line - b.line || a.column - b.column,
  );
  const byText = new Map(
    sorted.map((one) => [`${shown(one.file)}:${one.line}:${one.column}: ${one.severity}: ${one.message}`, one]),
  );
  for (const text of byText.keys()) console.log(text);
  return [...byText.values()];
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}
