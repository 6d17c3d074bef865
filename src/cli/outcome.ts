import { relative } from "node:path";

/** The command was called wrongly, or cannot start. Its exit status is 2. */
export class Misuse extends Error {
  constructor(
    message: string,
    /** Where a file of the user's is at fault. */
    readonly position?: Position,
  ) {
    super(message);
  }
}

/** Findings that keep the command from going on. Its exit status is 1. */
export class Halted extends Error {
  constructor(readonly findings: readonly Finding[]) {
    super(findings.map(({ message }) => message).join("\n"));
  }
}

/** Lines and columns count from 1. */
export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** How many characters of the line are at fault, where that is known. */
  readonly width?: number;
}

export interface Finding extends Position {
  readonly severity: "error" | "warning";
  readonly message: string;
}

export function shown(file: string): string {
  return relative(process.cwd(), file) || ".";
}

export function positionIn(file: string, text: string, offset: number, length?: number): Position {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  const marked = length
    ? /^.*/.exec(text.slice(offset, offset + length))
    : /^[\p{ID_Continue}$]*/u.exec(text.slice(offset));
  return { file, line: lines.length, column: lines.at(-1)!.length + 1, width: marked![0].length };
}

export function startOf(file: string): Position {
  return { file, line: 1, column: 1 };
}

/** Prints each finding once, in the order of the source, and gives those that were printed. */
export function printFindings(findings: readonly Finding[], { ranges = false } = {}): Finding[] {
  const sorted = [...findings].sort(
    (a, b) => Number(a.file > b.file) - Number(a.file < b.file) || a.line - b.line || a.column - b.column,
  );
  const columns = ({ column, width }: Position): string => `${column}${ranges ? `-${column + (width || 1)}` : ""}`;
  const byText = new Map(
    sorted.map((one) => [`${shown(one.file)}:${one.line}:${columns(one)}: ${one.severity}: ${one.message}`, one]),
  );
  for (const text of byText.keys()) console.log(text);
  return [...byText.values()];
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

export const UNFINISHED = "One of your modules ended the process, or never finished loading. Leave it out.";
