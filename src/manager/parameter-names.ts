import { declarationOf } from "../declaration/registry";
import { getOrCreate } from "../support/objects";
import { NAME } from "../support/text-forms";

// By text alone, since a query is made before its class is resolved. A name too many does no harm.

const PARAMETER = new RegExp(String.raw`:(?:\.\.\.)?(${NAME})`, "gu");

const namesByClass = new WeakMap<object, readonly string[]>();

export function namesInText(text: unknown): string[] {
  return typeof text === "string" ? Array.from(text.matchAll(PARAMETER), ([, name]) => name!) : [];
}

/** The parameters that a list of the class may read, those of its refs included. */
export function namesInClass(cls: unknown): readonly string[] {
  if (typeof cls !== "function") return [];
  return getOrCreate(namesByClass, cls, () => {
    const texts: unknown[] = [];
    const reached = new Set<unknown>([cls]);
    for (const each of reached) {
      if (typeof each !== "function") continue;
      const { fragments, fields } = declarationOf(each);
      texts.push(fragments.read?.text, each === cls ? undefined : fragments.id?.text);
      for (const subtype of [targetOf(fragments.subtypes?.text)].flat()) reached.add(subtype);
      for (const binding of fields.flatMap(({ bindings }) => bindings)) {
        if (binding.kind === "expr") texts.push(binding.expression);
        if (binding.kind !== "ref") continue;
        texts.push(binding.options?.where, binding.options?.orderBy);
        reached.add(targetOf(binding.target));
      }
    }
    return [...new Set(texts.flatMap(namesInText))];
  });
}

function targetOf(target: unknown): unknown {
  try {
    return typeof target === "function" ? (target as () => unknown)() : undefined;
  } catch {
    // Resolving the class reports this, with its place.
    return undefined;
  }
}
