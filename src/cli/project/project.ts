import { realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { globSync } from "tinyglobby";
import type { DataSource } from "typeorm";
import { messageOf } from "../../errors/describe";
import { engineOf, type Engine } from "../../runtime/connection/engine";
import { Misuse, shown } from "../outcome";
import { Modules } from "./modules";

export interface Setting {
  readonly dataSource: string;
  readonly project: string | undefined;
}

/** The user's entity model and modules, with no connection. */
export interface Project extends Pick<Engine, "entities" | "plans" | "planning"> {
  readonly modules: Modules;
}

const SOURCE_FILE = /(?<!\.d)\.[cm]?[jt]sx?$/;

export function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
}

/** The source files that a path, a folder or a glob stands for. */
export function sourceFiles(pattern: string): string[] {
  const stats = statSync(pattern, { throwIfNoEntry: false });
  if (stats?.isFile()) return [realpathSync(pattern)];
  const options = { absolute: true, ignore: ["**/node_modules/**"] };
  const found = stats ? globSync("**", { ...options, cwd: pattern }) : globSync(pattern.replaceAll("\\", "/"), options);
  return found
    .filter((file) => SOURCE_FILE.test(file))
    .map((file) => realpathSync(file))
    .sort();
}

export async function openProject(setting: Setting, files: readonly string[] = []): Promise<Project> {
  if (!isFile(setting.dataSource)) throw new Misuse(`There is no file ${setting.dataSource}.`);
  const file = realpathSync(resolve(setting.dataSource));
  const modules = new Modules(file, setting.project);
  modules.expect([file, ...files]);
  try {
    const dataSource = await loadDataSource(modules, file);
    const { entities, plans, planning } = engineOf(dataSource);
    return { modules, entities, plans, planning };
  } catch (error) {
    throw error instanceof Misuse ? error : new Misuse(`Cannot load ${shown(file)}: ${messageOf(error)}`);
  }
}

async function loadDataSource(modules: Modules, file: string): Promise<DataSource> {
  const typeorm = createRequire(file)("typeorm") as typeof import("typeorm");
  // The module may start its own connection, and then work that needs one. Neither is wanted.
  typeorm.DataSource.prototype.initialize = function (this: DataSource) {
    return Promise.resolve(this);
  };
  process.on("unhandledRejection", () => undefined);

  const exported = await Promise.all(Object.values(await modules.load(file)));
  const [dataSource, another] = new Set(exported.filter((value) => value instanceof typeorm.DataSource));
  if (!dataSource || another) throw new Misuse(`${shown(file)} must export ${another ? "only one" : "a"} DataSource.`);

  const entities = (await loadListed(modules, dataSource.options.entities)).filter(
    (entry) => typeof entry === "function" || entry instanceof typeorm.EntitySchema,
  );
  const subscribers = await loadListed(modules, dataSource.options.subscribers).catch((): unknown[] => []);
  Object.assign(dataSource.options, { entities: [...new Set(entities)], subscribers: [], migrations: [] });
  await (dataSource as unknown as { buildMetadatas(): Promise<void> }).buildMetadatas();
  // Only what they listen to is asked, so their constructors, which may need services, do not run.
  for (const { target } of typeorm.getMetadataArgsStorage().entitySubscribers)
    if (subscribers.includes(target)) dataSource.subscribers.push(Object.create(target.prototype as object) as object);
  if (dataSource.entityMetadatas.length === 0) throw new Misuse(`The DataSource of ${shown(file)} has no entities.`);
  return dataSource;
}

/** The classes of an option. TypeORM would import what its globs match without the compiler. */
async function loadListed(modules: Modules, option: object | undefined): Promise<unknown[]> {
  const listed: unknown[] = Object.values(option ?? []);
  const matched = listed.flatMap((entry) => (typeof entry === "string" ? sourceFiles(entry) : []));
  modules.expect(matched);
  for (const source of matched) listed.push(...Object.values(await modules.load(source)).flat());
  return listed;
}
