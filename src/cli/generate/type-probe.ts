import type TS from "typescript";
import type { Project } from "../project/project";
import { importLines, Imports, UnknownType, type Generated } from "./imports";

/** Has the compiler read the types that the entries name, in a file that is never written. */
export class TypeProbe {
  private file: string | undefined;

  constructor(
    private readonly project: Project,
    private readonly generated: Generated,
    private readonly texts: readonly string[],
  ) {}

  /** The first call makes a new program, so ask for this type before any that it is to be compared with. */
  typeOf(text: string): TS.Type {
    const { compiler } = this.project.modules;
    this.file ??= compiler.addSource(this.generated.directory, this.source());
    const aliases = compiler.sourceOf(this.file).statements.filter(compiler.ts.isTypeAliasDeclaration);
    return compiler.checker.getTypeFromTypeNode(aliases[this.texts.indexOf(text)]!.type);
  }

  private source(): string {
    const { names, enums } = this.generated;
    const imports = new Imports(this.project, this.generated);
    const aliases = this.texts.map((text, i) => {
      try {
        return `export type __${i} = ${imports.written(text)};`;
      } catch (error) {
        // It is reported at its own field.
        if (error instanceof UnknownType) return `export type __${i} = unknown;`;
        throw error;
      }
    });
    // The generated files may be missing or stale.
    const standIns = names.map((name) => {
      const values = enums.find((one) => one.name === name)?.members.map(([, value]) => JSON.stringify(value));
      return `type ${name} = ${values?.join(" | ") || "any"};`;
    });
    const foreign = imports.list.filter(({ as }) => !names.includes(as));
    return [...importLines(foreign, new Set()), ...aliases, ...standIns].join("\n");
  }
}
