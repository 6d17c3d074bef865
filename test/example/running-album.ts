import { createDataSource, openBusinessTier, traceStatements } from "../../examples/photo-album/business";
import { createServer } from "../../examples/photo-album/web/server";
import { createScratchDatabase, type DatabaseKind } from "../support";

export type RunningAlbum = Awaited<ReturnType<typeof startAlbum>>;

/** The application on a free loopback port, over a new database with the sample photos. */
export async function startAlbum(kind: DatabaseKind) {
  const scratch = await createScratchDatabase(kind);
  const ds = createDataSource(scratch.url);
  const reported: unknown[] = [];
  const toMan = await openBusinessTier(ds);
  const server = createServer({ toMan, trace: traceStatements(ds), report: (error) => reported.push(error) });
  const url = await server.listen({ host: "127.0.0.1", port: 0 });

  async function send(method: string, path: string, json?: unknown) {
    const content = { headers: { "content-type": "application/json" }, body: JSON.stringify(json) };
    const response = await fetch(url + path, { method, ...(json !== undefined && content) });
    const text = await response.text();
    return { status: response.status, headers: response.headers, body: text ? JSON.parse(text) : undefined };
  }

  async function stop() {
    await server.close();
    await ds.destroy();
    await scratch.drop();
  }

  return { url, ds, reported, send, stop };
}
