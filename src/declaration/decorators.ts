import { TODefinitionError } from "../errors/errors";
import { recordBinding, recordFragments } from "./registry";
import type { Binding, FieldOptions, RefOptions, TOClassDecorator, TOFieldDecorator, TOFragments } from "./types";

interface StandardContext {
  readonly name: string | symbol;
  readonly static?: boolean;
  readonly private?: boolean;
  readonly metadata?: object;
}

function fieldDecorator(binding: Binding): TOFieldDecorator {
  return (target: unknown, nameOrContext: string | symbol | StandardContext): void => {
    const context: StandardContext =
      typeof nameOrContext === "object"
        ? nameOrContext
        : { name: nameOrContext, static: typeof target === "function", metadata: (target as object).constructor };
    const { name, metadata } = context;
    if (typeof name !== "string" || name === "__proto__" || context.static || context.private) {
      throw new TODefinitionError(
        `Cannot bind ${String(name)}: a TO field must be a public instance field or setter. In a plain call, pass the class's prototype.`,
      );
    }
    if (!metadata) {
      throw new TODefinitionError(
        `Cannot bind ${name}: standard decorators need decorator metadata. Use TypeScript 5.2 or later.`,
      );
    }
    recordBinding(metadata, name, binding);
  };
}

/**
 * Declares how a class is read, found and written.
 *
 * ```ts
 * \@TO({
 *   id: "p.id = :id",
 *   read: "select p.id, p.name from Photo p",
 *   write: "update Photo p set p.name = :name",
 * })
 * ```
 */
export function TO(fragments: TOFragments): TOClassDecorator {
  return (target) => recordFragments(target, fragments);
}

/** Fills a field from the nth element of the select list, counted from 0. */
export function Index(index: number, options: FieldOptions = {}): TOFieldDecorator {
  return fieldDecorator({ kind: "index", index, options });
}

/**
 * Fills a field from a property or getter of the selected entity. Without a path the field's own
 * name is used, flattened if need be: `albumName` reads `album.name`.
 */
export function Prop(options?: FieldOptions): TOFieldDecorator;
export function Prop(path: string | undefined, options?: FieldOptions): TOFieldDecorator;
export function Prop(path?: string | FieldOptions, options: FieldOptions = {}): TOFieldDecorator {
  return fieldDecorator(
    typeof path === "object"
      ? { kind: "prop", path: undefined, options: path ?? options }
      : { kind: "prop", path, options },
  );
}

/** Fills a field from an expression over the read fragment's aliases: `@Expr("size(a.photos)")`. */
export function Expr(expression: string, options: FieldOptions = {}): TOFieldDecorator {
  return fieldDecorator({ kind: "expr", expression, options });
}

/**
 * Fills a field with a nested TO, or an array of them, along a relation:
 * `@Ref(() => PhotoTO, { path: "a.photos" })`. With no options, and beside `@Index`, `@Prop` or
 * `@Expr`, that value is the key for the nested class's `id` fragment.
 */
export function Ref(target: () => unknown, options?: RefOptions): TOFieldDecorator {
  return fieldDecorator({ kind: "ref", target, options: options ?? {} });
}
