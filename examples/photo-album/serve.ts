import { createDataSource, openBusinessTier, traceStatements } from "./business";
import { createServer } from "./web/server";

async function main(): Promise<void> {
  const port = process.env.PORT || "3000";
  if (!/^\d+$/.test(port) || Number(port) > 65535) throw new Error("PORT must be a number from 0 to 65535");

  const dataSource = createDataSource();
  const closeDatabase = async () => {
    if (dataSource.isInitialized) await dataSource.destroy();
  };
  try {
    const toMan = await openBusinessTier(dataSource);
    const server = createServer({ toMan, trace: traceStatements(dataSource), report: console.error });
    server.addHook("onClose", closeDatabase);
    // Loopback only: there is no login.
    const address = await server.listen({ host: "127.0.0.1", port: Number(port) });
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => void server.close());
    console.log(`The photo album is at ${address}`);
  } catch (error) {
    await closeDatabase();
    throw error;
  }
}

main().catch((error: NodeJS.ErrnoException) => {
  console.error(error.code === "EADDRINUSE" ? `${error.message}. Set PORT to another port.` : error);
  process.exitCode = 1;
});
