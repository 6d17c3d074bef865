import { bindList } from "./list";
import { hydrateAll, loadRows } from "./loader";
import type { QueryState } from "./query-state";
import { RowChannel } from "./row-channel";

export async function* stream(state: QueryState): AsyncGenerator<object, void, undefined> {
  const { caller } = state;
  const { bound, reader } = bindList(state);
  const { isFlat } = reader;
  const channel = new RowChannel(isFlat);
  const fill = async (): Promise<void> => caller.run("read", (session) => session.stream(bound, channel.sink));
  const filled = fill().then(
    () => channel.end(),
    (error: unknown) => channel.end({ error }),
  );
  try {
    // Refs and listeners need a connection, and a call never holds two.
    if (!isFlat) await filled;
    for (let rows = await channel.read(); rows; rows = await channel.read()) {
      const chunk = rows;
      const tos = isFlat
        ? hydrateAll(reader, chunk)
        : await caller.run("read", (session) => loadRows(session, state.loadContext, reader, chunk));
      for (const to of tos) yield to;
    }
  } finally {
    channel.close();
    await filled;
  }
}
