import { mismatch, Mismatch } from "../errors/mismatch";
import { LIMITS } from "../support/limits";
import { getOrCreate, tagOf } from "../support/objects";

// A form is flat text. Its keys are made into a tree here, and each field then says what it expects of its branch.

type Entries = Iterable<readonly [string, unknown]>;

/** How a field takes a form's text. Under `value`, which is for numbers, dates and the like, no text is null. */
export type FormShape = "text" | "value" | "boolean" | "list" | "json";

/** By tag, because runtimes and frameworks bring classes of their own. */
export function isForm(value: unknown): value is Entries {
  return ["FormData", "URLSearchParams"].includes(tagOf(value)) && Symbol.iterator in (value as object);
}

/** The steps of `lines[0].name`, `lines[0][name]` or `lines.0.name`. `tags[]` ends in an empty one. */
function stepsOf(key: string): string[] {
  return key.split(/[.[]/, LIMITS.bodyDepth + 1).map((step) => (step.endsWith("]") ? step.slice(0, -1) : step));
}

/** What a form holds under one key, and under the keys that extend it. */
export class FormNode {
  private readonly values: unknown[] = [];
  private children: Map<string, FormNode> | undefined;

  static of(form: Entries): FormNode {
    const root = new FormNode();
    let parts = 0;
    for (const [key, value] of form) {
      const steps = stepsOf(key);
      if (steps.length > LIMITS.bodyDepth) throw new Mismatch(`a form's key may nest ${LIMITS.bodyDepth} deep`);
      if ((parts += steps.length) > LIMITS.formKeyParts)
        throw new Mismatch(`a form's keys may have ${LIMITS.formKeyParts} parts in all`);
      if (key === "" || isUnchosenFile(value)) continue;
      let node = root;
      for (const step of steps)
        node = getOrCreate((node.children ??= new Map<string, FormNode>()), step, () => new FormNode());
      node.values.push(value);
    }
    return root;
  }

  /** A form cannot say null or an empty list, so a key with no text stands for them. */
  get isBlank(): boolean {
    return !this.children && this.values.length === 1 && this.values[0] === "";
  }

  get names(): Iterable<string> {
    return this.children?.keys() ?? [];
  }

  member(name: string): FormNode | undefined {
    return this.children?.get(name);
  }

  requireMembers(): this {
    return this.values.length === 0 ? this : mismatch("keys for its fields, such as owner[name]", this.values[0]);
  }

  /** From repeated keys, `key[]` or `key[0]`. Positions give only the order, so a gap costs nothing. */
  items(): FormNode[] {
    if (this.isBlank) return [];
    const { values, children } = this;
    if (!children) return values.map((value) => FormNode.holding(value));
    const appended = children.get("");
    if (values.length === 0 && children.size === 1 && appended && !appended.children) return appended.items();
    if (values.length > 0 || !this.isList || appended)
      throw new Mismatch("expected a list: a repeated key, or keys with positions such as [0]");
    return [...children].sort(([a], [b]) => Number(a) - Number(b)).map(([, item]) => item);
  }

  /** The value that a JSON body would have here. */
  read(shape: FormShape): unknown {
    if (shape === "list") return this.items().map((item) => item.structure());
    if (this.children) return this.structure();
    // A hidden input gives a checkbox its value for when it is not ticked, and comes before it.
    const text = textOf(shape === "boolean" ? this.values.at(-1) : this.only());
    if (shape === "text") return text;
    if (text === "") return null;
    if (shape === "boolean" && (text === "on" || text === "off")) return text === "on";
    return shape === "json" ? parseJson(text) : text;
  }

  private static holding(value: unknown): FormNode {
    const node = new FormNode();
    node.values.push(value);
    return node;
  }

  private get isList(): boolean {
    return [...this.children!.keys()].every((step) => /^\d{0,15}$/.test(step));
  }

  private only(): unknown {
    const { values } = this;
    if (values.every((value) => value === values[0])) return values[0];
    throw new Mismatch(`expected one value, but got ${values.length}`);
  }

  /** Nothing tells the types inside a structure, so its values stay text. */
  private structure(): unknown {
    if (!this.children) return this.values.length === 1 ? textOf(this.values[0]) : this.values.map(textOf);
    if (this.isList) return this.items().map((item) => item.structure());
    this.requireMembers();
    return Object.fromEntries([...this.children].map(([name, member]) => [name, member.structure()]));
  }
}

/** What a browser sends for a file input that was left alone. */
function isUnchosenFile(value: unknown): boolean {
  return typeof value === "object" && (value as File).size === 0 && (value as File).name === "";
}

function textOf(value: unknown): string {
  if (typeof value === "string") return value;
  throw new Mismatch("expected text, but got a file: take it out of the form, and set the field to its bytes");
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return mismatch("JSON text", text);
  }
}
