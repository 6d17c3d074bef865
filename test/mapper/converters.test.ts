import fc from "fast-check";
import { Index, TODefinitionError, TOValueError } from "toman";
import { convert, defineConverter, flip } from "toman/mapper";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, sampleModel } from "../support";
import { testSeed } from "../support/seed";

enum Level {
  Low,
  High,
}

const runs = { seed: testSeed(), numRuns: 200 };
const prague = convert.date("dd.MM.yyyy 'at' HH:mm", "Europe/Prague");
const euros = convert.formattedNumber("de-DE", { style: "currency", currency: "EUR" });
const colour = convert.enum(["RED", "DARK_BLUE"], { case: "lower", prefix: "c-", rename: { RED: "crimson" } });

// prettier-ignore
it.each<[any, unknown, unknown]>([
  [convert.number, "-1.5", -1.5],
  [convert.string, 12, "12"],
  [convert.bigint, "9007199254740993", 9007199254740993n],
  [convert.boolean, "false", false],
  [convert.isoDate, "2024-02-29T10:00:00.000Z", new Date(Date.UTC(2024, 1, 29, 10))],
  [prague, "01.07.2024 at 12:30", new Date("2024-07-01T10:30Z")],
  [prague, "27.10.2024 at 02:30", new Date("2024-10-27T00:30Z")],
  [convert.date("yyyyMMdd", "America/St_Johns"), "20240115", new Date("2024-01-15T03:30Z")],
  [convert.date("dd/MMM/yyyy", "UTC"), "05/Sep/2024", new Date("2024-09-05")],
  [convert.date("EEE, d MMMM yyyy", "Asia/Tokyo"), "Mon, 1 July 2024", new Date("2024-06-30T15:00Z")],
  [convert.date("EEEE d. MMMM yyyy", "UTC", "cs"), "pondělí 15. července 2024", new Date("2024-07-15")],
  [convert.date("MMMM yyyy", "UTC", "cs"), "červenec 2024", new Date("2024-07-01")],
  [euros, "-1.234,50\u00a0€", -1234.5],
  [convert.formattedNumber("en-US", { style: "percent" }), "7%", 0.07],
  [convert.formattedNumber("en-US", { style: "currency", currency: "USD", currencySign: "accounting" }), "($5.00)", -5],
  [convert.formattedNumber("en-IN"), "12,34,567.5", 1234567.5],
  [colour, "RED", "crimson"],
  [colour, "DARK_BLUE", "c-dark_blue"],
  [convert.enum(Level, { rename: { [Level.Low]: "low", [Level.High]: "high" } }), Level.Low, "low"],
  [flip(convert.enum(["new"], { case: "upper", suffix: "_STATE" })), "NEW_STATE", "new"],
  [convert.url, "https://example.com/a", new URL("https://example.com/a")],
  [convert.number, null, null],
  [prague, undefined, undefined],
])("converts both ways (%#)", (converter, plain, converted) => {
  expect([converter.from(plain), converter.to(converted)]).toEqual([converted, plain]);
});

// prettier-ignore
it.each<[any, unknown[]]>([
  [convert.number, ["", " ", "0x10", "1,5", "Infinity", "1e999", "9007199254740993", NaN, true, []]],
  [convert.bigint, ["", "1.5", 2 ** 60]],
  [convert.boolean, ["", "no", 2, ["true"]]],
  [convert.isoDate, ["", "2023-02-30", "2024-01-01T10:00", "01/02/2024", 0, new Date(NaN)]],
  [prague, ["31.03.2024 at 02:30", "30.02.2024 at 10:00", "1.7.2024 at 12:30", "01.07.2024 at 12:30!", "01-07-2024 at 12:30"]],
  [convert.date("EEE d MMM yyyy", "UTC"), ["Tue 1 Jul 2024", "Mon 1 July 2024", "Mon 1  2024", " 1 Jul 2024", "Mon 01 Jul 2024", "Fri 30 Feb 2024"]],
  [euros, ["", "€", "1.5", "1,2,3", "$5", "--5"]],
  [colour, ["red", "toString", 0]],
  [convert.url, ["", "/relative"]],
  [convert.uuid, ["", "1234"]],
  [defineConverter({ from: (text: string) => Number(text), to: String }), ["x"]],
  [defineConverter({ from: JSON.parse, to: JSON.stringify }), ["{"]],
])("refuses what it cannot convert (%#)", (converter, values) => {
  for (const value of values) expect(() => converter.from(value), String(value)).toThrow(TOValueError);
});

it("takes what people type, and an enum's fallbacks", () => {
  expect(["1.234,5 €", "1234,5", " -3 "].map(euros.from)).toEqual([1234.5, 1234.5, -3]);
  expect(convert.date("dd-MMM-yyyy", "UTC").from("05-SEP-2024")).toEqual(new Date("2024-09-05"));
  expect(convert.uuid.from("0A000000-0000-4000-8000-000000000000")).toBe("0a000000-0000-4000-8000-000000000000");
  const lenient = convert.enum(["a", "b"], { fallback: "other", inverseFallback: "a" });
  expect([lenient.from("z" as "a"), lenient.to("other")]).toEqual(["other", "a"]);
});

it("refuses a definition that it could not keep", () => {
  expect(() => convert.date("yyyy", "Mars/Olympus")).toThrow(TODefinitionError);
  expect(() => convert.date("yyyy", undefined as any)).toThrow(TODefinitionError);
  expect(() => convert.date("YYYY-MM", "UTC")).toThrow(TODefinitionError);
  for (const locale of ["xx", "en_US"]) expect(() => convert.date("MMM", "UTC", locale)).toThrow(/needs a locale/);
  expect(() => convert.formattedNumber("en", { notation: "compact" })).toThrow(TODefinitionError);
  expect(() => convert.enum(["a"], { rename: { b: "c" } as object })).toThrow(TODefinitionError);
});

it("reads back each number that it writes, in any locale", () => {
  const locales = fc.constantFrom(
    "en-US",
    "de-CH",
    "de-AT",
    "fr-FR",
    "sv-SE",
    "es-ES",
    "ar-EG",
    "hi-IN",
    "fa-IR",
    "he-IL",
  );
  const styles = fc.constantFrom<Intl.NumberFormatOptions>(
    {},
    { style: "currency", currency: "EUR" },
    { style: "unit", unit: "meter" },
  );
  fc.assert(
    fc.property(locales, styles, fc.integer({ min: -1e9, max: 1e9 }), (locale, style, cents) => {
      const converter = convert.formattedNumber(locale, style);
      expect(converter.from(converter.to(cents / 100))).toBe(cents / 100);
    }),
    runs,
  );
});

it("reads back each wall-clock time that it writes, in any zone", () => {
  const zones = fc.constantFrom("UTC", "Europe/Prague", "Australia/Lord_Howe", "America/Sao_Paulo", "Asia/Kathmandu");
  fc.assert(
    fc.property(zones, fc.integer({ min: -3e9, max: 2e9 }), (zone, seconds) => {
      const converter = convert.date("yyyy-MM-dd HH:mm:ss.SSS", zone);
      const text = converter.to(new Date(seconds * 1000 + 7));
      expect(converter.to(converter.from(text))).toBe(text);
      expect([0, 1_800_000, 3_600_000]).toContain(seconds * 1000 + 7 - converter.from(text).getTime());
    }),
    runs,
  );
});

it.each(["en-GB", "de", "fr", "cs", "ru", "fi", "tr", "el", "ja", "zh", "vi", "ar-EG", "fa-IR", "he", "th"])(
  "reads back each month and weekday that it names in %s",
  (locale) => {
    for (const pattern of ["EEE dd/MMM/yyyy", "EEEE, d MMMM yyyy"]) {
      const converter = convert.date(pattern, "UTC", locale);
      const days = Array.from({ length: 12 }, (_, month) => new Date(Date.UTC(2024, month, 1 + 2 * month)));
      expect(days.map((day) => converter.from(converter.to(day)))).toEqual(days);
    }
  },
);

describeEachDatabase("a converter as a field's transformer", sampleModel, (db) => {
  it("serves reading, filtering, request bodies and writing", async () => {
    const visibility = convert.enum(["private", "friends", "public"], { case: "upper" });
    const Cls = declareTO(
      {
        id: "p.id = :id",
        read: "select p.id, p.visibility from Photo p",
        write: "update Photo p set p.visibility = :visibility",
      },
      { id: Index(0, { transformer: convert.string }), visibility: Index(1, { transformer: visibility }) },
    );
    await db.toMan.updateTO(db.toMan.fromJSON(Cls, { id: "1", visibility: "FRIENDS" }));
    const friends = await db.toMan.createQuery(Cls).filter({ visibility: "FRIENDS" }).sort("id").getResults();
    expect(friends).toEqual(["1", "3"].map((id) => ({ id, visibility: "FRIENDS" })));
    expect(() => db.toMan.fromJSON(Cls, { visibility: "friends" })).toThrow(TOValueError);
  });
});
