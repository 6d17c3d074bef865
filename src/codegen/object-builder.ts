import type { Blueprint, Builder } from "./blueprint";
import { generateCode } from "./generated";
import { interpret } from "./interpreted";

let canGenerate = true;

/**
 * As generated code each property has its own inline cache, which a shared loop cannot have. Where
 * generation is forbidden, that loop stands in.
 */
export function compileBuilder<S, T>(blueprint: Blueprint): Builder<S, T> {
  if (canGenerate) {
    const { text, bindings } = generateCode(blueprint);
    try {
      // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the text holds quoted property names, and no values
      const factory = new Function(...bindings.keys(), `"use strict";\n${text}`) as (
        ...args: unknown[]
      ) => Builder<S, T>;
      return factory(...bindings.values());
    } catch (error) {
      if ((error as Error).name !== "EvalError") throw error;
      canGenerate = false;
    }
  }
  return interpret(blueprint);
}
