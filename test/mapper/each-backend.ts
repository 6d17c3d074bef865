import { afterAll, beforeAll, describe, vi } from "vitest";

export type MapperModule = typeof import("toman/mapper");

/** Runs a suite on generated code, and on the closures that stand in where generation is forbidden. */
export function describeEachBackend(title: string, suite: (m: MapperModule) => void): void {
  describe.each(["generated", "closures"])(`${title} [%s]`, (backend) => {
    const m = {} as MapperModule;
    beforeAll(async () => {
      vi.resetModules();
      Object.assign(m, await import("toman/mapper"));
      if (backend === "generated") return;
      // The first refusal is remembered.
      vi.stubGlobal("Function", function () {
        throw new EvalError("forbidden");
      });
      m.defineMapper({ fields: {} });
      vi.unstubAllGlobals();
    });
    afterAll(() => void vi.resetModules());
    suite(m);
  });
}

export function issuesOf(work: () => unknown): unknown {
  try {
    work();
  } catch (error: any) {
    if (error.name === "TOValueError") return error.issues.map(({ path }: any) => path);
    throw error;
  }
  return "no error";
}
