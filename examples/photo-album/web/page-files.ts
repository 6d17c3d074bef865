import { readdirSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { extname, join } from "node:path";
import type { FastifyInstance } from "fastify";

const FOLDER = join(__dirname, "..", "page");
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
};

/** One route for each file, so no request ever names a path on disk. */
export function addPageRoutes(server: FastifyInstance): void {
  for (const file of readdirSync(FOLDER)) {
    const type = TYPES[extname(file)];
    if (!type) continue;
    server.get(file === "index.html" ? "/" : `/${file}`, (_request, reply) => {
      reply.type(`${type}; charset=utf-8`);
      return readFile(join(FOLDER, file));
    });
  }
}
