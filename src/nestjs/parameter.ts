import type { ExecutionContext } from "@nestjs/common";
import { TOError } from "../errors/errors";
import type { TOManager } from "../manager/to-manager";
import { nest } from "./nest";
import { InjectTOManager } from "./tokens";
import { recordUse, type Use } from "./uses";

/** What the requests of Express and Fastify have in common. */
export interface HttpRequest {
  readonly url: string;
  readonly body?: unknown;
  readonly params: Readonly<Record<string, string | undefined>>;
}

/** Decorates a parameter whose value a manager makes of the request. */
export function managedParameter(
  use: Use,
  valueOf: (toMan: TOManager, request: HttpRequest) => unknown,
): ParameterDecorator {
  // Of a parameter's parts, only a pipe can have the manager injected.
  class TOPipe {
    constructor(private readonly toMan: TOManager) {}

    transform(request: () => HttpRequest): unknown {
      return valueOf(this.toMan, request());
    }
  }
  InjectTOManager(use.dataSource)(TOPipe, undefined, 0);
  // Global pipes come first. Behind a function, the request is safe from one that trims or copies what it is given.
  const fromRequest = nest.common.createParamDecorator(
    (_: unknown, context: ExecutionContext) => () => context.switchToHttp().getRequest<HttpRequest>(),
  );

  return (prototype, method, index) => {
    if (method === undefined) throw new TOError("@TOBody and @TOList go on a parameter of a controller's method.");
    // A ValidationPipe with `validateCustomDecorators` would take the declared type for a class of its own.
    const types = Reflect.getOwnMetadata("design:paramtypes", prototype, method) as unknown[] | undefined;
    if (types) types[index] = Object;
    fromRequest(TOPipe)(prototype, method, index);
    recordUse(prototype, method, use);
  };
}
