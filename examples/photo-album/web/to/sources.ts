import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { TOClass } from "toman";
import { AlbumContentsTO } from "./album-contents-to";
import { AlbumPhotoTO } from "./album-photo-to";
import { AlbumSummaryTO } from "./album-summary-to";
import { AlbumTO } from "./album-to";
import { PhotoTO } from "./photo-to";
import { TagTO } from "./tag-to";

function read(file: string): string {
  return readFileSync(join(__dirname, file), "utf8")
    .replace(/^import .*/gm, "")
    .trim();
}

/** Every class that the API serves, with its text for the page to show. */
export const sources = new Map<TOClass, string>([
  [PhotoTO, read("photo-to.ts")],
  [AlbumSummaryTO, read("album-summary-to.ts")],
  [AlbumTO, read("album-to.ts")],
  [AlbumContentsTO, read("album-contents-to.ts")],
  [AlbumPhotoTO, read("album-photo-to.ts")],
  [TagTO, read("tag-to.ts")],
]);
