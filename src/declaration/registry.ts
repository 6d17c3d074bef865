import type { Binding, Declaration, FieldDeclaration, TOClass, TOFragments } from "./types";

// Records live on the class under registered symbols, so every copy of toman in a process sees them.
const FRAGMENTS = Symbol.for("toman.fragments");
const FIELDS = Symbol.for("toman.fields");

// Standard field decorators reach their class only through `context.metadata`, which compilers
// create only where this symbol exists.
const METADATA = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for("Symbol.metadata"));

const LISTENER = Symbol.for("toman.onDeclare");

type Listening = { [LISTENER]?: (cls: object) => void };

/** Lets the command see classes that their module does not export. */
export function onDeclare(listener: (cls: object) => void): void {
  (globalThis as Listening)[LISTENER] = listener;
}

type FieldBindings = Map<string, Binding[]>;

function own<T>(holder: object | undefined, key: symbol): T | undefined {
  return holder && Object.hasOwn(holder, key) ? (holder as Record<symbol, T>)[key] : undefined;
}

function store<T>(holder: object, key: symbol, value: T): T {
  Object.defineProperty(holder, key, { value, configurable: true });
  return value;
}

export function recordFragments(cls: object, fragments: TOFragments): void {
  store(cls, FRAGMENTS, { ...fragments });
  (globalThis as Listening)[LISTENER]?.(cls);
}

/** `holder` is the class, or the metadata object that a standard decorator is given. */
export function recordBinding(holder: object, field: string, binding: Binding): void {
  const fields = own<FieldBindings>(holder, FIELDS) ?? store<FieldBindings>(holder, FIELDS, new Map());
  fields.set(field, [...(fields.get(field) ?? []), binding]);
}

/** Everything that a class declares or inherits. A restated field replaces its parent's. */
export function declarationOf(cls: object): Declaration {
  const lineage: object[] = [];
  for (let owner: unknown = cls; typeof owner === "function"; owner = Object.getPrototypeOf(owner)) {
    lineage.unshift(owner);
  }
  const fragments: Declaration["fragments"] = {};
  const fields = new Map<string, FieldDeclaration>();
  for (const owner of lineage) {
    for (const [key, text] of Object.entries(own<TOFragments>(owner, FRAGMENTS) ?? {})) {
      if (text !== undefined) fragments[key as keyof TOFragments] = { text: text as string, owner };
    }
    for (const holder of [own<object>(owner, METADATA), owner]) {
      for (const [name, bindings] of own<FieldBindings>(holder, FIELDS) ?? [])
        fields.set(name, { name, owner, bindings });
    }
  }
  return { fragments, fields: [...fields.values()] };
}

export function isProperty({ bindings }: FieldDeclaration): boolean {
  return bindings.some(({ kind }) => kind === "prop");
}

/** A class of toman's own, which the command does not hear of. Each field is a `@Prop` with the given path. */
export function internalClass(name: string, fragments: TOFragments, paths: Record<string, string>): TOClass {
  const cls = Object.defineProperty(class {}, "name", { value: name });
  store(cls, FRAGMENTS, fragments);
  for (const [field, path] of Object.entries(paths)) recordBinding(cls, field, { kind: "prop", path, options: {} });
  return cls;
}
