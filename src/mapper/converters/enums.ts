import { describeValue } from "../../errors/describe";
import { TODefinitionError } from "../../errors/errors";
import { unexpected } from "../mapping";
import type { Converter } from "../types";
import { defineConverter } from "./converter";

type Member = string | number;

export interface EnumOptions<A extends Member> {
  /** Members with a name of their own. The rule below does not apply to them. */
  readonly rename?: { readonly [K in A]?: Member };
  readonly case?: "upper" | "lower" | "capital";
  readonly prefix?: string;
  readonly suffix?: string;
  /** For a value that is no member. Without it, that is a `TOValueError`. */
  readonly fallback?: Member;
  /** The same for the way back. */
  readonly inverseFallback?: A;
}

type Cased<A extends string, O> = O extends { case: "upper" }
  ? Uppercase<A>
  : O extends { case: "lower" }
    ? Lowercase<A>
    : O extends { case: "capital" }
      ? Capitalize<Lowercase<A>>
      : A;
type Option<O, K extends string, Otherwise> = O extends { readonly [P in K]: infer V extends Member } ? V : Otherwise;
type Ruled<A extends Member, O> = keyof O & ("case" | "prefix" | "suffix") extends never
  ? A
  : `${Option<O, "prefix", "">}${Cased<`${A}`, O>}${Option<O, "suffix", "">}`;
type Renamed<A extends Member, O> = A extends unknown
  ? O extends { rename: { readonly [K in A]: infer B } }
    ? B
    : Ruled<A, O>
  : never;

const CASES = {
  upper: (text: string) => text.toUpperCase(),
  lower: (text: string) => text.toLowerCase(),
  capital: (text: string) => text.charAt(0).toUpperCase() + text.slice(1).toLowerCase(),
};

/** A numeric TypeScript enum also maps each number back to its name. */
function membersOf(members: readonly Member[] | Readonly<Record<string, Member>>): readonly Member[] {
  if (Array.isArray(members)) return members as readonly Member[];
  const byName = members as Readonly<Record<string, Member>>;
  return Object.entries(byName).flatMap(([name, value]) =>
    typeof value === "string" && byName[value] === Number(name) ? [] : [value],
  );
}

function lookup(table: ReadonlyMap<unknown, Member>, fallback: Member | undefined): (value: unknown) => Member {
  return (value) =>
    table.get(value) ?? fallback ?? unexpected(`one of ${[...table.keys()].map(describeValue).join(", ")}`, value);
}

/** From an enum's members to their new names: `convert.enum(["open", "done"], { case: "upper" })`. Where several get one name, the way back gives the first. */
export function enumeration<const A extends Member, const O extends EnumOptions<A> = object>(
  members: readonly A[] | Readonly<Record<string, A>>,
  options?: O,
): Converter<A, Renamed<A, O> | Option<O, "fallback", never>> {
  const {
    rename = {},
    case: casing,
    prefix = "",
    suffix = "",
    fallback,
    inverseFallback,
  }: EnumOptions<Member> = options ?? {};
  const all = membersOf(members);
  const stray = Object.keys(rename).find((name) => !all.some((member) => String(member) === name));
  if (stray !== undefined) throw new TODefinitionError(`convert.enum cannot rename "${stray}", which is no member.`);
  const ruled = (member: Member): Member =>
    casing || prefix || suffix ? prefix + (casing ? CASES[casing](String(member)) : member) + suffix : member;
  const pairs = all.map(
    (member) => [member, (Object.hasOwn(rename, member) ? rename[member] : undefined) ?? ruled(member)] as const,
  );
  const back = new Map<unknown, Member>();
  for (const [member, renamed] of pairs) if (!back.has(renamed)) back.set(renamed, member);
  return defineConverter({ from: lookup(new Map(pairs), fallback), to: lookup(back, inverseFallback) });
}
