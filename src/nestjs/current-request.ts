import { AsyncLocalStorage } from "node:async_hooks";
import type { CallHandler, ExecutionContext, NestInterceptor } from "@nestjs/common";
import type { Observable } from "rxjs";

/** Knows which request a call serves. As an interceptor it comes after the guards, which say who is calling. */
export class CurrentRequest implements NestInterceptor {
  private storage: AsyncLocalStorage<object> | undefined;

  /** Async context has a cost, so none is kept until a manager asks for a reader. */
  reader(): () => object | undefined {
    const storage = (this.storage ??= new AsyncLocalStorage());
    return () => storage.getStore();
  }

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    if (!this.storage || context.getType() !== "http") return next.handle();
    return this.storage.run(context.switchToHttp().getRequest<object>(), () => next.handle());
  }
}
