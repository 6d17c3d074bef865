import type { Row } from "../../dialects/drivers/driver";
import type { AfterLoad } from "../../plan/read/after-load";
import { groupBy } from "../../support/objects";
import type { Session } from "../connection/session";
import { whileHeard } from "../connection/transaction";
import { broadcast } from "../connection/typeorm-internals";

/** A TO whose entity the load listeners have yet to see. */
export interface Unheard {
  readonly to: object;
  readonly row: Row;
  readonly afterLoad: AfterLoad;
}

export async function fillAfterLoad(session: Session, unheard: readonly Unheard[]): Promise<void> {
  const { runner } = session;
  const built = unheard.map(({ to, row, afterLoad: { image, fields, presence } }) => ({
    to: to as Record<string, unknown>,
    fields,
    metadata: image.entityOf(row),
    entity: presence !== undefined && row[presence] === null ? null : image.build(row, runner),
  }));
  await whileHeard(session, async () => {
    for (const [metadata, members] of groupBy(built, (one) => one.metadata))
      await broadcast(
        runner,
        "Load",
        metadata,
        members.flatMap(({ entity }) => (entity ? [entity] : [])),
      );
  });
  for (const { to, fields, entity } of built) for (const { name, read } of fields) to[name] = read(entity);
}
