import { describeValue } from "../errors/describe";
import { TOError } from "../errors/errors";
import { ScopeList, type Scoping } from "../runtime/connection/caller";
import { isArray, isRecord, type Values } from "../support/objects";
import { copyOfParams } from "./calls";
import type { TOManagerOptions } from "./to-manager";

export function scopingOf({ scopes, scopeParams }: TOManagerOptions): Scoping | undefined {
  if (scopeParams !== undefined && (typeof scopeParams !== "function" || scopes === undefined))
    throw new TOError(
      "The scopeParams option is a function, such as () => ({ tenantId }), and needs the scopes option.",
    );
  if (scopes === undefined) return undefined;
  if (!isArray(scopes) || scopes.some((text) => typeof text !== "string"))
    throw new TOError(
      'The scopes option is an array of strings, such as ["from Invoice i where i.tenantId = :tenantId"].',
    );
  const list = new ScopeList([...scopes]);
  return { list, ask: scopeParams && (() => scopeValues(list, scopeParams(), "scopeParams must give")) };
}

/** A copy, so that a later change to the object does not reach a call that is under way. */
export function scopeValues({ texts }: ScopeList, given: unknown, role: string): Values | undefined {
  if (given !== undefined && given !== null && !isRecord(given)) {
    const kind = typeof given === "object" ? describeValue(given) : `a ${typeof given}`;
    throw new TOError(`${role} an object of named values, such as { tenantId }, not ${kind}.`);
  }
  return copyOfParams(given, texts.join(" "));
}
