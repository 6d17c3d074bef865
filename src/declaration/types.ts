import type { FieldSchema } from "./standard-schema";

/** A TO class. toman calls its constructor with no arguments. */
export type TOClass<T extends object = object> = new () => T;

/** The fragments of a TO class. A subclass inherits each one that it does not restate. */
export interface TOFragments {
  /** The query that fills the fields: `select p.id, p.name from Photo p`. */
  read?: string;
  /** The condition that picks one TO: `p.id = :photoId`. Without it the TO can only be listed. */
  id?: string;
  /** The update that saves the TO: `update Photo p set p.name = :photoName`. Without it the TO is read-only. */
  write?: string;
  /**
   * True goes through the entity: a write stores what `save()` or `remove()` would, with its initialisers, listeners and
   * subscribers, and `@AfterLoad` runs before `@Prop` fields are read. False takes the fast path, and does not warn of it.
   */
  listeners?: boolean;
  /**
   * Subclasses that read the entity's single-table children: `() => [CardTO, TransferTO]`. Each row becomes the most
   * specific one that reads its entity. It is not inherited.
   */
  subtypes?: () => readonly unknown[];
}

/** Converts between an entity's value and the TO's, in the shape of TypeORM's `ValueTransformer`. */
export interface FieldTransformer {
  /** From the entity's value to the TO's. */
  from(value: unknown): unknown;
  /** From the TO's value to the entity's. */
  to(value: unknown): unknown;
}

/** As in `@Prop({ default: "none" })` or `@Index(1, { schema: z.email() })`. */
export interface FieldOptions {
  /** Stands in for null. A function is called for each TO. */
  default?: unknown;
  /** Converts between the entity's value and the field's: `{ from: String, to: Number }`. */
  transformer?: FieldTransformer;
  /** The field's own rule, such as `z.email()`. `fromJSON` applies it to a value that is not null, and keeps its result. */
  schema?: FieldSchema;
}

/** As in `@Ref(() => PhotoTO, { path: "a.photos", orderBy: "p.views desc", limit: 3 })`. */
export interface RefOptions {
  /** The relation to follow, from an alias of the read fragment: `a.photos`. */
  path: string;
  /** A condition over the aliases of the nested class: `p.featured = true`. */
  where?: string;
  /** An order over the aliases of the nested class: `p.views desc`. */
  orderBy?: string;
  /** The most nested TOs for each parent. */
  limit?: number;
  /**
   * The nested TOs belong to their parent. Where `write` assigns the field, each is inserted or updated through its own
   * class, and one that is left out is deleted. Otherwise assigning the field changes only which rows are linked.
   */
  owned?: boolean;
}

/** Works as a standard class decorator, a legacy one, and a plain call. */
export type TOClassDecorator = (
  target: abstract new (...args: never) => object,
  context?: ClassDecoratorContext,
) => void;

/** Works as a standard decorator, a legacy one, and a plain call with a prototype and a name. */
export interface TOFieldDecorator {
  (prototype: object, name: string, descriptor?: PropertyDescriptor): void;
  (
    target: unknown,
    context: { readonly kind: "field" | "setter" | "getter" | "accessor"; readonly name: string | symbol },
  ): void;
}

/** What one field decorator recorded. */
export type Binding =
  | { readonly kind: "index"; readonly index: number; readonly options: FieldOptions }
  | { readonly kind: "prop"; readonly path: string | undefined; readonly options: FieldOptions }
  | { readonly kind: "expr"; readonly expression: string; readonly options: FieldOptions }
  | { readonly kind: "ref"; readonly target: () => unknown; readonly options: Partial<RefOptions> };

export interface FieldDeclaration {
  readonly name: string;
  /** The class whose decorators these are. */
  readonly owner: object;
  readonly bindings: readonly Binding[];
}

export interface Declaration {
  readonly fragments: { [K in keyof TOFragments]?: { readonly text: string; readonly owner: object } };
  readonly fields: readonly FieldDeclaration[];
}
