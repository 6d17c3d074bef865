/** How one property of a built object gets its value. */
export interface Property {
  readonly name: string;
  /** The position in the source to read. Absent: the whole source is the value. */
  readonly from?: number | undefined;
  readonly convert?: ((value: never) => unknown) | undefined;
}

export type Builder<S, T> = (source: S) => T;

let canGenerate = true;

/**
 * Makes a function that builds an instance from a source. As generated code each property has its
 * own inline cache, which a shared loop cannot have. Where generation is forbidden, that loop stands in.
 */
export function compileBuilder<S, T extends object>(
  Target: new () => T,
  properties: readonly Property[],
): Builder<S, T> {
  if (canGenerate) {
    try {
      return generated(Target, properties);
    } catch (error) {
      if ((error as Error).name !== "EvalError") throw error;
      canGenerate = false;
    }
  }
  return interpreted(Target, properties);
}

function generated<S, T>(Target: new () => T, properties: readonly Property[]): Builder<S, T> {
  const statements = properties.map(({ name, from, convert }, i) => {
    const value = from === undefined ? "source" : `source[${from}]`;
    return `  target[${JSON.stringify(name)}] = ${convert ? `convert${i}(${value})` : value};`;
  });
  const body = `"use strict"; return function build(source) {\n  const target = new Target();\n${statements.join("\n")}\n  return target;\n}`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the text holds quoted property names, and no values
  const factory = new Function("Target", ...properties.map((_, i) => `convert${i}`), body) as (
    ...args: unknown[]
  ) => Builder<S, T>;
  return factory(Target, ...properties.map((property) => property.convert));
}

function interpreted<S, T extends object>(Target: new () => T, properties: readonly Property[]): Builder<S, T> {
  return (source) => {
    const target = new Target();
    for (const { name, from, convert } of properties) {
      const value = from === undefined ? source : (source as unknown[])[from];
      (target as Record<string, unknown>)[name] = convert ? convert(value as never) : value;
    }
    return target;
  };
}
