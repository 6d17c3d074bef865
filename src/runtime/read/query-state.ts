import type { TOClass } from "../../declaration/types";
import type { FieldSelection } from "../../language/field-selection";
import { bagOfStep, type ListPlan, type ListShape, type Step } from "../../plan/read/list-plan";
import type { PageStart } from "../../plan/read/ordering";
import type { Args } from "../../plan/sql/statement";
import type { KeysPlan } from "../../plan/write/keys-plan";
import { CLASS_BAG, OWN_BAG, SCOPE_BAG } from "../../resolve/model/resolution";
import type { Values } from "../../support/objects";
import type { Caller } from "../connection/caller";
import type { LoadContext } from "./keyed-rows";

interface Refinement {
  readonly step: Step;
  readonly values: Args[number];
  readonly previous: Refinement | undefined;
  readonly index: number;
}

type KeyReading = Pick<ListShape, "keyBytes" | "enumsAsText">;

/** What a TOQuery has been told. It never changes. */
export class QueryState {
  private constructor(
    readonly caller: Caller,
    readonly cls: TOClass,
    readonly params: Values | undefined,
    private readonly last: Refinement | undefined,
    /** Equal for queries whose steps differ only in their values. */
    private readonly key: string,
    readonly limit: number | undefined,
    readonly offset: number | undefined,
    readonly withDeleted: boolean,
    readonly selection?: FieldSelection,
  ) {}

  static of(caller: Caller, cls: TOClass, params: Values | undefined): QueryState {
    return new QueryState(caller, cls, params, undefined, "", undefined, undefined, false);
  }

  refined(step: Step, shape: string, values?: Args[number]): QueryState {
    const { caller, cls, params, last, key, limit, offset, withDeleted } = this;
    const refinement = { step, values, previous: last, index: last ? last.index + 1 : 0 };
    return new QueryState(
      caller,
      cls,
      params,
      refinement,
      `${key}${step.kind}${shape.length}:${shape}`,
      limit,
      offset,
      withDeleted,
      this.selection,
    );
  }

  with({
    limit = this.limit,
    offset = this.offset,
    withDeleted = this.withDeleted,
    selection = this.selection,
  }: Partial<Pick<QueryState, "limit" | "offset" | "withDeleted" | "selection">>): QueryState {
    return new QueryState(
      this.caller,
      this.cls,
      this.params,
      this.last,
      this.key,
      limit,
      offset,
      withDeleted,
      selection,
    );
  }

  /** A query may be kept and run for many callers, so the scope values are taken when it runs. */
  forCall(): QueryState {
    const caller = this.caller.forCall();
    const { cls, params, last, key, limit, offset, withDeleted } = this;
    return caller === this.caller
      ? this
      : new QueryState(caller, cls, params, last, key, limit, offset, withDeleted, this.selection);
  }

  args(own: Values | undefined): Args {
    const args = new Array<Args[number]>(bagOfStep(this.last ? this.last.index + 1 : 0));
    args[CLASS_BAG] = this.params;
    args[OWN_BAG] = own;
    args[SCOPE_BAG] = this.caller.scopeValues;
    for (let at = this.last; at; at = at.previous) args[bagOfStep(at.index)] = at.values;
    return args;
  }

  shape(purpose: ListShape["purpose"], start?: PageStart, reading?: KeyReading): ListShape {
    const steps: Step[] = [];
    for (let at = this.last; at; at = at.previous) steps.unshift(at.step);
    const isCut = purpose !== "count";
    const limited = isCut && (purpose !== "rows" || this.limit !== undefined);
    return {
      steps,
      selection: this.selection,
      purpose,
      start,
      ...reading,
      limited,
      offset: isCut && (this.offset !== undefined || !!start?.inclusive),
      withDeleted: this.withDeleted,
    };
  }

  plan(purpose: ListShape["purpose"], args: Args, start?: PageStart, reading?: KeyReading): ListPlan {
    const flags = (reading?.enumsAsText ? 16 : 0) + (reading?.keyBytes ? 8 : 0) + this.flags;
    const key = `${purpose}${flags}${start ? `${start.way},${start.inclusive},${start.forms.join()}` : ""} ${this.selection?.key ?? ""} ${this.key}`;
    return this.caller.plans
      .of(this.cls)
      .list(key, () => this.shape(purpose, start, reading))
      .for(args);
  }

  keysPlan(args: Args): KeysPlan {
    return this.caller.plans
      .of(this.cls)
      .keys(`${this.flags} ${this.key}`, () => ({ ...this.shape("rows"), selection: undefined }))
      .for(args);
  }

  private get flags(): number {
    return (this.withDeleted ? 4 : 0) + (this.limit === undefined ? 0 : 2) + (this.offset === undefined ? 0 : 1);
  }

  get loadContext(): LoadContext {
    return {
      plans: this.caller.plans,
      params: this.params,
      scope: this.caller.scopeValues,
      withDeleted: this.withDeleted,
    };
  }
}
