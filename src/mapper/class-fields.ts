import { TODefinitionError } from "../errors/errors";
import { isCollection } from "./stores";

function prototypesOf(instance: object): object[] {
  const prototype = Object.getPrototypeOf(instance) as object | null;
  return prototype === null || Object.getPrototypeOf(prototype) === null ? [] : [prototype, ...prototypesOf(prototype)];
}

function givesCollection(instance: object, name: string): boolean {
  try {
    return isCollection(Reflect.get(instance, name));
  } catch {
    // It computes something from fields that are not filled yet.
    return false;
  }
}

/** The fields, setters and getter-only collections of a class. A name that starts with `_` is taken for private. */
export function fieldNamesOf(Class: new () => object): string[] {
  const instance = new Class();
  const prototypes = prototypesOf(instance);
  const own = Object.entries(instance).filter(([, value]) => typeof value !== "function");
  const accessors = prototypes.flatMap((prototype) =>
    Object.entries(Object.getOwnPropertyDescriptors(prototype)).flatMap(([name, descriptor]) =>
      descriptor.set || (descriptor.get && givesCollection(instance, name)) ? [name] : [],
    ),
  );

  // Without useDefineForClassFields a field with no initial value leaves no trace, and the rest become assignments.
  const constructors = prototypes
    .map(({ constructor }) => /\b(?:constructor|^function [\w$]*)\s*\([^]*?\)\s*\{[^]*/.exec(String(constructor))?.[0])
    .join();
  const isDeclared = ([name, value]: [string, unknown]): boolean =>
    value === undefined || ![" =", "="].some((equals) => constructors.includes(`this.${name}${equals}`));
  if (own.length > 0 ? !own.some(isDeclared) : accessors.length === 0)
    throw new TODefinitionError(
      `same(${Class.name}) cannot be sure to see every field of the class. Declare them as class fields and compile ` +
        `with useDefineForClassFields, the default from target ES2022, or list them: same("a", "b").`,
    );
  return [...own.map(([name]) => name), ...accessors].filter((name) => !name.startsWith("_"));
}
