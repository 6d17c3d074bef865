import type { Span } from "./fragment";

export interface Name extends Span {
  readonly text: string;
}

export interface PathNode extends Span {
  readonly kind: "path";
  readonly steps: readonly Name[];
}

export interface LiteralNode extends Span {
  readonly kind: "literal";
  readonly type: "string" | "number" | "boolean" | "null";
  readonly value: string;
}

export interface ParameterNode extends Span {
  readonly kind: "parameter";
  readonly name: string;
}

export type Comparison = "=" | "<>" | "<" | "<=" | ">" | ">=";
export type Arithmetic = "+" | "-" | "*" | "/" | "%";

export interface CallNode extends Span {
  readonly kind: "call";
  /** In lower case. */
  readonly name: Name;
  readonly args: readonly ExpressionNode[];
  readonly distinct?: boolean;
  /** The keyword inside `cast`, `extract` or `trim`, in lower case. */
  readonly keyword?: Name;
}

export interface CaseNode extends Span {
  readonly kind: "case";
  readonly branches: readonly { readonly when: ExpressionNode; readonly then: ExpressionNode }[];
  readonly otherwise: ExpressionNode | undefined;
}

export interface InNode extends Span {
  readonly kind: "in";
  readonly operand: ExpressionNode;
  readonly set: ParameterNode | SubqueryNode | { readonly kind: "values"; readonly values: readonly ExpressionNode[] };
}

export interface SubqueryNode extends Span {
  readonly kind: "subquery";
  readonly select: SelectNode;
}

export type ExpressionNode =
  | PathNode
  | LiteralNode
  | ParameterNode
  | CallNode
  | CaseNode
  | InNode
  | SubqueryNode
  | (Span &
      (
        | { readonly kind: "and" | "or"; readonly operands: readonly ExpressionNode[] }
        | { readonly kind: "not" | "negate" | "isNull" | "isEmpty"; readonly operand: ExpressionNode }
        | {
            readonly kind: "compare";
            readonly operator: Comparison;
            readonly left: ExpressionNode;
            readonly right: ExpressionNode;
          }
        | {
            readonly kind: "arithmetic";
            readonly operator: Arithmetic;
            readonly left: ExpressionNode;
            readonly right: ExpressionNode;
          }
        | {
            readonly kind: "like";
            readonly operand: ExpressionNode;
            readonly pattern: ExpressionNode;
            readonly escape: LiteralNode | ParameterNode | undefined;
          }
        | { readonly kind: "memberOf"; readonly operand: ExpressionNode; readonly collection: ExpressionNode }
        | { readonly kind: "exists"; readonly select: SelectNode }
      ));

export interface SourceNode {
  /** `root` is an element of the comma-separated from list. */
  readonly join: "root" | "inner" | "left";
  /** One step names an entity; more follow a relation. */
  readonly target: PathNode;
  readonly alias: Name | undefined;
  readonly on: ExpressionNode | undefined;
}

export interface OrderNode {
  readonly expression: ExpressionNode;
  readonly descending: boolean;
  readonly nulls: "first" | "last" | undefined;
}

export interface SelectItemNode {
  readonly expression: ExpressionNode;
  readonly alias: Name | undefined;
}

export interface SelectNode {
  readonly distinct: boolean;
  /** Empty when the text starts with `from`. */
  readonly items: readonly SelectItemNode[];
  readonly sources: readonly SourceNode[];
  readonly where: ExpressionNode | undefined;
  readonly groupBy: readonly ExpressionNode[];
  readonly having: ExpressionNode | undefined;
  readonly orderBy: readonly OrderNode[];
}

export interface AssignmentNode {
  readonly target: PathNode;
  readonly value: ExpressionNode;
}

export interface UpdateNode {
  readonly source: SourceNode;
  readonly assignments: readonly AssignmentNode[];
  readonly where: ExpressionNode | undefined;
}

/** What `createQuery` takes: a condition, an order, or both. */
export interface RestrictionNode {
  readonly where: ExpressionNode | undefined;
  readonly orderBy: readonly OrderNode[];
}
