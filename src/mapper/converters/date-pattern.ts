import { describeValue } from "../../errors/describe";
import { TODefinitionError } from "../../errors/errors";

/** Where each token's digits stand in an ISO timestamp. */
const DIGITS: Record<string, number> = { yyyy: 0, MM: 5, dd: 8, HH: 11, mm: 14, ss: 17, SSS: 20 };
const NAMED = ["MMM", "MMMM", "EEE", "EEEE"];

interface Piece {
  /** Where what it stands for lies in an ISO timestamp. */
  readonly at?: number | undefined;
  readonly write: (iso: string) => string;
  /** Takes the piece off the front of the text. `spelled` is what it took, with a name in the locale's own case. */
  readonly read: (text: string) => { readonly spelled: string; readonly digits?: string };
}

function requireLocale(locale: string): void {
  try {
    // Intl would put the machine's locale in the place of an unknown one.
    if (Intl.DateTimeFormat.supportedLocalesOf(locale).length > 0) return;
  } catch {
    // A malformed one gets the same message.
  }
  throw new TODefinitionError(`convert.date needs a locale such as "en-US" or "cs", not ${describeValue(locale)}.`);
}

/** Months from January, or weekdays from Sunday. Beside a day, some languages put the month in another case. */
function namesOf(token: string, locale: string, besideDay: boolean): string[] {
  const width = token.length === 3 ? "short" : "long";
  const formatOf = (options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat =>
    new Intl.DateTimeFormat(locale, { ...options, calendar: "gregory", timeZone: "UTC" });
  if (token.startsWith("E")) {
    const format = formatOf({ weekday: width });
    return Array.from({ length: 7 }, (_, day) => format.format(Date.UTC(2023, 0, 1 + day)));
  }
  const [alone, withDay] = [formatOf({ month: width }), formatOf({ month: width, day: "numeric" })];
  return Array.from({ length: 12 }, (_, month) => {
    const time = Date.UTC(2023, month, 1);
    const name = withDay.formatToParts(time).find(({ type }) => type === "month")?.value ?? "";
    return besideDay && /\p{L}/u.test(name) ? name : alone.format(time);
  });
}

function namedPiece(token: string, locale: string, besideDay: boolean): Piece {
  const names = namesOf(token, locale, besideDay);
  const longestFirst = [...names].sort((a, b) => b.length - a.length);
  const isMonth = token.startsWith("M");
  const lower = (text: string): string => text.toLocaleLowerCase(locale);
  return {
    at: isMonth ? DIGITS.MM : undefined,
    write: (iso) => names[isMonth ? new Date(iso).getUTCMonth() : new Date(iso).getUTCDay()]!,
    read(text) {
      const spelled = longestFirst.find((name) => lower(text.slice(0, name.length)) === lower(name)) ?? "";
      return { spelled, digits: String(names.indexOf(spelled) + 1).padStart(2, "0") };
    },
  };
}

const UNPADDED_DAY: Piece = {
  at: DIGITS.dd,
  write: (iso) => String(new Date(iso).getUTCDate()),
  read(text) {
    const spelled = /^\d{0,2}/.exec(text)![0];
    return { spelled, digits: spelled.padStart(2, "0") };
  },
};

function pieceOf(token: string, locale: string, besideDay: boolean): Piece {
  if (token === "d") return UNPADDED_DAY;
  if (NAMED.includes(token)) return namedPiece(token, locale, besideDay);
  if (Object.hasOwn(DIGITS, token)) {
    const [at, { length }] = [DIGITS[token]!, token];
    return {
      at,
      write: (iso) => iso.slice(at, at + length),
      read: (text) => ({ spelled: text.slice(0, length), digits: text.slice(0, length) }),
    };
  }
  if (/^[A-Za-z]/.test(token))
    throw new TODefinitionError(
      `convert.date does not know "${token}". Use ${[...Object.keys(DIGITS), "d", ...NAMED].join(", ")}, and put other letters in single quotes.`,
    );
  const literal = token.length > 1 ? token.slice(1, -1) || "'" : token;
  return { write: () => literal, read: (text) => ({ spelled: text.slice(0, literal.length) }) };
}

/** Between a wall-clock time, as an ISO timestamp, and text. `read` checks nothing: a text is right if `write` gives `spelled`. */
export function datePattern(
  pattern: string,
  locale: string,
): { write: (iso: string) => string; read: (text: string) => { iso: string; spelled: string } } {
  requireLocale(locale);
  const tokens: string[] = pattern.match(/'[^']*'|([A-Za-z])\1*|[^]/g) ?? [];
  const besideDay = tokens.includes("d") || tokens.includes("dd");
  const pieces = tokens.map((token) => pieceOf(token, locale, besideDay));
  return {
    write: (iso) => pieces.map(({ write }) => write(iso)).join(""),
    read(text) {
      let [iso, spelled] = ["1970-01-01T00:00:00.000Z", ""];
      for (const { at, read } of pieces) {
        const { spelled: taken, digits = "" } = read(text.slice(spelled.length));
        if (at !== undefined) iso = iso.slice(0, at) + digits + iso.slice(at + digits.length);
        spelled += taken;
      }
      return { iso, spelled: spelled + text.slice(spelled.length) };
    },
  };
}
