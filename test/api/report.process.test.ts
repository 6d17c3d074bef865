import { join } from "node:path";
import { format, resolveConfig } from "prettier";
import { expect, it } from "vitest";
import { projectRoot } from "../support/typescript-program";
import { readPublicApi } from "./public-api";

const filepath = join(projectRoot, "api-report.md");
const block = (code: string) => "```ts\n" + code + "\n```";

it("api-report.md is up to date: `npm run api-report` rewrites it", async () => {
  const { entryPoints, declarations } = readPublicApi();
  const report = [
    "# Public API",
    "`npm run api-report` writes this file, and `npm run test:process` fails when it is stale.",
    ...[...entryPoints].flatMap(([name, exports]) => [`## \`${name}\``, block(`export { ${exports.join(", ")} };`)]),
    "## Declarations",
    "These are the exports and every type of the package that they reach, without comments or private members.",
    block(declarations.join("\n\n")),
  ].join("\n\n");
  await expect(await format(report, { ...(await resolveConfig(filepath)), filepath })).toMatchFileSnapshot(filepath);
});
