import { declarationOf } from "../declaration/registry";
import type { Binding } from "../declaration/types";
import { getOrCreate } from "../support/objects";

const byClass = new WeakMap<object, FieldNames>();

/**
 * What the parser of a filter knows of a class, which is not resolved yet. It tells `{ range: { in: 1 } }`, a test of
 * a value, from the same words about a nested field that is named `in`.
 */
export class FieldNames {
  private static readonly NONE = new FieldNames(new Map());

  private constructor(private readonly refs: ReadonlyMap<string, Extract<Binding, { kind: "ref" }> | undefined>) {}

  static of(cls: unknown): FieldNames {
    if (typeof cls !== "function") return FieldNames.NONE;
    return getOrCreate(byClass, cls, () => {
      const { fields } = declarationOf(cls);
      return new FieldNames(
        new Map(fields.map(({ name, bindings }) => [name, bindings.find((one) => one.kind === "ref")])),
      );
    });
  }

  has(name: string): boolean {
    return this.refs.has(name);
  }

  /** The fields of the class that a `@Ref` leads to. Undefined for any other name. */
  behind(name: string): FieldNames | undefined {
    const ref = this.refs.get(name);
    try {
      return ref && FieldNames.of(ref.target());
    } catch {
      // Resolving the class reports this, with its place.
      return FieldNames.NONE;
    }
  }
}
