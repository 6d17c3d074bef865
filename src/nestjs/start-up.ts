import type { OnApplicationBootstrap, OnModuleInit, Type } from "@nestjs/common";
import type { ModulesContainer } from "@nestjs/core";
import type { DataSource } from "typeorm";
import type { TOClass } from "../declaration/types";
import { TOError } from "../errors/errors";
import type { TOManager } from "../manager/to-manager";
import { RouteDescriber, type RouteDescription } from "./openapi/route-describer";
import { documentClass, documentRoute } from "./openapi/swagger-metadata";
import { DEFAULT_SOURCE, getTOManagerToken } from "./tokens";
import { routesOf, type Route, type Use } from "./uses";

interface Source {
  readonly name: string;
  readonly dataSource: DataSource;
  readonly toMan: TOManager;
  readonly classes: readonly TOClass[];
}

/**
 * Validates the classes of an application and documents its routes. It does so as each manager is made, because
 * Swagger's document is usually made before any lifecycle hook has run.
 */
export class StartUp implements OnModuleInit, OnApplicationBootstrap {
  private readonly names = new Set<string>();
  /** Those whose DataSource the application has yet to initialize. */
  private readonly waiting = new Set<Source>();
  private readonly descriptions = new Map<Use, RouteDescription>();

  constructor(private readonly modules: ModulesContainer) {}

  add(source: Source): void {
    if (this.names.has(source.name))
      throw new TOError(
        `TomanModule is imported twice for the data source "${source.name}". It is global: import it once.`,
      );
    this.names.add(source.name);
    this.waiting.add(source);
    this.prepareInitialized();
  }

  onModuleInit(): void {
    const modules = [...this.modules.values()];
    for (const { name, uses } of this.routes())
      for (const { dataSource } of uses) {
        if (modules.some(({ providers }) => providers.has(getTOManagerToken(dataSource)))) continue;
        const options = dataSource === DEFAULT_SOURCE ? "" : `{ dataSource: "${dataSource}" }`;
        throw new TOError(`${name} uses the data source "${dataSource}". Import TomanModule.forRoot(${options}).`);
      }
  }

  onApplicationBootstrap(): void {
    this.prepareInitialized();
  }

  private prepareInitialized(): void {
    for (const source of this.waiting) if (source.dataSource.isInitialized) this.prepare(source);
  }

  private prepare(source: Source): void {
    this.waiting.delete(source);
    const { name, toMan, classes } = source;
    const routes = this.routes();
    const usesIn = ({ uses }: Route): Use[] => uses.filter(({ dataSource }) => dataSource === name);
    toMan.validate(...new Set([...classes, ...routes.flatMap(usesIn).map(({ cls }) => cls)]));

    const describer = new RouteDescriber(toMan, name === DEFAULT_SOURCE ? "" : `${name}.`);
    for (const route of routes) {
      for (const use of usesIn(route)) this.descriptions.set(use, describer.describe(route, use));
      documentRoute(
        route,
        route.uses.flatMap((use) => this.descriptions.get(use) ?? []),
      );
    }
    if (name === DEFAULT_SOURCE)
      for (const [cls, description] of describer.classesRead()) documentClass(cls, description);
  }

  private routes(): Route[] {
    return [...this.modules.values()]
      .flatMap(({ controllers }) => [...controllers.values()])
      .flatMap(({ metatype }) => (metatype ? routesOf(metatype as Type<unknown>) : []));
  }
}
