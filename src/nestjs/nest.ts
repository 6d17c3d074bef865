import type * as common from "@nestjs/common";
import type * as core from "@nestjs/core";
import type * as rxjs from "rxjs";

interface Packages {
  readonly common: typeof common;
  readonly core: typeof core;
  readonly rxjs: typeof rxjs;
}

/**
 * NestJS 12 is made of ES modules, which Jest cannot `require`. So each entry point loads NestJS in its own way and
 * hands it over, and the other files use it only inside functions.
 */
export let nest: Packages;

export function useNest(packages: Packages): void {
  nest = packages;
}
