import { basename, extname, join, resolve } from "node:path";
import { Misuse, printFindings, type Finding } from "../outcome";
import { isFile, openProject, type Project, type Setting } from "../project/project";
import { DEFAULT_INDENT, readConfig } from "./config";
import { DecoratedEntities } from "./decorated";
import { isClassName, type DtoEntry, type Request } from "./entries";
import { printEnum } from "./enums";
import { isModulePackage } from "./imports";
import { buildDtos, type Built } from "./model";
import { contentOf, decoratorOrigin, finish, planOutput, yamlOrigin, type Origin } from "./output";
import { printFamily, supportOf } from "./print-class";
import { printSupport } from "./support-module";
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
  if (more.length > 0 || (file === undefined ? (entity ?? out) === undefined : entity !== undefined))
    throw new Misuse(
      "generate takes one YAML file, or --entity <Entity>, or --out <folder> for the entities that have @GenerateTO.",
    );
  if (entity !== undefined)
    return fromEntity(await openProject(setting), entity, name ?? `${entity}TO`, resolve(out ?? "."), check);
  if (file === undefined) {
    if (name !== undefined) throw new Misuse("--name goes with --entity. @GenerateTO says the name itself.");
    return fromDecorators(await openProject(setting), resolve(setting.dataSource), resolve(out!), check);
  }
  if (name !== undefined || out !== undefined)
    throw new Misuse("--name and --out go with --entity. A YAML file says both itself.");
  if (!isFile(file)) throw new Misuse(`There is no file ${file}.`);
  return fromYaml(await openProject(setting), new YamlFile(resolve(file)), check);
}

function requestFor(dtos: readonly DtoEntry[], outputDirectory: string): Request {
  return { version: 2, outputDirectory, valueTypes: [], dtos };
}

/** The text of each file, by its path. */
function filesOf(
  { modules }: Project,
  { families, enums }: Built,
  { directory, source, header }: Origin,
  indent: string,
): Map<string, string> {
  const hidesRefTypes = Boolean(modules.compilerInUse?.options.emitDecoratorMetadata) && isModulePackage(directory);
  const pathOf = (name: string): string => join(directory, `${name}.ts`);
  // Named after its source, because several may share the directory.
  const supportFile = pathOf(`${basename(source, extname(source)).replace(/[^\p{L}\d.]+/gu, "-")}-support`);
  const files = new Map(enums.map((one) => [pathOf(one.name), printEnum(one, indent)]));
  for (const family of families) {
    const [root, ...others] = family.dtos.map(({ model }) => pathOf(model.name));
    files.set(root!, printFamily(family, { indent, hidesRefTypes }, supportFile));
    for (const file of others)
      files.set(file, `export { ${basename(file, ".ts")} } from "${family.imports.specifierOf(root!)}";\n`);
  }
  if (families.some((family) => supportOf(family).length > 0)) files.set(supportFile, printSupport(indent));
  return new Map([...files].map(([file, text]) => [file, header ? `${header}\n${text}` : text]));
}

function hasErrors(findings: readonly Finding[]): boolean {
  return findings.some(({ severity }) => severity === "error");
}

/** Gives the exit status. */
function conclude(
  findings: readonly Finding[],
  origin: Origin,
  classes: ReadonlyMap<string, string>,
  others: ReadonlyMap<string, string>,
  checkOnly: boolean,
): number {
  if (hasErrors(printFindings(findings))) {
    console.log("Nothing was written.");
    return 1;
  }
  const { changes, foreign } = planOutput(origin, classes, others);
  return finish(changes, foreign, checkOnly);
}

/** The class is the user's to edit, so it has no mark, and is never written over. */
function fromEntity(project: Project, entity: string, name: string, directory: string, checkOnly: boolean): number {
  if (!isClassName(name)) throw new Misuse(`"${name}" cannot be a class's name.`);
  const entry: DtoEntry = { name: { text: name, offset: 0 }, domain: { text: entity, offset: 0 }, properties: [] };
  const built = buildDtos(project, requestFor([entry], directory), (_, message) => {
    throw new Misuse(message);
  });
  const file = join(directory, `${name}.ts`);
  const content = filesOf(project, built!, { directory, source: "", header: "" }, DEFAULT_INDENT).get(file)!;
  const present = contentOf(file);
  return finish(
    new Map(present === undefined ? [[file, content]] : []),
    present === undefined || present === content ? [] : [file],
    checkOnly,
  );
}

function fromDecorators(project: Project, dataSource: string, directory: string, checkOnly: boolean): number {
  const { entries, findings, report } = new DecoratedEntities(project, dataSource);
  const origin = decoratorOrigin(directory, dataSource);
  // When the last decorator goes, its class has still to be removed.
  if (entries.length + findings.length === 0 && planOutput(origin, new Map(), new Map()).changes.size === 0)
    throw new Misuse(
      'No entity has @GenerateTO. Import it from "toman/decorators" and add it, or name a YAML file or --entity.',
    );
  const built = buildDtos(project, requestFor(entries, directory), report);
  return conclude(
    findings,
    origin,
    built ? filesOf(project, built, origin, DEFAULT_INDENT) : new Map(),
    new Map(),
    checkOnly,
  );
}

async function fromYaml(project: Project, yaml: YamlFile, checkOnly: boolean): Promise<number> {
  const config = readConfig(yaml);
  const { outputDirectory: directory, indent, template } = config;
  const origin = yamlOrigin(directory, yaml.file);
  const built = buildDtos(project, config, yaml.report.bind(yaml)) ?? { families: [], enums: [] };
  const classes = filesOf(project, built, origin, indent);
  const models = built.families.flatMap(({ dtos }) => dtos.map(({ model }) => model));
  const others =
    template && !hasErrors(yaml.findings)
      ? await runTemplate(project, template.file, models, directory, classes)
      : new Map<string, string>();
  if (typeof others === "string") yaml.report(template!.offset, others);
  return conclude(yaml.findings, origin, classes, typeof others === "string" ? new Map() : others, checkOnly);
}
