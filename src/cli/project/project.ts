import { realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { globSync } from "tinyglobby";
import type { DataSource } from "typeorm";
import { messageOf } from "../../errors/describe";
import { engineOf, plansUnder, type Engine } from "../../runtime/connection/engine";
import { Misuse, shown, startOf } from "../outcome";
import { SyntaxFault } from "./compiler";
import { Modules } from "./modules";
import { checkScopes, scopesIn } from "./scopes";

export interface Setting {
  readonly dataSource: string;
  readonly project: string | undefined;
  /** The module that exports the manager's scopes. */
  readonly scopes?: string | undefined;
}

/** The user's entity model and modules, with no connection. */
export interface Project extends Pick<Engine, "entities" | "plans" | "planning"> {
  readonly modules: Modules;
  /** The data source's module. */
  readonly file: string;
  readonly scopes: readonly string[];
}

export const SOURCE_FILE = /(?<!\.d)\.[cm]?[jt]sx?$/;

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

export function existingFile(path: string): string {
  if (!isFile(path)) throw new Misuse(`There is no file ${path}.`);
  return realpathSync(resolve(path));
}

export function modulesOf(setting: Setting): Modules {
  return new Modules(existingFile(setting.dataSource), setting.project);
}

export async function openProject(
  setting: Setting,
  files: readonly string[] = [],
  modules = modulesOf(setting),
): Promise<Project> {
  const file = existingFile(setting.dataSource);
  const scopesFile = setting.scopes === undefined ? undefined : existingFile(setting.scopes);
  modules.expect([file, scopesFile ?? file, ...files]);
  const engine = await loading(file, async () => engineOf(await loadDataSource(modules, file)));
  const scopes = scopesFile ? scopesIn(scopesFile, await loading(scopesFile, () => modules.load(scopesFile))) : [];
  if (scopesFile) checkScopes(scopesFile, scopes, engine.entities);
  const plans = scopes.length > 0 ? plansUnder(engine, scopes) : engine.plans;
  return { modules, file, scopes, entities: engine.entities, plans, planning: plans.planning };
}

async function loading<T>(file: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (error) {
    if (error instanceof Misuse) throw error;
    const position = error instanceof SyntaxFault ? error.position : startOf(file);
    throw new Misuse(`Cannot load ${shown(file)}: ${messageOf(error)}`, position);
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
