import { TOManager } from "toman";
import { DataSource, QueryFailedError } from "typeorm";
import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { errorOf } from "../support";
import { ItemTO, numberedRows } from "../support/numbered-rows";
import { StatementLog } from "../support/statement-log";
import { tour, TOUR_ROWS } from "./tour";

describe("a driver with no fast path [sqljs]", () => {
  const { entities, seed } = numberedRows(TOUR_ROWS);
  const logger = new StatementLog();
  let ds: DataSource;
  beforeEach(async () => {
    ds = await new DataSource({ type: "sqljs", entities, logger, synchronize: true }).initialize();
    await seed(ds);
    logger.statements.length = 0;
  });
  afterEach(() => ds.destroy());

  it("finds, lists, pages, follows refs, streams, updates and batches", () => tour(new TOManager(ds)));

  it("logs a statement once, and wraps its error once", async () => {
    const toMan = new TOManager(ds);
    const item = await toMan.findTOOrFail(ItemTO, 1);
    expect(logger.statements).toHaveLength(1);
    const error = await errorOf(QueryFailedError, () => toMan.updateTO(Object.assign(item, { label: "item 2" })));
    expect(error.driverError).not.toBeInstanceOf(QueryFailedError);
  });
});
