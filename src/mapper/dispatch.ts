import { describeValue } from "../errors/describe";
import { TODefinitionError } from "../errors/errors";
import { BaseMapping, located, requireMapping, unexpected, type Run } from "./mapping";

// Mappings that hand each source to another mapping.

export class LazyMapping extends BaseMapping {
  constructor(private readonly get: () => unknown) {
    let run: Run | undefined;
    super((source, context, seen) => (run ??= requireMapping(get(), "lazy").run)(source, context, seen), true);
  }

  override updater(): BaseMapping {
    const mapper = requireMapping(this.get(), "lazy").updater?.();
    if (!mapper) throw new TODefinitionError("inPlace has reached a lazy mapper that is not from defineMapper.");
    return mapper;
  }

  /** Lazy too: the mapper's inverse may be the one that is being made. */
  override wayBack(): BaseMapping {
    return new LazyMapping(() => {
      const back = requireMapping(this.get(), "lazy").wayBack();
      if (!back)
        throw new TODefinitionError(
          "The inverse has reached a lazy mapper that goes one way only. Restate that field with extend.",
        );
      return back;
    });
  }
}

function dispatching(choices: readonly BaseMapping[], choose: (source: unknown) => BaseMapping): BaseMapping {
  return new BaseMapping(
    (source, context, seen) => choose(source).run(source, context, seen),
    choices.some(({ recursive }) => recursive),
  );
}

export function dispatchByKind(key: string, mappers: Readonly<Record<string, unknown>>): BaseMapping {
  const choices = new Map(
    Object.entries(mappers).map(([kind, mapper]) => [kind, requireMapping(mapper, `byKind's "${kind}"`)]),
  );
  return dispatching([...choices.values()], (source) => {
    const kind = (source as Record<string, unknown>)[key];
    const choice = typeof kind === "object" && kind !== null ? undefined : choices.get(String(kind));
    return (
      choice ?? located(key, () => unexpected(`one of ${[...choices.keys()].map(describeValue).join(", ")}`, kind))
    );
  });
}

export function dispatchByClass(
  pairs: readonly (readonly [{ prototype: unknown; name: string }, unknown])[],
): BaseMapping {
  const choices = new Map(
    pairs.map(([cls, mapper]) => [cls.prototype, requireMapping(mapper, `byClass's ${cls.name}`)]),
  );
  return dispatching([...choices.values()], (source) => {
    for (
      let prototype: unknown = Object.getPrototypeOf(source);
      prototype;
      prototype = Object.getPrototypeOf(prototype)
    ) {
      const choice = choices.get(prototype);
      if (choice) return choice;
    }
    return unexpected(`an instance of ${pairs.map(([cls]) => cls.name).join(" or ")}`, source);
  });
}
