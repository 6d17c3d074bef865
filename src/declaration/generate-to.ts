import { TODefinitionError } from "../errors/errors";
import type { TOClassDecorator } from "./types";

/** The class that `toman generate` is to write for an entity. */
export interface GenerateTOOptions {
  /** Default: the entity's name, with TO after it. */
  name?: string;
  /** The entity's properties to leave out. */
  omit?: readonly string[];
  /** The field's name for a property or a path: `{ login: "userName" }`. */
  rename?: Readonly<Record<string, string>>;
  /** Fields beside the columns, as toman.yaml's `properties` has them: `["albumName", "tags"]`. */
  include?: readonly string[];
}

// A registered symbol, so that the command sees what any copy of toman recorded.
const REQUESTS = Symbol.for("toman.generate");

/**
 * Asks `toman generate --out <folder>` for a TO class of this entity. Repeat it for several. It changes nothing in how
 * the entity behaves, and a subclass does not inherit it.
 */
export function GenerateTO(options: GenerateTOOptions = {}): TOClassDecorator {
  if (typeof options === "function") throw new TODefinitionError("@GenerateTO needs its brackets: @GenerateTO().");
  return (target) => {
    // Decorators run from the last to the first.
    Object.defineProperty(target, REQUESTS, { value: [options, ...requestsOf(target)], configurable: true });
  };
}

/** As they were given, unchecked. */
export function requestsOf(cls: unknown): readonly unknown[] {
  return typeof cls === "function" ? ((Object.getOwnPropertyDescriptor(cls, REQUESTS)?.value as unknown[]) ?? []) : [];
}
