import { flip } from "./converter";
import { date, isoDate } from "./dates";
import { enumeration } from "./enums";
import { formattedNumber } from "./formatted-number";
import { bigint, boolean, number, url, uuid } from "./scalars";

/** Each goes from text to the value that it is named after, as in `convert.number.from("1.5")`; `flip` turns one round. `string` goes from a number to its text. */
export const convert = {
  /** `convert.number.from("1.5")` is 1.5. An integer that a number would round is refused. */
  number,
  /** `convert.bigint.from("12")` is `12n`. */
  bigint,
  /** `convert.boolean.from("false")` is false. It takes "true", "false", "1" and "0", in any case. */
  boolean,
  /** `convert.string.from(1.5)` is "1.5". */
  string: flip(number),
  /** `convert.isoDate.from("2024-07-01T10:30Z")` is a Date. A time needs `Z` or an offset, and a day alone is UTC. */
  isoDate,
  date,
  formattedNumber,
  enum: enumeration,
  /** `convert.url.from("https://example.com")` is a `URL`. */
  url,
  /** `convert.uuid.from(text)` checks a UUID, and gives it in lower case. */
  uuid,
};
