import { flip } from "./converter";
import { date, isoDate } from "./dates";
import { enumeration } from "./enums";
import { formattedNumber } from "./formatted-number";
import { bigint, boolean, number, url, uuid } from "./scalars";

/** Each goes from text to the value that it is named after, as in `convert.number.from("1.5")`; `flip` turns one round. `string` goes from a number to its text. */
export const convert = {
  number,
  bigint,
  boolean,
  string: flip(number),
  isoDate,
  date,
  formattedNumber,
  enum: enumeration,
  url,
  uuid,
};
