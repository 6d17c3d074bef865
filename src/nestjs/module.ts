import type { DynamicModule, FactoryProvider, ModuleMetadata } from "@nestjs/common";
import type { ApplicationConfig, HttpAdapterHost, ModulesContainer } from "@nestjs/core";
import type { DataSource } from "typeorm";
import type { TOClass } from "../declaration/types";
import { TOError } from "../errors/errors";
import { checkOptions } from "../manager/calls";
import { TOManager, type TOManagerOptions } from "../manager/to-manager";
import { CurrentRequest } from "./current-request";
import { nest } from "./nest";
import { Problems } from "./problems";
import { StartUp } from "./start-up";
import { dataSourceToken, DEFAULT_SOURCE, getTOManagerToken, type TODataSourceOption } from "./tokens";

/** As in `TomanModule.forRoot({ classes: [PhotoTO], batchFinds: true })`. */
export interface TomanModuleOptions extends TOManagerOptions {
  /** Validated at start-up, beside the classes that the controllers' decorators name. */
  classes?: readonly TOClass[] | undefined;
  /**
   * The scopes' values for an HTTP request that has passed its guards. Elsewhere, `scopeParams` is asked.
   *
   * ```ts
   * scopeFromRequest: (request: SignedIn) => ({ tenantId: request.user.tenantId })
   * ```
   */
  scopeFromRequest?: ((request: never) => object | null | undefined) | undefined;
}

/** As in `TomanModule.forRootAsync({ inject: [ConfigService], useFactory })`. */
export interface TomanModuleAsyncOptions extends TODataSourceOption {
  imports?: ModuleMetadata["imports"];
  inject?: FactoryProvider["inject"];
  useFactory: (...injected: never[]) => TomanModuleOptions | Promise<TomanModuleOptions>;
}

/**
 * Provides a data source's `TOManager` to the whole application, and answers a request's faults as problems.
 *
 * ```ts
 * imports: [TypeOrmModule.forRoot(options), TomanModule.forRoot()]
 * ```
 */
export class TomanModule {
  /**
   * Takes every option of `TOManager`. The module is global, so import it once for each data source.
   *
   * ```ts
   * imports: [TypeOrmModule.forRoot(options), TomanModule.forRoot({ classes: [PhotoTO] })]
   * ```
   */
  static forRoot(options?: TomanModuleOptions & TODataSourceOption): DynamicModule {
    const { dataSource, ...others } = options ?? {};
    return TomanModule.forRootAsync({ dataSource, useFactory: () => others });
  }

  /**
   * As `forRoot`, with the options from a factory.
   *
   * ```ts
   * TomanModule.forRootAsync({
   *   inject: [ConfigService],
   *   useFactory: (config: ConfigService) => ({ cursorSecret: config.getOrThrow("CURSOR_SECRET") }),
   * });
   * ```
   */
  static forRootAsync(options: TomanModuleAsyncOptions): DynamicModule {
    checkOptions("TomanModule.forRootAsync", options, "dataSource", "imports", "inject", "useFactory");
    const { dataSource: name = DEFAULT_SOURCE, imports = [], inject = [], useFactory } = options;
    if (typeof name !== "string")
      throw new TOError("TomanModule's dataSource option is the name that TypeOrmModule.forRoot was given.");
    if (typeof useFactory !== "function")
      throw new TOError("TomanModule.forRootAsync needs useFactory, a function that gives the options.");
    const manager: FactoryProvider<TOManager> = {
      provide: getTOManagerToken(name),
      inject: [dataSourceToken(name), StartUp, CurrentRequest, ...inject],
      async useFactory(dataSource: DataSource, startUp: StartUp, current: CurrentRequest, ...injected: unknown[]) {
        const { classes = [], ...others } = await useFactory(...(injected as never[]));
        if ("dataSource" in others)
          throw new TOError("TomanModule.forRootAsync takes dataSource beside useFactory, and not from it.");
        const toMan = new TOManager(dataSource, managerOptions(others, current));
        startUp.add({ name, dataSource, toMan, classes });
        return toMan;
      },
    };
    return {
      module: TomanModule,
      global: true,
      imports: [sharedModule(), ...imports],
      providers: [manager],
      exports: [manager.provide],
    };
  }
}

function managerOptions(
  { scopeFromRequest, ...options }: Omit<TomanModuleOptions, "classes">,
  current: CurrentRequest,
): TOManagerOptions {
  if (scopeFromRequest === undefined) return options;
  if (typeof scopeFromRequest !== "function" || options.scopes === undefined)
    throw new TOError(
      "The scopeFromRequest option is a function, such as (request) => ({ tenantId }), and needs the scopes option.",
    );
  const currentRequest = current.reader();
  return {
    ...options,
    scopeParams() {
      const request = currentRequest();
      return request ? scopeFromRequest(request as never) : options.scopeParams?.();
    },
  };
}

class TomanSharedModule {}

/** What an application has one of, however many data sources it has. */
function sharedModule(): typeof TomanSharedModule {
  const { common, core } = nest;
  common.Module({
    providers: [
      { provide: CurrentRequest, useFactory: () => new CurrentRequest() },
      { provide: core.APP_INTERCEPTOR, useExisting: CurrentRequest },
      {
        provide: core.APP_INTERCEPTOR,
        inject: [core.ApplicationConfig, core.HttpAdapterHost],
        useFactory: (config: ApplicationConfig, adapterHost: HttpAdapterHost) => new Problems(config, adapterHost),
      },
      {
        provide: StartUp,
        inject: [core.ModulesContainer],
        useFactory: (modules: ModulesContainer) => new StartUp(modules),
      },
    ],
    exports: [StartUp, CurrentRequest],
  })(TomanSharedModule);
  return TomanSharedModule;
}
