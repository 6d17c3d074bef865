import type { ArgumentsHost, CallHandler, ExceptionFilter, ExecutionContext, NestInterceptor } from "@nestjs/common";
import type { ApplicationConfig, HttpAdapterHost } from "@nestjs/core";
import type { Observable } from "rxjs";
import { problemOf } from "../web/problem";
import { nest } from "./nest";

export const PROBLEM_JSON = "application/problem+json";

type ErrorClass = abstract new (...args: never[]) => unknown;

/** Nest picks a filter with `instanceof`, so through this class the filter is offered no other error. */
class AnyProblem {
  static [Symbol.hasInstance](error: unknown): boolean {
    return problemOf(error) !== undefined;
  }
}

/** Answers the errors that are a request's fault, unless a filter of the application's takes them. */
export class Problems implements ExceptionFilter, NestInterceptor {
  constructor(
    private readonly config: ApplicationConfig,
    private readonly adapterHost: HttpAdapterHost,
  ) {
    nest.common.Catch(AnyProblem)(Problems);
    // The filter that was added first is asked last. An APP_FILTER would come before those of the root module.
    config.addGlobalFilter(this);
  }

  catch(error: unknown, host: ArgumentsHost): Observable<never> | undefined {
    const type = host.getType();
    if (type !== "http") {
      // Nest offers no way to pass an error on, so this does what its own handlers do.
      new nest.common.Logger("ExceptionsHandler").error(error);
      if (type !== "rpc") throw error;
      return nest.rxjs.throwError(() => ({ status: "error", message: "Internal server error" }));
    }
    const { httpAdapter } = this.adapterHost;
    const response = host.switchToHttp().getResponse<{ header?: unknown; setHeader(...header: string[]): void }>();
    if (httpAdapter.isHeadersSent(response)) {
      new nest.core.BaseExceptionFilter(httpAdapter).catch(error, host);
      return;
    }
    const problem = problemOf(error)!;
    // Fastify gives a middleware Node's own response.
    if (response.header) httpAdapter.setHeader(response, "Content-Type", PROBLEM_JSON);
    else response.setHeader("Content-Type", PROBLEM_JSON);
    httpAdapter.reply(response, JSON.stringify(problem), problem.status);
  }

  /** A filter that catches everything answers 500 to an error that it does not know, so it gets an HttpException. */
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    if (context.getType() !== "http") return next.handle();
    return next.handle().pipe(
      nest.rxjs.catchError((error: unknown) => {
        const problem = problemOf(error);
        if (!problem || !this.goesToCatchAll(error, context)) throw error;
        const exception = new nest.common.HttpException(problem, problem.status, { cause: error });
        throw Object.assign(exception, { message: problem.detail });
      }),
    );
  }

  private goesToCatchAll(error: unknown, context: ExecutionContext): boolean {
    const filtersOn = (target: object): object[] =>
      (Reflect.getMetadata("__exceptionFilters__", target) as object[] | undefined) ?? [];
    const filters = [
      ...this.config.getGlobalFilters(),
      ...this.config.getGlobalRequestFilters().flatMap(({ metatype }) => metatype ?? []),
      ...filtersOn(context.getClass()),
      ...filtersOn(context.getHandler()),
    ];
    for (const filter of filters.reverse()) {
      const cls = typeof filter === "function" ? filter : filter.constructor;
      const caught = (Reflect.getMetadata("__filterCatchExceptions__", cls) as ErrorClass[] | undefined) ?? [];
      if (caught.length === 0) return true;
      const matching = caught.filter((each) => error instanceof each);
      if (matching.length > 0) return matching.every((each) => each === Error);
    }
    return false;
  }
}
