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
 * - `@TO({ read: "from Photo p" })` can be listed.
 * - `@TO({ read: "from Photo p", id: "p.id = :id" })` can be found too.
 * - `@TO({ read: "from Photo p", id: "p.id = :id", write: "update Photo p set p.name = :name" })` can be saved too.
 */
export function TO(fragments: TOFragments): TOClassDecorator {
  return (target) => recordFragments(target, fragments);
}

/**
 * Fills a field from the nth element of the select list, counted from 0. Under `select p.id, p.name from Photo p`:
 *
 * - `@Index(1) name!: string` reads `p.name`.
 */
export function Index(index: number, options: FieldOptions = {}): TOFieldDecorator {
  return fieldDecorator({ kind: "index", index, options });
}

/**
 * Fills a field from the selected entity's property or getter of the same name, flattened if need be.
 *
 * - `@Prop() name!: string` reads `name`.
 * - `@Prop({ default: "none" }) albumName!: string` reads `album.name`, with "none" for null.
 */
export function Prop(options?: FieldOptions): TOFieldDecorator;
/**
 * Fills a field along a path from the selected entity.
 *
 * - `@Prop("album.owner.login") owner!: string | null` is null where there is no album.
 * - `@Prop("tags.id") tagIds!: number[]` goes through a collection, and so is an array.
 */
export function Prop(path: string | undefined, options?: FieldOptions): TOFieldDecorator;
export function Prop(path?: string | FieldOptions, options: FieldOptions = {}): TOFieldDecorator {
  return fieldDecorator(
    typeof path === "object"
      ? { kind: "prop", path: undefined, options: path ?? options }
      : { kind: "prop", path, options },
  );
}

/**
 * Fills a field from an expression over the read fragment's aliases. The database computes it.
 *
 * - `@Expr("size(p.tags)") tagCount!: number`
 * - `@Expr("p.views > 100") popular!: boolean`
 */
export function Expr(expression: string, options: FieldOptions = {}): TOFieldDecorator {
  return fieldDecorator({ kind: "expr", expression, options });
}

/**
 * Fills a field with a nested TO, or an array of them, in one more statement for all the rows.
 *
 * - `@Ref(() => PhotoTO, { path: "a.photos" }) photos!: PhotoTO[]` follows a relation.
 * - `@Ref(() => PhotoTO) cover!: PhotoTO | null`, beside `@Prop("coverId")`, finds the TO with that id.
 */
export function Ref(target: () => unknown, options?: RefOptions): TOFieldDecorator {
  return fieldDecorator({ kind: "ref", target, options: options ?? {} });
}
