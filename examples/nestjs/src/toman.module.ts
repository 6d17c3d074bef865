import { Global, Module } from "@nestjs/common";
import { APP_FILTER } from "@nestjs/core";
import { TOManager } from "toman";
import { DataSource } from "typeorm";
import { TOErrorFilter } from "./to-error.filter.js";

/** One manager serves every request: a transaction belongs to the calls made inside it, not to the instance. */
@Global()
@Module({
  providers: [
    { provide: TOManager, inject: [DataSource], useFactory: (dataSource: DataSource) => new TOManager(dataSource) },
    { provide: APP_FILTER, useClass: TOErrorFilter },
  ],
  exports: [TOManager],
})
export class TomanModule {}
