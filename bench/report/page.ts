import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { format, resolveConfig } from "prettier";

export const DOCS = join(__dirname, "..", "..", "docs");

/** Replaces the part of the performance page between `<!-- name -->` and `<!-- /name -->`. */
export async function writeSection(name: string, content: string): Promise<void> {
  const filepath = join(DOCS, "performance.md");
  const section = new RegExp(`<!-- ${name} -->[^]*<!-- /${name} -->`);
  const page = readFileSync(filepath, "utf8").replace(
    section,
    () => `<!-- ${name} -->\n\n${content}\n\n<!-- /${name} -->`,
  );
  writeFileSync(filepath, await format(page, { ...(await resolveConfig(filepath)), filepath }));
}
