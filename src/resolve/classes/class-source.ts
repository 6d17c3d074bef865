import { declarationOf } from "../../declaration/registry";
import type { Declaration, FieldDeclaration, TOClass } from "../../declaration/types";
import { describeValue, messageOf } from "../../errors/describe";
import { definitionError } from "../../errors/faults";
import { suggest } from "../../errors/suggest";
import type { Fragment } from "../../language/fragment";
import { isArray } from "../../support/objects";

const OPTIONS = ["read", "id", "write", "listeners", "subtypes"];

type FragmentName = "read" | "id" | "write";

/** A class's declaration, as fragments that errors can point into. */
export class ClassSource {
  readonly cls: TOClass;
  readonly name: string;
  readonly fields: readonly FieldDeclaration[];
  private readonly fragments: Declaration["fragments"];

  constructor(cls: unknown) {
    if (typeof cls !== "function") {
      throw definitionError({
        message: `Expected a TO class, but got ${describeValue(cls)}. If it is imported, look for an import cycle.`,
      });
    }
    this.cls = cls as TOClass;
    this.name = cls.name || "(anonymous class)";
    ({ fragments: this.fragments, fields: this.fields } = declarationOf(cls));
  }

  /** Undefined where the class does not say. */
  get listeners(): boolean | undefined {
    const value: unknown = this.fragments.listeners?.text;
    if (value === undefined || typeof value === "boolean") return value;
    return this.fail(`listeners must be true or false, not ${describeValue(value)}.`);
  }

  /** Whether the class, or one that it extends, has subtypes. */
  get isPolymorphic(): boolean {
    return this.fragments.subtypes !== undefined;
  }

  /** The subtypes that the class itself names. */
  get subtypes(): ClassSource[] {
    const declared = this.fragments.subtypes;
    if (declared?.owner !== this.cls) return [];
    let classes: unknown;
    try {
      classes = (declared.text as unknown as () => unknown)();
    } catch (error) {
      this.fail(
        `subtypes takes a function that returns the classes, as in () => [CardTO]. Calling it failed: ${messageOf(error)}`,
      );
    }
    if (!isArray(classes))
      this.fail(
        `The function given to subtypes returned ${describeValue(classes)}, and must return an array of classes.`,
      );
    return classes.map((cls) => {
      const subtype = new ClassSource(cls);
      if (!(subtype.cls.prototype instanceof this.cls))
        this.fail(`The subtype ${subtype.name} must extend ${this.name}.`);
      return subtype;
    });
  }

  /** Refuses a class that cannot be read at all. */
  checkOutline(): void {
    for (const key of Object.keys(this.fragments)) {
      if (!OPTIONS.includes(key)) this.fail(`@TO has no option "${key}".${suggest(key, OPTIONS)}`);
    }
    void this.listeners;
    this.required("read", 'Put @TO({ read: "select ..." }) on the class.');
    if (this.fields.length === 0) {
      this.fail(
        'No field is bound. Put @Index(n), @Prop() or @Expr(...) on the fields, and check that Index is imported from "toman" and not from "typeorm".',
      );
    }
  }

  fragment(key: FragmentName): Fragment | undefined {
    const declared = this.fragments[key];
    if (!declared) return undefined;
    const { text, owner } = declared;
    if (typeof text !== "string") this.fail(`The ${key} fragment must be a string, not ${describeValue(text)}.`);
    return { text, label: `${this.name}.${key}`, site: { owner } };
  }

  required(key: FragmentName, advice: string): Fragment {
    return this.fragment(key) ?? this.fail(`There is no ${key} fragment. ${advice}`);
  }

  fieldFragment(field: FieldDeclaration, text: unknown, what: string): Fragment {
    if (typeof text !== "string") return this.fail(`${what} must be a string, not ${describeValue(text)}.`, field);
    return { text, label: `${this.name}.${field.name}`, site: { owner: field.owner, field: field.name } };
  }

  fail(message: string, field?: FieldDeclaration): never {
    throw definitionError({
      message: `${this.name}${field ? `.${field.name}` : ""}: ${message}`,
      site: field ? { owner: field.owner, field: field.name } : { owner: this.cls },
    });
  }
}
