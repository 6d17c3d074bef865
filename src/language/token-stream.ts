import { nearest } from "../errors/suggest";
import { LIMITS } from "../support/limits";
import type { Name } from "./ast";
import { fail, type Fragment, type Span } from "./fragment";
import { tokenize, type Token } from "./lexer";

/** Words of SQL or JPQL that the language lacks, with what to do in their place. */
export const UNSUPPORTED: ReadonlyMap<string, string> = new Map([
  ["limit", "Call limit() on the query, or give @Ref a limit."],
  ["offset", "Call offset() on the query."],
  ["fetch", "Declare nested TOs with @Ref, and limit rows with limit()."],
  ["union", "Declare a view entity for it."],
  ["intersect", "Use exists with a subquery."],
  ["except", "Use not exists with a subquery."],
  ["right", "Swap the two sides and use left join."],
  ["full", "Declare a view entity for it."],
  ["natural", "Join along a relation, or with on."],
  ["using", "Write the condition after on."],
  ["with", "Write a join's condition after on; for a common table expression declare a view entity."],
  ["over", "Declare a view entity for a window function."],
  ["filter", "Put a case expression inside the aggregate."],
  ["ilike", "Write lower(x) like lower(pattern)."],
  ["collate", "Set the collation on the column."],
  ["for", "Pass the lock option to findTO."],
  ["new", "List the values, and bind them with @Index."],
  ["returning", "Read the TO again after the write."],
]);

/** A cursor over a fragment's tokens. Keywords match in any case. */
export class TokenStream {
  private readonly tokens: Token[];
  private position = 0;
  private depth = 0;
  /** The keywords that would have been accepted here, from which a near miss is suggested. */
  private tried: string[] = [];

  constructor(readonly fragment: Fragment) {
    this.tokens = tokenize(fragment);
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)]!;
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== "end") this.position++;
    this.tried = [];
    return token;
  }

  /** Whether the keyword or symbol comes next. A word before a dot is an alias, whatever it spells. */
  sees(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    if (token.kind === "symbol") return token.value === text;
    if (ahead === 0) this.tried.push(text);
    return token.kind === "word" && token.value.toLowerCase() === text && !this.sees(".", ahead + 1);
  }

  accept(text: string): boolean {
    if (!this.sees(text)) return false;
    this.next();
    return true;
  }

  acceptOneOf<T extends string>(texts: readonly T[]): T | undefined {
    return texts.find((text) => this.accept(text));
  }

  expect(text: string): void {
    if (!this.accept(text)) this.unexpected(`"${text}"`);
  }

  name(what: string): Name {
    if (this.peek().kind !== "word") this.unexpected(what);
    const { value, start, end } = this.next();
    return { text: value, start, end };
  }

  list<T>(parseOne: () => T): T[] {
    const items = [parseOne()];
    while (this.accept(",")) items.push(parseOne());
    return items;
  }

  /** From the start of `first` to the end of the last token taken. */
  since(first: Span): Span {
    return { start: first.start, end: this.tokens[this.position - 1]?.end ?? first.end };
  }

  nested<T>(parse: () => T): T {
    const outer = this.depth;
    this.deepen();
    const result = parse();
    this.depth = outer;
    return result;
  }

  /** Counts a level until the enclosing `nested` ends: `a + b + c` nests without brackets. */
  deepen(): void {
    if (++this.depth > LIMITS.nestingDepth) this.fail(this.peek(), `Expressions may nest ${LIMITS.nestingDepth} deep.`);
  }

  unexpected(expected: string): never {
    const token = this.peek();
    if (token.kind === "end") this.fail(token, `Expected ${expected}, but the text ends here.`);
    const word = token.kind === "word" ? token.value.toLowerCase() : "";
    const advice = UNSUPPORTED.get(word);
    if (advice) this.fail(token, `"${word}" is not supported. ${advice}`);
    const meant = word.length > 2 ? nearest(word, this.tried) : undefined;
    const found = this.fragment.text.slice(token.start, Math.min(token.end, token.start + 40));
    this.fail(
      token,
      `Expected ${expected}, but found "${found}".${meant && meant !== word ? ` Did you mean "${meant}"?` : ""}`,
    );
  }

  fail(span: Span, message: string): never {
    return fail(this.fragment, span, message);
  }
}
