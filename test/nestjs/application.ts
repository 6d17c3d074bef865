import "reflect-metadata";
import { type DynamicModule, type INestApplication, type ModuleMetadata } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { ExpressAdapter } from "@nestjs/platform-express";
import { FastifyAdapter } from "@nestjs/platform-fastify";
import { DataSource } from "typeorm";

export const PLATFORMS = ["express", "fastify"] as const;

/** Provides a test's open database under the token that @nestjs/typeorm uses. */
export function databaseModule(
  dataSource: DataSource,
  provide: string | typeof DataSource = DataSource,
): DynamicModule {
  return { module: class {}, global: true, providers: [{ provide, useValue: dataSource }], exports: [provide] };
}

export function createApp(metadata: ModuleMetadata, platform: (typeof PLATFORMS)[number] = "express") {
  const adapter = platform === "express" ? new ExpressAdapter() : new FastifyAdapter();
  return NestFactory.create({ module: class AppModule {}, ...metadata }, adapter, {
    logger: false,
    abortOnError: false,
    forceCloseConnections: true,
  });
}

export function listen(app: INestApplication): Promise<unknown> {
  return app.listen(0, "127.0.0.1");
}

/** `request` is such as `"GET /photos"`. */
export async function send(app: INestApplication, request: string, json?: unknown, headers?: Record<string, string>) {
  const [method, path] = request.split(" ");
  const response = await fetch((await app.getUrl()) + path, {
    method,
    headers: { ...(json !== undefined && { "content-type": "application/json" }), ...headers },
    body: JSON.stringify(json),
  });
  const text = await response.text();
  const type = response.headers.get("content-type")?.split(";")[0];
  return { status: response.status, type, body: text && JSON.parse(text) };
}
