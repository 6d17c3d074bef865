import type { Catalog } from "./catalog";
import type { Entity } from "./entity-model";
import type { Parameter, ParameterExpr } from "./query-tree";
import type { Kind } from "./value-type";
import { namesInVirtualColumns } from "./virtual-columns";

/** The bag of the parameters that a class's own fragments use. */
export const CLASS_BAG = 0;
/** The bag of what toman itself supplies: keys, a cursor's values, a limit. */
export const OWN_BAG = 1;
/** The bag of the caller's scope values. Nothing else ever fills it. */
export const SCOPE_BAG = 2;
/** In a write: the row as the database gave it. */
export const ROW_BAG = 3;
/** In a write: the values that listeners or subscribers gave. */
export const HOOK_BAG = 4;

/** A parameter that no column gives a type, as in `p.views / :n`. Its value decides, so plans vary by it. */
export interface LooseParameter {
  readonly bag: number;
  readonly name: string;
  readonly numeric: boolean;
}

export interface ResolveOptions {
  readonly withDeleted?: boolean | undefined;
  readonly kindOf?: ((parameter: LooseParameter) => Kind | undefined) | undefined;
}

const PLAIN_ALIAS = /^[A-Za-z][A-Za-z0-9_]{0,23}$/;

/** What all the selects of one statement share. */
export class Resolution {
  readonly loose: LooseParameter[] = [];
  private readonly aliases = new Set<string>();
  private readonly parameters = new Map<string, ParameterExpr>();

  constructor(
    readonly catalog: Catalog,
    readonly options: ResolveOptions = {},
  ) {}

  /** The wanted alias where every database takes it, so that the SQL reads like the fragment. */
  alias(wanted: string, entity?: Entity): string {
    const hiding = entity && namesInVirtualColumns(entity);
    const isTaken = (name: string): boolean => this.aliases.has(name) || !!hiding?.has(name);
    const stem = PLAIN_ALIAS.test(wanted) ? wanted : "t";
    let alias = stem;
    for (let n = this.aliases.size; isTaken(alias.toLowerCase()); n++) alias = `${stem}_${n}`;
    this.aliases.add(alias.toLowerCase());
    return alias;
  }

  /** Equal uses share a node: a database matches `group by` with the select list only if they share a placeholder. */
  parameter(parameter: Parameter): ParameterExpr {
    const { bag, name, use, type, rounding, instant, search, entityKey, transformer } = parameter;
    const columns = [type.column, entityKey?.column].map(
      (column) => column && `${column.entityMetadata.name}.${column.propertyPath}`,
    );
    const key = `:${JSON.stringify([bag, name, use, type.kind, columns, rounding, instant, search, !!transformer])}`;
    let expr = this.parameters.get(key);
    if (!expr) this.parameters.set(key, (expr = { op: "parameter", parameter, type, key }));
    return expr;
  }

  kindOf(parameter: LooseParameter): Kind {
    this.loose.push(parameter);
    return this.options.kindOf?.(parameter) ?? (parameter.numeric ? "integer" : "unknown");
  }
}
