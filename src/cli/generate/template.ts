import { resolve } from "node:path";
import { messageOf } from "../../errors/describe";
import { shown } from "../outcome";
import type { Project } from "../project/project";
import type { DtoModel, DtoTemplate, GeneratedFile } from "./template-types";

function isFile(value: unknown): value is GeneratedFile {
  const { path, content } = (value ?? {}) as Partial<GeneratedFile>;
  return typeof path === "string" && path !== "" && typeof content === "string";
}

/** The template's files by their full paths, or what went wrong. */
export async function runTemplate(
  { modules }: Project,
  file: string,
  models: readonly DtoModel[],
  directory: string,
  taken: ReadonlyMap<string, unknown>,
): Promise<Map<string, string> | string> {
  const files = new Map<string, string>();
  try {
    const exports = await modules.load(file);
    // CommonJS may export the function itself, or have it under `default` twice over.
    const template = [exports, exports.default, (exports.default as typeof exports | undefined)?.default].find(
      (value) => typeof value === "function",
    );
    if (!template) return `${shown(file)} must have a function as its default export.`;
    for (const model of models) {
      for (const result of [(await (template as DtoTemplate)(structuredClone(model))) ?? []].flat()) {
        if (!isFile(result)) return `For ${model.name}, the template must return an array of { path, content }.`;
        const path = resolve(directory, result.path);
        if (taken.has(path) || (files.get(path) ?? result.content) !== result.content)
          return `For ${model.name}, the template gives ${shown(path)}, which is generated already.`;
        files.set(path, result.content);
      }
    }
  } catch (error) {
    return `The template ${shown(file)} failed: ${messageOf(error)}`;
  }
  return files;
}
