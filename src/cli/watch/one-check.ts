import { resolve } from "node:path";
import { messageOf } from "../../errors/describe";
import { examine, type CheckRequest } from "../check/check";
import type { Report } from "../check/report";
import { Halted, Misuse, startOf } from "../outcome";
import type { Modules } from "../project/modules";
import { modulesOf } from "../project/project";

// The process of one check under --watch. Modules cannot be unloaded, and TypeORM keeps every entity that it has seen.

export interface Answer {
  readonly tomanReport: Report;
  /** The user's files that the check read. */
  readonly files: readonly string[];
}

function filesRead(modules: Modules | undefined): string[] {
  const compiler = modules?.compilerInUse;
  const files = [
    ...Object.keys(require.cache),
    ...[...(modules?.origins.values() ?? [])].map(({ file }) => file),
    ...(compiler
      ? [...compiler.configFiles, ...compiler.program.getSourceFiles().map(({ fileName }) => fileName)]
      : []),
  ];
  const own = resolve(__dirname, "..", "..");
  return files
    .map((file) => resolve(file))
    .filter((file) => !file.startsWith(own) && !/[\\/]node_modules[\\/]/.test(file));
}

async function answer(request: CheckRequest): Promise<Answer> {
  let modules: Modules | undefined;
  const tomanReport = await (async () => examine(request, (modules = modulesOf(request.setting))))().catch(
    (error: unknown): Report => {
      const position = (error instanceof Misuse && error.position) || startOf(resolve(request.setting.dataSource));
      const findings =
        error instanceof Halted
          ? error.findings
          : [{ ...position, severity: "error", message: messageOf(error) } as const];
      return { classes: 0, findings, notes: [] };
    },
  );
  return { tomanReport, files: filesRead(modules) };
}

// The user's modules may have started timers or servers.
process.on("disconnect", () => process.exit());
// The channel alone must not keep a module that waits for ever alive.
process.channel?.unref();
void answer(JSON.parse(process.argv[2]!) as CheckRequest).then((result) => process.send!(result, () => process.exit()));
