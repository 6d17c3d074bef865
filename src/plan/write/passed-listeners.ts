import type { WriteModel } from "../../resolve/classes/write-model";
import { listenersOf } from "../../resolve/model/listeners";

/** The warning for a class that writes past listeners, and has not said whether it means to. */
export function passedListeners({ read, root, assignments }: WriteModel): string | undefined {
  if (read.source.listeners !== undefined) return undefined;
  const entities = new Set([root, ...assignments.map(({ source }) => source)].map(({ entity }) => entity));
  const names = [...new Set([...entities].flatMap((entity) => listenersOf(entity)))];
  if (names.length === 0) return undefined;
  return (
    `${read.source.name}: Its writes load no entity, so entity listeners do not run and subscribers see only the assigned ` +
    `values. That concerns ${names.join(", ")}. Add listeners: true to @TO to write as save() does, or listeners: false to keep this.`
  );
}
