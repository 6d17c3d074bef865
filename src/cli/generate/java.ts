// What a file that was written for dtonator may hold, and TypeScript has no use for.

const PACKAGE = "It names a Java package.";
const TESSELL = "It is for Tessell, a Java library. For further files, see config.template.";

/** Each key, with what stands in its place. */
export const JAVA_SETTINGS = new Map([
  ["dtoPackage", `${PACKAGE} outputDirectory says where the classes go.`],
  ["domainPackage", `${PACKAGE} The entities are those of the data source.`],
  ["mapperPackage", `${PACKAGE} TOManager does the mapper's work.`],
  ["modelPackage", TESSELL],
  ["modelBaseClass", TESSELL],
  ["modelTypes", TESSELL],
  ["sourceDirectory", "The sources are those of the tsconfig."],
  ["pruneOldFiles", "It chooses among Java packages. A generated file is always removed with its entry."],
]);

export const JAVA_KEYS = new Map([
  ["publicConstructor", "A generated class always has a public constructor."],
  ["tessellModel", TESSELL],
  ["annotations", "To add decorators, extend the generated class."],
  ["forceMapperMethods", 'To pass a field through code of your own, write "name type using converter".'],
]);

export const JAVA_TYPES = new Map(
  Object.entries({
    String: "string",
    Boolean: "boolean",
    Integer: "number",
    Long: "number",
    Double: "number",
    List: "Array",
    ArrayList: "Array",
  }),
);

/** The message for a name that was not found, where a package in it is the likely cause. */
export function packageAdvice(text: string): string | undefined {
  const [whole, name] = /\b(?:[a-z]\w*\.){2,}([A-Z]\w*)/.exec(text) ?? [];
  if (!whole) return undefined;
  return whole.startsWith("java.") && !JAVA_TYPES.has(name!)
    ? `Only Java has ${whole}. Remove it.`
    : `Only Java needs the package in "${whole}". Write ${name}.`;
}
