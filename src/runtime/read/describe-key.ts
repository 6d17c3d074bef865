import { describeValue } from "../../errors/describe";
import type { Values } from "../../support/objects";

/** A row's key as a message shows it. A message may reach a client, so a value from `params` is only named. */
export function describeKey(names: readonly string[], values: Values, params: Values | undefined): string {
  const describe = (name: string): string =>
    // A column of an embedded object is named by its path in the value that holds it.
    params !== undefined && Object.hasOwn(params, name.split(".", 1)[0]!)
      ? `${name} from params`
      : `${name} = ${describeValue(values[name])}`;
  return names.map(describe).join(", ") || "its id fragment";
}
