import { requestsOf } from "../../declaration/generate-to";
import { describeValue } from "../../errors/describe";
import { suggest } from "../../errors/suggest";
import { isPlainObject } from "../../support/objects";
import type { Finding, Position } from "../outcome";
import { positionOfSite } from "../project/positions";
import type { Project } from "../project/project";
import {
  isClassName,
  isFieldName,
  propertyOf,
  type DtoEntry,
  type Located,
  type PropertyEntry,
  type Report,
} from "./entries";

const OPTIONS = ["name", "omit", "rename", "include"];

/** The entries that `@GenerateTO` asks for. An offset is an index into the places met in the entities' files. */
export class DecoratedEntities {
  readonly findings: Finding[] = [];
  readonly entries: DtoEntry[] = [];
  private readonly places: Position[] = [];

  constructor(
    private readonly project: Project,
    private readonly dataSourceFile: string,
  ) {
    const { entities, modules } = project;
    for (const cls of new Set<unknown>([...entities.map(({ target }) => target), ...modules.origins.keys()])) {
      const entity = entities.find(({ target }) => target === cls);
      for (const options of requestsOf(cls)) {
        const { name } = cls as { name: string };
        if (entity) this.add(cls as object, entity.name, options);
        else
          this.report(
            this.at(cls as object).offset,
            `${name} is no entity of the data source. List it there, or move @GenerateTO to an entity.`,
          );
      }
    }
  }

  readonly report: Report = (offset, message, severity = "error") => {
    this.findings.push({ ...this.places[offset]!, severity, message });
  };

  private at(owner: object, text = "GenerateTO"): Located {
    const position = positionOfSite(this.project.modules, { owner, text });
    return { text, offset: this.places.push(position ?? { file: this.dataSourceFile, line: 1, column: 1 }) - 1 };
  }

  private add(cls: object, entity: string, options: unknown): void {
    const refuse = (text: string | undefined, message: string): [] => {
      this.report(this.at(cls, text).offset, message);
      return [];
    };
    if (!isPlainObject(options))
      return void refuse(
        undefined,
        `@GenerateTO takes an object, as in { name: "${entity}TO" }, not ${describeValue(options)}.`,
      );
    const { name = `${entity}TO`, omit = [], rename = {}, include = [] } = options;
    for (const key of Object.keys(options))
      if (!OPTIONS.includes(key)) refuse(key, `@GenerateTO has no option "${key}".${suggest(key, OPTIONS)}`);
    if (typeof name !== "string" || !isClassName(name))
      return void refuse("name", `${describeValue(name)} cannot be a class's name. Write one such as "${entity}TO".`);

    const strings = (key: string, given: unknown): Located[] =>
      Array.isArray(given) && given.every((one) => typeof one === "string")
        ? given.map((text) => this.at(cls, text))
        : refuse(key, `${key} takes an array of names, not ${describeValue(given)}.`);
    const omitted = strings("omit", omit).map(({ text, offset }): PropertyEntry => ({
      kind: "exclude",
      name: text,
      offset,
    }));
    const pairs = isPlainObject(rename)
      ? Object.entries(rename)
      : refuse("rename", `rename takes { property: "field" }, not ${describeValue(rename)}.`);
    const renamed = pairs.flatMap(([path, field]): PropertyEntry[] => {
      if (typeof field !== "string" || !isFieldName(field))
        return refuse(path, `${describeValue(field)} cannot be a field's name. Write an identifier.`);
      if (omitted.some((one) => one.name === path))
        return refuse(path, `"${path}" is both renamed and left out. Keep one.`);
      return [{ kind: "field", name: field, path, offset: this.at(cls, path).offset }];
    });
    const included = strings("include", include).flatMap((item) => propertyOf(item, this.report) ?? []);
    const { offset } = this.at(cls, "name" in options ? name : undefined);
    this.entries.push({
      name: { text: name, offset },
      domain: { text: entity, offset },
      properties: [{ kind: "all", name: "*", offset }, ...omitted, ...renamed, ...included],
    });
  }
}
