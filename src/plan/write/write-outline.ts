import { describeValue } from "../../errors/describe";
import { TOQueryError, TOValueError } from "../../errors/errors";
import { suggest } from "../../errors/suggest";
import type { Assignment } from "../../resolve/classes/assignments";
import type { WriteModel } from "../../resolve/classes/write-model";
import { sameColumn } from "../../resolve/model/entity-model";
import { parameterNames, parametersOf } from "../../resolve/model/tree-search";
import type { Values } from "../../support/objects";
import { assignsBlank, isDefault, storedForm } from "../../values/blanks";
import type { WriteKind } from "./row-change";

export interface Gathered {
  readonly values: Values;
  /** The positions of the assignments that are left out, because their fields are undefined. Relations follow columns. */
  readonly skipped: readonly number[];
}

/** A parameter. One for a column of an embedded object lies at `path` in the value named `holder`. */
interface Wanted {
  readonly name: string;
  readonly holder: string;
  readonly path: readonly string[];
  readonly isField: boolean;
  readonly isAssigned: boolean;
}

type Purpose = WriteKind | "insert" | "assign";

const NONE: readonly number[] = [];

/** Where a write's values come from: the call's `params`, or else the TO's fields. */
export class WriteOutline {
  private readonly className: string;
  private readonly fields: ReadonlySet<string>;
  readonly conditionNames: readonly string[];
  private readonly assignmentNames: readonly (readonly string[])[];
  private readonly defaulted: readonly Assignment[];
  private readonly sharesColumns: boolean;
  private readonly names: Record<Purpose, readonly Wanted[]>;

  constructor(readonly model: WriteModel) {
    const { read, query, root, assignments } = model;
    this.className = read.source.name;
    this.fields = new Set(read.fields.map(({ name }) => name));
    this.conditionNames = parameterNames(query.where);
    this.assignmentNames = [
      ...assignments.map(({ value }) => parameterNames([value])),
      ...model.relations.map(({ field }) => [field.name]),
    ];
    this.defaulted = assignments.filter(({ echo }) => echo?.options.default !== undefined);
    this.sharesColumns = assignments.some(({ isShared }) => isShared);
    const versionOf = (source: typeof root): string[] =>
      [model.fieldReading(source, source.entity.versionColumn)?.name ?? []].flat();
    const assigned = new Set(this.assignmentNames.flat());
    const listed = (names: string[]): Wanted[] =>
      [...new Set(names)].map((name) => {
        const [holder, ...path] = name.split(".") as [string, ...string[]];
        return { name, holder, path, isField: this.fields.has(holder), isAssigned: assigned.has(name) };
      });
    const finding = [...this.conditionNames, ...versionOf(root)];
    this.names = {
      delete: listed(finding),
      update: listed([
        ...finding,
        ...this.assignmentNames.flat(),
        ...assignments.flatMap(({ source }) => versionOf(source)),
      ]),
      insert: listed([...this.conditionNames, ...this.assignmentNames.flat()]),
      assign: listed(this.assignmentNames.flat()),
    };
  }

  /** The names that the write takes from the TO or from `params`. */
  get assignedNames(): string[] {
    return this.names.assign.map(({ holder }) => holder);
  }

  /** The positions of all assignments. */
  get everything(): number[] {
    return this.assignmentNames.map((_, i) => i);
  }

  gather(to: object, params: Values | undefined, purpose: Purpose): Gathered {
    const values: Record<string, unknown> = {};
    let complete = true;
    for (const { name, holder, path, isField, isAssigned } of this.names[purpose]) {
      const isSupplied = params !== undefined && Object.hasOwn(params, holder);
      let value = isSupplied ? params[holder] : isField ? (to as Values)[holder] : undefined;
      if (value === undefined && (isSupplied || !isField)) throw this.missing(name, isSupplied);
      if (path.length > 0) value = this.partOf(value, holder, path);
      if (value === undefined && isAssigned) complete = false;
      values[name] = value;
    }
    for (const { value, echo } of this.defaulted) {
      if (value.op !== "parameter") continue;
      // A default that the column cannot hold, such as "n/a" for a number, can only mean NULL.
      const { name } = value.parameter;
      if (isDefault(values[name], echo!.options) && storedForm(value.parameter, values[name]) === undefined)
        values[name] = null;
    }
    if (purpose === "delete") return { values, skipped: NONE };
    const skipped = complete ? NONE : this.skippedFor(values, params);
    return { values, skipped: this.sharesColumns ? this.withSharedColumns(values, skipped) : skipped };
  }

  /** A column that a relation shares stays where the relation is emptied, and is assigned once. */
  private withSharedColumns(values: Values, skipped: readonly number[]): number[] {
    const taken: { assignment: Assignment; key: string }[] = [];
    return this.model.assignments.flatMap((assignment, i) => {
      const { source, column, value, isShared } = assignment;
      if (skipped.includes(i) || (isShared && assignsBlank(assignment, values))) return [i];
      if (value.op !== "parameter") return [];
      const { name, entityKey, error } = value.parameter;
      const isTwice = ({ source: other, column: twin }: Assignment): boolean =>
        other === source && sameColumn(twin, column);
      if (this.model.assignments.filter(isTwice).length === 1) return [];
      const key = String(entityKey ? entityKey.column.getEntityValue(values[name] as object) : values[name]);
      const earlier = taken.find((other) => isTwice(other.assignment));
      if (earlier && earlier.key !== key)
        throw error(`its ${column.propertyPath} is not that of ${parameterNames([earlier.assignment.value]).join()}`);
      taken.push({ assignment, key });
      return earlier ? [i] : [];
    });
  }

  /** A null embedded object is null in every column. */
  private partOf(object: unknown, holder: string, path: readonly string[]): unknown {
    return path.reduce((outer, step, i) => {
      if (outer === null || outer === undefined) return outer;
      if (typeof outer === "object" && !Array.isArray(outer)) return (outer as Values)[step];
      const issue = {
        path: [holder, ...path.slice(0, i)].join("."),
        message: `expected an object, but got ${describeValue(outer)}`,
      };
      throw new TOValueError(`${this.className} cannot be written:`, [issue]);
    }, object);
  }

  /** An assignment with only some of its fields cannot be computed, and leaving it out would lose the others. */
  private skippedFor(values: Values, params: Values | undefined): number[] {
    return this.assignmentNames.flatMap((names, i) => {
      const absent = names.filter((name) => values[name] === undefined);
      if (absent.length === 0) return [];
      const present = names.find(
        (name) => !absent.includes(name) && !this.conditionNames.includes(name) && !Object.hasOwn(params ?? {}, name),
      );
      if (present === undefined) return [i];
      const message = `it is undefined, but a value is computed from it and from ${present}`;
      throw new TOValueError(
        `${this.className} cannot be written:`,
        absent.map((path) => ({ path, message })),
      );
    });
  }

  private missing(name: string, isSupplied: boolean): Error {
    const { query, assignments } = this.model;
    const parameter = parametersOf([...query.where, ...assignments.map(({ value }) => value)]).find(
      (use) => use.name === name,
    );
    const problem = isSupplied
      ? "it is undefined in params."
      : `it is no field of the class, and is not supplied in params.${suggest(name, this.fields)}`;
    return parameter?.error(problem) ?? new TOQueryError(`${this.className}: Parameter :${name}: ${problem}`);
  }
}
