import { TODefinitionError } from "../../errors/errors";
import { unexpected } from "../mapping";
import type { Converter } from "../types";
import { defineConverter } from "./converter";
import { toNumber } from "./scalars";

const NUMERAL_PARTS = ["integer", "group", "decimal", "fraction"];

/** People type a plain space and a hyphen where a locale has its own, and no direction marks. */
function typed(text: string): string {
  return text
    .replace(/\p{Cf}/gu, "")
    .replace(/\s/g, " ")
    .replaceAll("−", "-")
    .replaceAll("’", "'");
}

/** What a format puts before and after the digits of a number. */
function affixesOf(format: Intl.NumberFormat, sample: number): { before: string; after: string; sign: string } {
  const text = format
    .formatToParts(sample)
    .map(({ type, value }) => (NUMERAL_PARTS.includes(type) ? "\0" : value))
    .join("");
  const pieces = typed(text).split("\0");
  return { before: pieces[0]!.trim(), after: pieces.at(-1)!.trim(), sign: sample < 0 ? "-" : "" };
}

/** Text as `Intl.NumberFormat` writes it: `convert.formattedNumber("de-DE")`. Reading is strict about separators, so "1.5" in German is an error and not 15. */
export function formattedNumber(locale: string, options: Intl.NumberFormatOptions = {}): Converter<string, number> {
  if (options.notation && options.notation !== "standard")
    throw new TODefinitionError(`convert.formattedNumber cannot read ${options.notation} notation back.`);
  const format = new Intl.NumberFormat(locale, options);
  const { numberingSystem, style, currency } = format.resolvedOptions();
  const plain = new Intl.NumberFormat(locale, { numberingSystem });
  const digits = Array.from({ length: 10 }, (_, digit) => plain.format(digit));
  const inAscii = (text: string): string =>
    Array.from(typed(text), (character) => (digits.includes(character) ? digits.indexOf(character) : character)).join(
      "",
    );
  const numerals = new Intl.NumberFormat(locale, {
    numberingSystem,
    minimumFractionDigits: 1,
    useGrouping: true,
    ...(currency && { style, currency }),
  });
  const decimal = typed(numerals.formatToParts(0.5).find(({ type }) => type === "decimal")!.value);
  const grouped = (whole: string): string =>
    inAscii(
      numerals
        .formatToParts(BigInt(whole))
        .flatMap(({ type, value }) => (type === "integer" || type === "group" ? value : []))
        .join(""),
    );
  // A unit's word may change with the number. The bare number is always understood.
  const affixes = [
    ...[1, 2, 5, 1.5, -1, -2, -5, -1.5].map((sample) => affixesOf(format, sample)),
    affixesOf(plain, 1),
    affixesOf(plain, -1),
  ];

  const parse = (text: string): number | undefined => {
    for (const { before, after, sign } of affixes) {
      if (!text.startsWith(before) || !text.endsWith(after)) continue;
      const [written = "", fraction = "0", ...more] = text
        .slice(before.length, text.length - after.length)
        .trim()
        .split(decimal);
      const whole = written.replace(/\D/g, "");
      if (
        whole === "" ||
        more.length > 0 ||
        !/^\d+$/.test(fraction) ||
        (written !== whole && written !== grouped(whole))
      )
        continue;
      return toNumber(`${sign}${whole}.${fraction}${style === "percent" ? "e-2" : ""}`);
    }
    return undefined;
  };
  return defineConverter<string, number>({
    from: (value) =>
      (typeof value === "string" ? parse(inAscii(value).trim()) : undefined) ??
      unexpected(`a number such as ${format.format(1234.5)}`, value),
    to: (value) => format.format(toNumber(value)),
  });
}
