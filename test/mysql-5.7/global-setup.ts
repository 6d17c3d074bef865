import type { TestProject } from "vitest/node";
import { startMySql57 } from "../support/servers/mysql-5.7";

export default async function setup(project: TestProject) {
  const { url, origin, stop } = await startMySql57();
  console.log(`MySQL 5.7: from ${origin}`);
  project.provide("serverUrls", { mysql: url });
  return stop;
}
