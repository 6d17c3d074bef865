import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { messageOf } from "../errors/describe";
import { suggest } from "../errors/suggest";
import { Halted, Misuse, printFindings } from "./outcome";

const HELP = `Usage:
  toman check    -d <data source> [--strict] [--connect] [--watch] <files or globs>
  toman sql      -d <data source> <file> [Class]
  toman generate -d <data source> [--check] <toman.yaml>
  toman generate -d <data source> [--check] --out <folder>
  toman generate -d <data source> --entity <Entity> [--name <Class>] [--out <folder>]

Commands:
  check      Reports the faults of TO classes, and compares their fields' types with their queries
  sql        Prints the SQL of find, list, each ref and update
  generate   Writes TO classes from a YAML file or from @GenerateTO, or one class from an entity

Options:
  -d, --dataSource <file>   A TypeScript or JavaScript module that exports a DataSource. Only --connect connects
  -p, --project <file>      The tsconfig to use. Default: the one nearest to the data source
      --scopes <file>       A module that exports your manager's scopes, as an array named scopes
      --strict              Makes warnings findings
      --connect             Has the database prepare each statement, and compares its columns with the entities. It changes nothing
  -w, --watch               Checks again whenever a file is saved
      --check               Writes nothing, and fails if the files are out of date
      --entity <Entity>     The entity to write a class for
      --name <Class>        That class's name. Default: the entity's, with TO after it
      --out <folder>        Where the classes go without YAML. With --entity, the default is the current folder
  -h, --help
  -v, --version

Exit status: 0 when all is well, 1 on findings, 2 on misuse.`;

const OPTIONS = {
  dataSource: { type: "string", short: "d" },
  project: { type: "string", short: "p" },
  scopes: { type: "string" },
  strict: { type: "boolean" },
  connect: { type: "boolean" },
  watch: { type: "boolean", short: "w" },
  check: { type: "boolean" },
  entity: { type: "string" },
  name: { type: "string" },
  out: { type: "string" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "v" },
} as const;

const OWN_OPTIONS = new Map([
  ["check", ["strict", "connect", "watch"]],
  ["sql", []],
  ["generate", ["check", "entity", "name", "out"]],
]);

function parse(args: string[]): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    const unknown = /^Unknown option '(-+)(.*?)'/.exec(messageOf(error));
    const names = Object.keys(OPTIONS).map((name) => `--${name}`);
    throw new Misuse(
      unknown ? `Unknown option ${unknown[1]}${unknown[2]}.${suggest(`--${unknown[2]}`, names)}` : messageOf(error),
    );
  }
}

function ownVersion(): string {
  return (JSON.parse(readFileSync(join(__dirname, "..", "..", "package.json"), "utf8")) as { version: string }).version;
}

async function dispatch(args: string[]): Promise<number> {
  const { values, positionals } = parse(args);
  if (values.help || values.version) {
    console.log(values.help ? HELP : ownVersion());
    return 0;
  }
  const [command, ...operands] = positionals;
  if (command === undefined) throw new Misuse(`A command is missing.\n\n${HELP}`);
  const own = OWN_OPTIONS.get(command);
  if (!own) throw new Misuse(`Unknown command "${command}".${suggest(command, OWN_OPTIONS.keys())}`);
  const stray = Object.keys(values).find((option) => !["dataSource", "project", "scopes", ...own].includes(option));
  if (stray) throw new Misuse(`${command} does not take --${stray}.`);
  if (!values.dataSource) throw new Misuse(`${command} needs -d <file>: the module that exports your DataSource.`);

  // Loaded late, so that --help works where TypeORM is not installed.
  const setting = { dataSource: values.dataSource, project: values.project, scopes: values.scopes };
  if (command === "check") {
    if (operands.length === 0)
      throw new Misuse('check needs the files of your TO classes, as in: toman check -d data-source.ts "src/**/*.ts"');
    const request = { setting, patterns: operands, connect: values.connect ?? false };
    if (values.watch) return (await import("./watch/watch.js")).watch(request);
    return (await import("./check/check.js")).check(request, values.strict ?? false);
  }
  if (command === "sql") return (await import("./sql.js")).printSql(setting, operands);
  return (await import("./generate/generate.js")).generate(setting, operands, values);
}

/** Gives the exit status. */
export async function run(args: string[]): Promise<number> {
  try {
    return await dispatch(args);
  } catch (error) {
    if (error instanceof Halted) {
      printFindings(error.findings);
      return 1;
    }
    // A stack helps only where the fault is toman's own, and not the call's or the file system's.
    const isExpected = error instanceof Misuse || (error instanceof Error && "syscall" in error);
    console.error(isExpected ? `toman: ${error.message}` : error);
    return 2;
  }
}
