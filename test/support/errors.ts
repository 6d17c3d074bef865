import { TOValueError } from "toman";
import { expect } from "vitest";

/** The error of the given class that `work` throws or rejects with. */
export async function errorOf<E extends Error>(
  type: abstract new (...args: any[]) => E,
  work: () => unknown,
): Promise<E> {
  try {
    await work();
  } catch (error) {
    if (error instanceof type) return error;
    throw error;
  }
  return expect.unreachable(`Expected a ${type.name}`);
}

/** The paths of the issues with which `work` is refused. */
export async function pathsOf(work: () => unknown): Promise<string[]> {
  return (await errorOf(TOValueError, work)).issues.map(({ path }) => path);
}

/** The text that each line of carets in a message points at. */
export function underlined({ message }: Error): string[] {
  const lines = message.split("\n");
  return lines.flatMap((line, n) => (/^\s*\^+$/.test(line) ? lines[n - 1]!.slice(line.indexOf("^"), line.length) : []));
}
