import type { Type } from "@nestjs/common";
import type { TOClass } from "../declaration/types";
import { describeValue } from "../errors/describe";
import { TOError } from "../errors/errors";
import type { TOListOptions } from "../manager/list-types";
import { getOrCreate, isArray } from "../support/objects";

// What the decorators record, for the checks at start-up and for the OpenAPI document.

interface ClassUse {
  readonly cls: TOClass;
  readonly dataSource: string;
}

export interface BodyUse extends ClassUse {
  readonly kind: "body";
  readonly isMany: boolean;
  readonly purpose: "insert" | "update";
  readonly isStrict: boolean;
  readonly fromPath: readonly (readonly [field: string, parameter: string])[];
}

export interface ListUse extends ClassUse {
  readonly kind: "list";
  readonly options: TOListOptions;
}

export interface ResponseUse extends ClassUse {
  readonly kind: "response";
  readonly isMany: boolean;
  readonly status: number | undefined;
  readonly description: string | undefined;
}

export type Use = BodyUse | ListUse | ResponseUse;

export interface Route {
  /** Such as `PhotosController.find`. */
  readonly name: string;
  readonly controller: object;
  readonly handler: object;
  readonly uses: readonly Use[];
}

const USES = new WeakMap<object, Map<string | symbol, Use[]>>();

export function recordUse(prototype: object, method: string | symbol, use: Use): void {
  const byMethod = getOrCreate(USES, prototype, () => new Map<string | symbol, Use[]>());
  getOrCreate(byMethod, method, (): Use[] => []).push(use);
}

/** The methods that have one of the decorators, inherited ones included. */
export function routesOf(controller: Type<unknown>): Route[] {
  const prototype = controller.prototype as Record<string | symbol, object>;
  const routes = new Map<string | symbol, Route>();
  for (let owner: object | null = prototype; owner; owner = Object.getPrototypeOf(owner) as object | null)
    for (const [method, uses] of USES.get(owner) ?? [])
      if (!routes.has(method))
        routes.set(method, {
          name: `${controller.name}.${String(method)}`,
          controller,
          handler: prototype[method]!,
          uses,
        });
  return [...routes.values()];
}

/** `[Cls]` stands for an array of TOs. */
export function classIn(decorator: string, given: TOClass | readonly [TOClass]): { cls: TOClass; isMany: boolean } {
  const isMany = isArray(given);
  return { cls: checkedClass(decorator, isMany && given.length === 1 ? given[0] : given), isMany };
}

export function checkedClass(decorator: string, cls: unknown): TOClass {
  if (typeof cls === "function") return cls as TOClass;
  const hint = cls === undefined ? " A cycle of imports leaves a class undefined." : "";
  throw new TOError(`@${decorator} takes a TO class, not ${describeValue(cls)}.${hint}`);
}
