import { DataSource } from "typeorm";
import { TOManager } from "../manager/to-manager";
import { nest } from "./nest";

/** As in `@TOList(PhotoTO, { dataSource: "archive" })`. */
export interface TODataSourceOption {
  /** The `name` that `TypeOrmModule.forRoot` was given. Default: the data source that has none. */
  dataSource?: string | undefined;
}

export const DEFAULT_SOURCE = "default";

/**
 * The token of a data source's manager. For the default data source, it is the class `TOManager`.
 *
 * ```ts
 * const archive = app.get<TOManager>(getTOManagerToken("archive"));
 * ```
 */
export function getTOManagerToken(dataSource: string = DEFAULT_SOURCE): string | typeof TOManager {
  return dataSource === DEFAULT_SOURCE ? TOManager : `${dataSource}TOManager`;
}

/**
 * Injects the manager of a named data source. The default one needs no decorator.
 *
 * ```ts
 * constructor(@InjectTOManager("archive") private readonly archive: TOManager) {}
 * ```
 */
export function InjectTOManager(dataSource?: string): PropertyDecorator & ParameterDecorator {
  return nest.common.Inject(getTOManagerToken(dataSource));
}

/** The token under which @nestjs/typeorm provides a data source. */
export function dataSourceToken(dataSource: string): string | typeof DataSource {
  return dataSource === DEFAULT_SOURCE ? DataSource : `${dataSource}DataSource`;
}
