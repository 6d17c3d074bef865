import type { Comparison, ExpressionNode, InNode, SelectNode } from "./ast";
import { OperandParser } from "./operand-parser";
import type { TokenStream } from "./token-stream";

const COMPARISONS = ["=", "<>", "!=", "<=", ">=", "<", ">"] as const;

/** Parses operators, from the loosest to the tightest. `between` and `is true` become comparisons. */
export class ExpressionParser {
  private readonly operands: OperandParser;

  constructor(
    private readonly tokens: TokenStream,
    private readonly select: () => SelectNode,
  ) {
    this.operands = new OperandParser(tokens, () => this.expression(), select);
  }

  expression(): ExpressionNode {
    return this.tokens.nested(() => this.junction("or", () => this.junction("and", () => this.negation())));
  }

  private junction(kind: "and" | "or", operand: () => ExpressionNode): ExpressionNode {
    const first = operand();
    const operands = [first];
    while (this.tokens.accept(kind)) operands.push(operand());
    return operands.length === 1 ? first : { kind, operands, ...this.tokens.since(first) };
  }

  private negation(): ExpressionNode {
    const { tokens } = this;
    const first = tokens.peek();
    if (!tokens.accept("not")) return this.predicate();
    return { kind: "not", operand: tokens.nested(() => this.negation()), ...tokens.since(first) };
  }

  private predicate(): ExpressionNode {
    const { tokens } = this;
    const left = this.concatenation();
    const operator = tokens.acceptOneOf(COMPARISONS);
    if (operator) return this.comparison(operator === "!=" ? "<>" : operator, left);
    const is = tokens.accept("is");
    const negated = tokens.accept("not");
    const test = is ? this.isTest(left) : this.negatableTest(left);
    if (!test) return negated ? tokens.unexpected('"in", "like", "between" or "member of"') : left;
    return negated ? { kind: "not", operand: test, ...tokens.since(left) } : test;
  }

  private comparison(operator: Comparison, left: ExpressionNode): ExpressionNode {
    return { kind: "compare", operator, left, right: this.concatenation(), ...this.tokens.since(left) };
  }

  private isTest(operand: ExpressionNode): ExpressionNode {
    const { tokens } = this;
    if (tokens.accept("null")) return { kind: "isNull", operand, ...tokens.since(operand) };
    if (tokens.accept("empty")) return { kind: "isEmpty", operand, ...tokens.since(operand) };
    if (!tokens.sees("true") && !tokens.sees("false")) tokens.unexpected('"null", "empty", "true" or "false"');
    const equals = this.comparison("=", operand);
    const span = tokens.since(operand);
    const unknownIsFalse: ExpressionNode = { kind: "literal", type: "boolean", value: "false", ...span };
    return { kind: "call", name: { text: "coalesce", ...span }, args: [equals, unknownIsFalse], ...span };
  }

  private negatableTest(operand: ExpressionNode): ExpressionNode | undefined {
    const { tokens } = this;
    switch (tokens.acceptOneOf(["between", "like", "in", "member"])) {
      case "between": {
        const low = this.comparison(">=", operand);
        tokens.expect("and");
        return { kind: "and", operands: [low, this.comparison("<=", operand)], ...tokens.since(operand) };
      }
      case "like": {
        const pattern = this.concatenation();
        const escape = tokens.accept("escape") ? this.operands.operand() : undefined;
        if (escape && escape.kind !== "literal" && escape.kind !== "parameter") {
          return tokens.fail(escape, "escape takes one character in quotes, or a parameter.");
        }
        return { kind: "like", operand, pattern, escape, ...tokens.since(operand) };
      }
      case "in":
        return { kind: "in", operand, set: this.set(), ...tokens.since(operand) };
      case "member":
        tokens.accept("of");
        return { kind: "memberOf", operand, collection: this.operands.operand(), ...tokens.since(operand) };
      case undefined:
        return undefined;
    }
  }

  private set(): InNode["set"] {
    const { tokens } = this;
    const first = tokens.peek();
    if (first.kind === "parameter" || first.kind === "spread") return this.listParameter();
    tokens.expect("(");
    let set: InNode["set"];
    if (tokens.sees("select") || tokens.sees("from")) {
      set = { kind: "subquery", select: tokens.nested(this.select), ...tokens.since(first) };
    } else if (["parameter", "spread"].includes(tokens.peek().kind) && tokens.sees(")", 1)) {
      set = this.listParameter();
    } else {
      set = { kind: "values", values: tokens.sees(")") ? [] : tokens.list(() => this.expression()) };
    }
    tokens.expect(")");
    return set;
  }

  private listParameter(): InNode["set"] {
    const { value, start, end } = this.tokens.next();
    return { kind: "parameter", name: value, start, end };
  }

  private concatenation(): ExpressionNode {
    const sum = (): ExpressionNode => this.chain(["+", "-"], () => this.chain(["*", "/", "%"], () => this.signed()));
    const first = sum();
    const args = [first];
    while (this.tokens.accept("||")) args.push(sum());
    const span = this.tokens.since(first);
    return args.length === 1 ? first : { kind: "call", name: { text: "concat", ...span }, args, ...span };
  }

  private chain(operators: readonly ("+" | "-" | "*" | "/" | "%")[], operand: () => ExpressionNode): ExpressionNode {
    const { tokens } = this;
    const first = operand();
    if (!operators.some((operator) => tokens.sees(operator))) return first;
    return tokens.nested(() => {
      let left = first;
      for (let operator = tokens.acceptOneOf(operators); operator; operator = tokens.acceptOneOf(operators)) {
        left = { kind: "arithmetic", operator, left, right: operand(), ...tokens.since(first) };
        tokens.deepen();
      }
      return left;
    });
  }

  private signed(): ExpressionNode {
    const { tokens } = this;
    const first = tokens.peek();
    const sign = tokens.acceptOneOf(["-", "+"]);
    if (!sign) return this.operands.operand();
    if (sign === "-" && tokens.peek().kind === "number") {
      return { kind: "literal", type: "number", value: `-${tokens.next().value}`, ...tokens.since(first) };
    }
    const operand = tokens.nested(() => this.signed());
    return sign === "+" ? operand : { kind: "negate", operand, ...tokens.since(first) };
  }
}
