import { expect, it } from "vitest";
import { programOf } from "./page-program";

it("keeps the ts blocks on their lines, and turns shown results into assertions", () => {
  const page = [
    "# Title",
    "```ts",
    "const a = 1;",
    "```",
    "```sh",
    "npm test",
    "```",
    "```ts",
    "a + 1; // => 2",
    "```",
  ];
  expect(programOf(page.join("\n")).split("\n")).toEqual([
    "",
    "",
    "const a = 1;",
    "",
    "",
    "",
    "",
    "",
    "expect(a + 1).toEqual(2);",
    "",
  ]);
});
