import { createDataSource, openBusinessTier } from "./business";
import { tour } from "./web/tour";

async function main(): Promise<void> {
  const dataSource = createDataSource();
  try {
    const toMan = await openBusinessTier(dataSource);
    // Switched on late, so that the tour's SQL is printed and the migrations' is not.
    dataSource.setOptions({ logger: "simple-console", logging: ["query"] });
    await tour(toMan, console);
  } finally {
    if (dataSource.isInitialized) await dataSource.destroy();
  }
}

main().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
