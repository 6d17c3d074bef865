import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { typeormPackage } from "./typeorm-package";
import { projectRoot } from "./typescript-program";

/** Gives `folder` a node_modules with toman built from today's source, and links to all that this project has installed. */
export function installInto(folder: string): void {
  const [installed, modules] = [join(projectRoot, "node_modules"), join(folder, "node_modules")];
  mkdirSync(join(modules, "toman"), { recursive: true });
  for (const name of readdirSync(installed))
    symlinkSync(join(installed, name === "typeorm" ? typeormPackage : name), join(modules, name), "junction");
  copyFileSync(join(projectRoot, "package.json"), join(modules, "toman", "package.json"));
  const tsc = join(installed, "typescript", "bin", "tsc");
  execFileSync(process.execPath, [tsc, "--noCheck", "--outDir", join(modules, "toman", "dist")], { cwd: projectRoot });
}
