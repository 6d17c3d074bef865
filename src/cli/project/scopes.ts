import { Scopes } from "../../resolve/classes/scopes";
import type { Entity } from "../../resolve/model/entity-model";
import { isArray } from "../../support/objects";
import { Halted, Misuse, shown, startOf } from "../outcome";
import { positionInFile } from "./positions";

export function scopesIn(file: string, exports: Record<string, unknown>): readonly string[] {
  const scopes = exports.scopes ?? exports.default;
  if (isArray(scopes) && scopes.every((text) => typeof text === "string")) return scopes;
  throw new Misuse(
    `${shown(file)} must export an array of strings, as in: export const scopes = ["from Invoice i where i.tenantId = :tenantId"];`,
    startOf(file),
  );
}

/** No class can be resolved under a faulty scope. */
export function checkScopes(file: string, scopes: readonly string[], entities: readonly Entity[]): void {
  const faults = new Scopes(entities, scopes).faults.list;
  if (faults.length > 0)
    throw new Halted(
      faults.map(({ message, site }) => ({ ...positionInFile(file, site), severity: "error", message })),
    );
}
