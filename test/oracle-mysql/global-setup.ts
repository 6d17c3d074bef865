import type { TestProject } from "vitest/node";
import { startOracleMySql } from "../support/servers/oracle-mysql";

export default async function setup(project: TestProject) {
  const { url, origin, stop } = await startOracleMySql(project.getProvidedContext().mysqlPackage);
  console.log(`MySQL: from ${origin}`);
  project.provide("serverUrls", { mysql: url });
  return stop;
}
