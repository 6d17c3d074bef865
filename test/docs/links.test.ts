import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { projectRoot } from "../support/typescript-program";

const pages = [
  "README.md",
  ...readdirSync(join(projectRoot, "docs")).map((name) => `docs/${name}`),
  ...readdirSync(join(projectRoot, "examples")).map((name) => `examples/${name}/README.md`),
].filter((page) => page.endsWith(".md") && existsSync(join(projectRoot, page)));

function proseOf(file: string): string {
  return readFileSync(file, "utf8").replace(/^ *```[^]*?^ *```/gm, "");
}

/** The anchors that GitHub gives a page's headings. A repeated heading gets a number. */
function anchorsOf(file: string): string[] {
  const slugs = [...proseOf(file).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
    heading!
      .toLowerCase()
      .replace(/\]\(.*?\)|[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier ? `${slug}-${earlier}` : slug;
  });
}

function relativeLinksOf(file: string): string[] {
  const prose = proseOf(file).replace(/`[^`\n]*`/g, "");
  return [...prose.matchAll(/\]\(([^)\s]+)\)/g)].map(([, link]) => link!).filter((link) => !/^[a-z]+:/.test(link));
}

function resolves(file: string, link: string): boolean {
  const [path, anchor] = link.split("#");
  const target = path ? join(dirname(file), path) : file;
  return existsSync(target) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

it("every relative link and anchor in the docs resolves", () => {
  const links = pages.flatMap((page) => relativeLinksOf(join(projectRoot, page)).map((link) => ({ page, link })));
  expect(links.some(({ link }) => link.includes(".md#"))).toBe(true);
  expect(links.filter(({ page, link }) => !resolves(join(projectRoot, page), link))).toEqual([]);
});
