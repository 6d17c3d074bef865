import { nearest } from "../errors/suggest";
import type {
  ExpressionNode,
  Name,
  OrderNode,
  PathNode,
  RestrictionNode,
  SelectItemNode,
  SelectNode,
  SourceNode,
  UpdateNode,
} from "./ast";
import { ExpressionParser } from "./expression-parser";
import type { Fragment } from "./fragment";
import { KEYWORDS, parsePath } from "./operand-parser";
import { TokenStream, UNSUPPORTED } from "./token-stream";

/** SQLite counts an expression's depth again for each subquery around it, so a subquery costs more than a bracket. */
const EXTRA_SUBQUERY_LEVELS = 3;

/** Parses statements and their clauses. */
class Parser {
  readonly tokens: TokenStream;
  private readonly expressions: ExpressionParser;

  constructor(fragment: Fragment) {
    this.tokens = new TokenStream(fragment);
    this.expressions = new ExpressionParser(this.tokens, () => this.subquery());
  }

  expression(): ExpressionNode {
    return this.expressions.expression();
  }

  select(): SelectNode {
    const { tokens } = this;
    const listed = !tokens.sees("from");
    if (listed) tokens.expect("select");
    const distinct = tokens.accept("distinct");
    const items = listed ? tokens.list(() => this.selectItem()) : [];
    tokens.expect("from");
    return {
      distinct,
      items,
      sources: this.sources(),
      where: this.clause("where"),
      groupBy: this.acceptBy("group") ? tokens.list(() => this.expression()) : [],
      having: this.clause("having"),
      orderBy: this.acceptBy("order") ? this.orderTerms() : [],
    };
  }

  update(): UpdateNode {
    const { tokens } = this;
    tokens.expect("update");
    const source = this.source("root");
    tokens.expect("set");
    const assignments = tokens.list(() => {
      const target = parsePath(tokens, "a property to assign");
      tokens.expect("=");
      return { target, value: this.expression() };
    });
    return { source, assignments, where: this.clause("where") };
  }

  restriction(): RestrictionNode {
    const { tokens } = this;
    const hasCondition = tokens.accept("where") || (tokens.peek().kind !== "end" && !tokens.sees("order"));
    return {
      where: hasCondition ? this.expression() : undefined,
      orderBy: this.acceptBy("order") ? this.orderTerms() : [],
    };
  }

  acceptBy(keyword: string): boolean {
    if (!this.tokens.accept(keyword)) return false;
    this.tokens.expect("by");
    return true;
  }

  orderTerms(): OrderNode[] {
    const { tokens } = this;
    return tokens.list(() => ({
      expression: this.expression(),
      descending: tokens.acceptOneOf(["asc", "desc"]) === "desc",
      nulls: tokens.accept("nulls")
        ? (tokens.acceptOneOf(["first", "last"] as const) ?? tokens.unexpected('"first" or "last"'))
        : undefined,
    }));
  }

  private subquery(): SelectNode {
    for (let level = 0; level < EXTRA_SUBQUERY_LEVELS; level++) this.tokens.deepen();
    return this.select();
  }

  private clause(keyword: string): ExpressionNode | undefined {
    return this.tokens.accept(keyword) ? this.expression() : undefined;
  }

  private selectItem(): SelectItemNode {
    const { tokens } = this;
    if (tokens.sees("*"))
      tokens.fail(tokens.peek(), '"select *" is not supported. List the values, or select the alias and use @Prop.');
    if (tokens.sees("on")) tokens.fail(tokens.peek(), '"distinct on" is not supported. Use group by, or a subquery.');
    return { expression: this.expression(), alias: this.alias() };
  }

  private sources(): SourceNode[] {
    const sources = [this.source("root")];
    for (let join = this.joinKind(); join; join = this.joinKind()) sources.push(this.source(join));
    return sources;
  }

  private joinKind(): SourceNode["join"] | undefined {
    const { tokens } = this;
    if (tokens.accept(",")) return "root";
    const prefix = tokens.acceptOneOf(["left", "inner", "cross"]);
    if (prefix === "left") tokens.accept("outer");
    if (!prefix && !tokens.sees("join")) return undefined;
    tokens.expect("join");
    if (tokens.sees("fetch")) tokens.unexpected("a relation");
    return prefix === "cross" ? "root" : (prefix ?? "inner");
  }

  private source(join: SourceNode["join"]): SourceNode {
    const { tokens } = this;
    if (tokens.sees("("))
      tokens.fail(tokens.peek(), "A subquery in from is not supported. Declare a view entity for it.");
    const target = parsePath(tokens, "an entity name");
    return { join, target, alias: this.alias(), on: join === "root" ? undefined : this.clause("on") };
  }

  private alias(): Name | undefined {
    const { tokens } = this;
    if (tokens.accept("as")) return tokens.name("an alias");
    const token = tokens.peek();
    const word = token.value.toLowerCase();
    if (token.kind !== "word" || KEYWORDS.has(word) || UNSUPPORTED.has(word)) return undefined;
    // In `select p.id form Photo p`, blame "form" and not the entity after it.
    const after = tokens.peek(1);
    const isSlip =
      after.kind === "word" && !KEYWORDS.has(after.value.toLowerCase()) && nearest(word, ["from", "where", "set"]);
    return isSlip ? undefined : tokens.name("an alias");
  }
}

function parseAll<T>(fragment: Fragment, rule: (parser: Parser) => T): T {
  const parser = new Parser(fragment);
  const node = rule(parser);
  if (parser.tokens.peek().kind !== "end") parser.tokens.unexpected("the end of the fragment");
  return node;
}

export function parseSelect(fragment: Fragment): SelectNode {
  return parseAll(fragment, (parser) => parser.select());
}

export function parseUpdate(fragment: Fragment): UpdateNode {
  return parseAll(fragment, (parser) => parser.update());
}

export function parseExpression(fragment: Fragment): ExpressionNode {
  return parseAll(fragment, (parser) => parser.expression());
}

export function parseCondition(fragment: Fragment): ExpressionNode {
  return parseAll(fragment, (parser) => {
    parser.tokens.accept("where");
    return parser.expression();
  });
}

export function parseRestriction(fragment: Fragment): RestrictionNode {
  return parseAll(fragment, (parser) => parser.restriction());
}

export function parseOrder(fragment: Fragment): OrderNode[] {
  return parseAll(fragment, (parser) => {
    parser.acceptBy("order");
    return parser.orderTerms();
  });
}

export function parsePropertyPath(fragment: Fragment): PathNode {
  return parseAll(fragment, (parser) => parsePath(parser.tokens, "a property name"));
}
