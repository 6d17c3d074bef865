import { createRequire } from "node:module";
import { join } from "node:path";
import type TS from "typescript";
import { Misuse } from "../outcome";

export interface LoadedTypeScript {
  readonly ts: typeof TS;
  /** Whether it stands in for a later compiler, whose options it may not know. */
  readonly standsIn: boolean;
}

interface Installed {
  readonly version: string;
  readonly age: "old" | "usable" | "native";
  load(): typeof TS;
}

function installed(name: string, from: string): Installed | undefined {
  const require = createRequire(from);
  try {
    const { version } = require(`${name}/package.json`) as { version: string };
    const [major = 0, minor = 0] = version.split(".").map(Number);
    const age = major > 6 ? "native" : major === 6 || (major === 5 && minor >= 4) ? "usable" : "old";
    return { version, age, load: () => require(name) as typeof TS };
  } catch {
    return undefined;
  }
}

/**
 * The project's own compiler, up to 6. From 7 it is a native program with another API, so toman's dependency reads the
 * project: 6 has the same language and defaults. That dependency is plain `typescript`, which installers nest. Under
 * any other name it would be hoisted, and its `tsc` would replace the project's.
 */
export function loadTypeScript(near: string): LoadedTypeScript {
  const places = [near, join(process.cwd(), "index.js")];
  const own = places.map((place) => installed("typescript", place)).find(Boolean);
  if (own?.age === "usable") return { ts: own.load(), standsIn: false };
  if (own?.age === "old")
    throw new Misuse(
      `This project has TypeScript ${own.version}, and toman needs 5.4 or later. Run: npm install --save-dev typescript@latest`,
    );
  // An override may have made toman's dependency a later version too.
  const standIn = [
    installed("typescript", __filename),
    ...places.map((place) => installed("@typescript/typescript6", place)),
  ].find((one) => one?.age === "usable");
  if (standIn) return { ts: standIn.load(), standsIn: true };
  throw new Misuse(
    "toman reads TypeScript with version 6, and its own copy is missing or overridden. Run: npm install --save-dev @typescript/typescript6",
  );
}
