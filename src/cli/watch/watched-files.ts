import { readdirSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { CheckRequest } from "../check/check";
import { isTypeScriptFile } from "../project/compiler";
import { SOURCE_FILE, sourceFiles } from "../project/project";

/** A file may vanish at any moment, as an editor saves it. */
function unlessGone<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch {
    return [];
  }
}

/** Notices changes by looking again, which also works where events do not: on a mounted or a network folder. */
export class WatchedFiles {
  private readonly files = new Set<string>();
  private readonly patterns: readonly string[];
  private stamps: Map<string, number>;

  constructor({ setting, patterns }: CheckRequest) {
    const { dataSource, scopes, project } = setting;
    for (const file of [dataSource, scopes, project]) if (file !== undefined) this.files.add(resolve(file));
    // Nothing tells which files an ES module in JavaScript has imported.
    this.patterns = isTypeScriptFile(dataSource) ? patterns : [...patterns, dirname(dataSource)];
    this.stamps = this.look();
  }

  /** Whether a file has been saved, added or removed since the last call. */
  hasChanged(): boolean {
    const [before, now] = [this.stamps, (this.stamps = this.look())];
    return before.size !== now.size || [...now].some(([file, stamp]) => before.get(file) !== stamp);
  }

  /** Adds the files that a check has read. One that was saved after that check began counts as changed. */
  add(files: readonly string[], began: number): void {
    const known = this.look();
    for (const file of files) this.files.add(file);
    for (const [file, stamp] of this.look()) if (!known.has(file) && stamp < began) this.stamps.set(file, stamp);
  }

  private look(): Map<string, number> {
    // A new neighbour may be the file that an import lacked, or an entity that a glob now finds.
    const neighbours = [...new Set([...this.files].map((file) => dirname(file)))].flatMap((folder) =>
      unlessGone(() => readdirSync(folder))
        .filter((name) => SOURCE_FILE.test(name))
        .map((name) => join(folder, name)),
    );
    const matched = this.patterns.flatMap((pattern) => unlessGone(() => sourceFiles(pattern)));
    const all = [...new Set([...this.files, ...neighbours, ...matched])];
    return new Map(all.flatMap((file) => unlessGone((): [string, number][] => [[file, statSync(file).ctimeMs]])));
  }
}
