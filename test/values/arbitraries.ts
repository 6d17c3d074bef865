import fc from "fast-check";

const pad = (n: number, width = 2) => String(n).padStart(width, "0");

export const integer = (bits: number) => fc.integer({ min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 });
export const bigint = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map(String);
export const double = fc.double({ noNaN: true, noDefaultInfinity: true }).filter((n) => !Object.is(n, -0));

/** Short decimals, which single precision cannot hold exactly. */
export const float = fc.integer({ min: -99_999_999, max: 99_999_999 }).map((n) => n / 1000);

export const decimal = (wholeDigits: number) =>
  fc
    .tuple(fc.bigInt({ min: 1n - 10n ** BigInt(wholeDigits), max: 10n ** BigInt(wholeDigits) - 1n }), fc.nat(9999))
    .map(([whole, fraction]) => `${whole}.${pad(fraction, 4)}`);

export const text = fc.oneof(
  fc.string({ unit: "grapheme", maxLength: 8 }),
  fc.string({ maxLength: 20 }),
  fc.constantFrom("", "it's", "a\\b", ":id", "?", "$1", "007", "1e3", "null", "true", "2024-01-01", "line\nbreak"),
);
export const word = fc.stringMatching(/^[a-z]{1,6}$/);
export const bytes = (minLength: number, maxLength: number) =>
  fc.uint8Array({ minLength, maxLength }).map((it) => Buffer.from(it));

const scalar = fc.oneof(integer(32), float, fc.boolean(), text, fc.constant(null));
export const json = fc.oneof(
  fc.dictionary(word, fc.oneof(scalar, fc.array(scalar, { maxLength: 3 })), { maxKeys: 3, noNullPrototype: true }),
  fc.array(scalar, { maxLength: 3 }),
  integer(32),
  fc.boolean(),
  word.map((it) => `a ${it}`),
);

/** Within the range of MySQL's timestamp, and often around midnight or a change of the clocks. */
export const instant = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.date({ min: new Date("1971-01-01Z"), max: new Date("2037-12-31Z"), noInvalidDate: true }),
  },
  fc
    .constantFrom("2024-01-01T00:00:00Z", "2023-12-31T23:59:59.999Z", "2024-03-10T05:30:00Z", "2024-04-06T14:30:00Z")
    .map((it) => new Date(it)),
);
export const day = instant.map((date) => date.toISOString().slice(0, 10));
export const time = fc.tuple(fc.nat(23), fc.nat(59), fc.nat(59)).map((parts) => parts.map((n) => pad(n)).join(":"));
export const preciseTime = fc
  .tuple(time, fc.oneof(fc.nat(999_999), fc.constantFrom(0, 500_000)))
  .map(([whole, micros]) => `${whole}.${pad(micros, 6)}`);
