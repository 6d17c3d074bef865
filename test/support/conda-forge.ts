import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

export const hasMicromamba = (): boolean => spawnSync("micromamba", ["--version"]).status === 0;

/**
 * Installs a program such as `nodejs=24` from conda-forge, once for all checkouts, and gives its `bin` folder.
 * An installation holds its own path, so it cannot be made elsewhere and moved; a file marks it as whole.
 */
export function condaForgeBin(spec: string): string {
  // PostgreSQL runs as another user than root, who cannot read root's home.
  const cache = process.getuid?.() === 0 ? "/var/cache" : process.env.XDG_CACHE_HOME || join(homedir(), ".cache");
  const prefix = join(cache, "toman-tests", spec.replaceAll(/[^\w.]+/g, "-"));
  const whole = join(prefix, ".installed");
  if (!existsSync(whole)) {
    rmSync(prefix, { recursive: true, force: true });
    const create = ["create", "--yes", "--quiet", "--prefix", prefix, "--override-channels", "--channel=conda-forge"];
    try {
      execFileSync("micromamba", [...create, spec], { stdio: ["ignore", "ignore", "inherit"] });
    } catch (cause) {
      throw new Error(`Could not install ${spec} from conda-forge. This test needs micromamba on the PATH.`, { cause });
    }
    writeFileSync(whole, "");
  }
  return join(prefix, "bin");
}
