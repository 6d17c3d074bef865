import { join, resolve } from "node:path";
import { Misuse, printFindings } from "../outcome";
import { isFile, openProject, type Project, type Setting } from "../project/project";
import { DEFAULT_INDENT, isClassName, readConfig, type DtoEntry } from "./config";
import { isModulePackage } from "./imports";
import { buildDtos } from "./model";
import { contentOf, finish, headerFor, planOutput } from "./output";
import { printClass, type Style } from "./print-class";
import { runTemplate } from "./template";
import { YamlFile } from "./yaml-file";

interface Options {
  readonly check?: boolean | undefined;
  readonly entity?: string | undefined;
  readonly name?: string | undefined;
  readonly out?: string | undefined;
}

export async function generate(
  setting: Setting,
  [file, ...more]: readonly string[],
  options: Options,
): Promise<number> {
  const { entity, name, out, check = false } = options;
  if (more.length > 0 || (file === undefined) === (entity === undefined))
    throw new Misuse("generate takes one YAML file, or --entity <Entity>.");
  if (entity !== undefined)
    return fromEntity(await openProject(setting), entity, name ?? `${entity}TO`, resolve(out ?? "."), check);
  if (name !== undefined || out !== undefined)
    throw new Misuse("--name and --out go with --entity. A YAML file says both itself.");
  if (!isFile(file!)) throw new Misuse(`There is no file ${file}.`);
  return fromYaml(await openProject(setting), new YamlFile(resolve(file!)), check);
}

function styleFor({ modules }: Project, directory: string, indent: string): Style {
  return {
    indent,
    hidesRefTypes: Boolean(modules.compilerInUse?.options.emitDecoratorMetadata) && isModulePackage(directory),
  };
}

/** The class is the user's to edit, so it has no mark, and is never written over. */
function fromEntity(project: Project, entity: string, name: string, directory: string, checkOnly: boolean): number {
  if (!isClassName(name)) throw new Misuse(`"${name}" cannot be a class's name.`);
  const entry: DtoEntry = {
    name: { text: name, offset: 0 },
    domain: { text: entity, offset: 0 },
    properties: [],
    interfaces: [],
    beanMethods: false,
  };
  const [dto] = buildDtos(project, [entry], directory, (_, message) => {
    throw new Misuse(message);
  });
  const file = join(directory, `${name}.ts`);
  const content = printClass(dto!, styleFor(project, directory, DEFAULT_INDENT));
  const present = contentOf(file);
  return finish(
    new Map(present === undefined ? [[file, content]] : []),
    present === undefined || present === content ? [] : [file],
    checkOnly,
  );
}

async function fromYaml(project: Project, yaml: YamlFile, checkOnly: boolean): Promise<number> {
  const { outputDirectory: directory, indent, template, dtos: entries } = readConfig(yaml);
  // A name in a type may be exported by any file of the project.
  const namesTypes = entries.some(
    ({ interfaces, properties }) =>
      interfaces.length > 0 || properties.some(({ type }) => /[A-Z]/.test(type?.replace(/\bDate\b/, "") ?? "")),
  );
  if (namesTypes) project.modules.compiler.include(project.modules.compiler.projectFiles);
  const dtos = buildDtos(project, entries, directory, (offset, message) => yaml.report(offset, message));

  const style = styleFor(project, directory, indent);
  const classes = new Map(
    dtos.map((dto) => [
      join(directory, `${dto.model.name}.ts`),
      `${headerFor(directory, yaml.file)}\n${printClass(dto, style)}`,
    ]),
  );
  const models = dtos.map(({ model }) => model);
  const others =
    template && yaml.findings.length === 0
      ? await runTemplate(project, template.file, models, directory, classes)
      : new Map<string, string>();
  if (typeof others === "string") yaml.report(template!.offset, others);
  if (typeof others === "string" || yaml.findings.length > 0) {
    printFindings(yaml.findings);
    console.log("Nothing was written.");
    return 1;
  }
  const { changes, foreign } = planOutput(directory, yaml.file, classes, others);
  return finish(changes, foreign, checkOnly);
}
