import type TS from "typescript";
import { Misuse, positionIn, shown, startOf } from "../outcome";
import type { LoadedTypeScript } from "./typescript";

const NO_INPUTS = [18002, 18003];
const UNKNOWN_OPTION = [5023, 5025];
const UNKNOWN_VALUE = 6046;

const DEFAULTS = { strict: true, module: "preserve", experimentalDecorators: true, emitDecoratorMetadata: true };

export function readConfig({ ts, standsIn }: LoadedTypeScript, file: string | undefined): TS.ParsedCommandLine {
  if (!file) return ts.parseJsonConfigFileContent({ compilerOptions: DEFAULTS }, ts.sys, process.cwd());
  const describe = ({ messageText }: TS.Diagnostic): string => ts.flattenDiagnosticMessageText(messageText, "\n");
  const onUnRecoverableConfigFileDiagnostic = (fault: TS.Diagnostic): never => {
    throw new Misuse(describe(fault), startOf(file));
  };
  const parsed = ts.getParsedCommandLineOfConfigFile(file, {}, { ...ts.sys, onUnRecoverableConfigFileDiagnostic })!;
  const harmless = standsIn ? [...NO_INPUTS, ...UNKNOWN_OPTION, UNKNOWN_VALUE] : NO_INPUTS;
  const fault = parsed.errors.find(({ code }) => !harmless.includes(code));
  if (fault) {
    const position = fault.file && positionIn(fault.file.fileName, fault.file.text, fault.start ?? 0, fault.length);
    throw new Misuse(`${shown(file)}: ${describe(fault)}`, position ?? startOf(file));
  }
  if (parsed.fileNames.length === 0 && parsed.projectReferences)
    throw new Misuse(`${shown(file)} only refers to other projects. Name the right one with --project.`);

  // A value that this compiler does not know, such as "es2026", is newer than all that it does.
  const isNewer = (option: string): boolean =>
    parsed.errors.some((error) => error.code === UNKNOWN_VALUE && describe(error).includes(`'--${option}'`));
  const { options } = parsed;
  if (isNewer("target")) options.target ??= ts.ScriptTarget.ESNext;
  if (isNewer("module")) options.module ??= ts.ModuleKind.NodeNext;
  if (isNewer("lib")) options.lib = [...(options.lib ?? []), "lib.esnext.d.ts"];
  return parsed;
}
