import type { DtoTemplate } from "toman";

/** Writes a read-only interface for each DTO, for a client that should not import the classes. */
const interfaces: DtoTemplate = ({ name, fields, imports }) => {
  const nested = new Set(fields.flatMap(({ ref }) => ref?.dto ?? []));
  const isUsed = (type: string): boolean => fields.some((field) => field.type.split(/\W+/).includes(type));
  // These files lie one folder down. A nested DTO's interface lies beside them, under the DTO's own name.
  const importLines = imports
    .filter(({ as }) => isUsed(as))
    .map(({ name, as, from }) => {
      const path = from.startsWith(".") && !nested.has(as) ? `../${from.replace(/^\.\//, "")}` : from;
      return `import type { ${name === as ? name : `${name} as ${as}`} } from "${path}";\n`;
    });
  const members = fields.map(
    (field) => `  readonly ${field.name}${field.kind === "extra" ? "?" : ""}: ${field.type};\n`,
  );
  const content = [importLines.join(""), `export interface ${name} {\n${members.join("")}}\n`]
    .filter(Boolean)
    .join("\n");
  return [{ path: `interfaces/${name}.ts`, content }];
};

export default interfaces;
