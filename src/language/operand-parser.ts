import type { CallNode, CaseNode, ExpressionNode, Name, PathNode, SelectNode } from "./ast";
import type { TokenStream } from "./token-stream";

/** Words that end a clause or an expression, and so cannot stand alone as a name. */
export const KEYWORDS: ReadonlySet<string> = new Set(
  "select from where group having order by join inner left cross outer on as set and or not in is like between escape when then else end case distinct asc desc nulls null true false exists".split(
    " ",
  ),
);

export function parsePath(tokens: TokenStream, what: string): PathNode {
  const steps = [tokens.name(what)];
  while (tokens.accept(".")) steps.push(tokens.name("a property name"));
  return { kind: "path", steps, ...tokens.since(steps[0]!) };
}

type CallParts = Pick<CallNode, "args" | "distinct" | "keyword">;

/** Parses what operators work on: literals, parameters, paths, calls, `case` and brackets. */
export class OperandParser {
  constructor(
    private readonly tokens: TokenStream,
    private readonly expression: () => ExpressionNode,
    private readonly select: () => SelectNode,
  ) {}

  operand(): ExpressionNode {
    const { tokens } = this;
    const first = tokens.peek();
    const span = { start: first.start, end: first.end };
    switch (first.kind) {
      case "string":
      case "number":
        return { kind: "literal", type: first.kind, value: tokens.next().value, ...span };
      case "parameter":
        return { kind: "parameter", name: tokens.next().value, ...span };
      case "spread":
        return tokens.fail(first, `A list must stand alone after in: in (:...${first.value}).`);
      case "word":
        return tokens.sees(".", 1) ? parsePath(tokens, "an alias") : this.word();
      default:
        return tokens.sees("(") ? this.bracketed() : tokens.unexpected("an expression");
    }
  }

  private bracketed(): ExpressionNode {
    const { tokens } = this;
    const first = tokens.next();
    const inner = tokens.sees("select") || tokens.sees("from") ? tokens.nested(this.select) : this.expression();
    if (tokens.sees(",")) tokens.fail(tokens.peek(), "Row values are not supported. Compare each value by itself.");
    tokens.expect(")");
    return "kind" in inner ? inner : { kind: "subquery", select: inner, ...tokens.since(first) };
  }

  private word(): ExpressionNode {
    const { tokens } = this;
    const first = tokens.peek();
    const word = first.value.toLowerCase();
    if (tokens.acceptOneOf(["true", "false", "null"])) {
      return { kind: "literal", type: word === "null" ? "null" : "boolean", value: word, ...tokens.since(first) };
    }
    if (tokens.sees("case")) return this.caseExpression();
    if (tokens.accept("exists")) {
      const inner = tokens.sees("(") ? this.bracketed() : tokens.unexpected('"("');
      if (inner.kind !== "subquery") return tokens.fail(inner, "exists takes a subquery.");
      return { kind: "exists", select: inner.select, ...tokens.since(first) };
    }
    if (KEYWORDS.has(word) || word === "new") {
      tokens.unexpected("an expression");
    }
    if (tokens.sees("(", 1) || word === "current_date" || word === "current_timestamp") return this.call();
    return parsePath(tokens, "an alias");
  }

  private caseExpression(): CaseNode {
    const { tokens } = this;
    const first = tokens.next();
    const subject = tokens.sees("when") ? undefined : this.expression();
    const branches: CaseNode["branches"][number][] = [];
    do {
      tokens.expect("when");
      const right = this.expression();
      const when: ExpressionNode = subject
        ? { kind: "compare", operator: "=", left: subject, right, ...tokens.since(right) }
        : right;
      tokens.expect("then");
      branches.push({ when, then: this.expression() });
    } while (tokens.sees("when"));
    const otherwise = tokens.accept("else") ? this.expression() : undefined;
    tokens.expect("end");
    return { kind: "case", branches, otherwise, ...tokens.since(first) };
  }

  private call(): CallNode {
    const { tokens } = this;
    const name = this.lowerCaseName("a function name");
    if (["all", "any", "some"].includes(name.text)) {
      tokens.fail(name, `"${name.text}" is not supported. Use in, exists, or a subquery with min or max.`);
    }
    if (!tokens.accept("(")) return { kind: "call", name, args: [], ...tokens.since(name) };
    const parts = this.callParts(name.text);
    tokens.expect(")");
    if ((tokens.sees("over") || tokens.sees("filter")) && tokens.sees("(", 1)) tokens.unexpected("an operator");
    return { kind: "call", name, ...parts, ...tokens.since(name) };
  }

  private callParts(name: string): CallParts {
    const { tokens } = this;
    if (name === "cast") return this.castParts();
    if (name === "trim") return this.trimParts();
    if (name === "extract") {
      const keyword = this.lowerCaseName("a unit such as year");
      tokens.expect("from");
      return { keyword, args: [this.expression()] };
    }
    if (name === "count" && tokens.sees(")")) tokens.unexpected('"*" or an expression');
    if (tokens.sees(")") || (name === "count" && tokens.accept("*"))) return { args: [] };
    const distinct = tokens.accept("distinct");
    const args = tokens.list(this.expression);
    if (name === "substring" && args.length === 1 && tokens.accept("from")) {
      args.push(this.expression());
      if (tokens.accept("for")) args.push(this.expression());
    }
    return { distinct, args };
  }

  /** The sizes of `decimal(10, 2)` follow the operand as further arguments. */
  private castParts(): CallParts {
    const { tokens } = this;
    const args = [this.expression()];
    tokens.expect("as");
    const keyword = this.lowerCaseName("a type name");
    if (keyword.text === "double") tokens.accept("precision");
    if (tokens.accept("(")) {
      args.push(...tokens.list(this.expression));
      tokens.expect(")");
    }
    return { keyword, args };
  }

  /** `trim([leading | trailing | both] [character] from text)` gives the text, then the character. */
  private trimParts(): CallParts {
    const { tokens } = this;
    const keyword = ["leading", "trailing", "both"].some((side) => tokens.sees(side))
      ? this.lowerCaseName("a side")
      : undefined;
    const first = tokens.sees("from") ? [] : [this.expression()];
    const args = tokens.accept("from") ? [this.expression(), ...first] : first;
    return keyword ? { keyword, args } : { args };
  }

  private lowerCaseName(what: string): Name {
    const name = this.tokens.name(what);
    return { ...name, text: name.text.toLowerCase() };
  }
}
