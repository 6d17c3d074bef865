import { messageOf } from "../../errors/describe";
import { TOValueError } from "../../errors/errors";
import { isDate } from "../../support/objects";
import { valueError } from "../mapping";
import type { Converter } from "../types";

function guarded(convert: (value: never) => unknown): (value: unknown) => unknown {
  return (value) => {
    if (value === null || value === undefined) return value;
    let result: unknown;
    try {
      result = convert(value as never);
    } catch (error) {
      throw error instanceof TOValueError ? error : Object.assign(valueError(messageOf(error)), { cause: error });
    }
    if (Number.isNaN(isDate(result) ? result.getTime() : result))
      throw valueError("converting it gave NaN or an invalid Date");
    return result;
  };
}

/**
 * A converter of your own: `defineConverter({ from: (text: string) => text.split(","), to: (tags) => tags.join() })`.
 * Null and undefined pass by it, and what it throws, NaN and an invalid Date become a `TOValueError`.
 */
export function defineConverter<A, B>({ from, to }: { from: (value: A) => B; to: (value: B) => A }): Converter<A, B> {
  return { from: guarded(from), to: guarded(to) } as Converter<A, B>;
}

/** The same converter, the other way round: `flip(convert.isoDate)` goes from a Date to text. */
export function flip<A, B>(converter: Converter<A, B>): Converter<B, A> {
  return { from: converter.to, to: converter.from };
}
