import { Faults } from "../../errors/faults";
import { nearest } from "../../errors/suggest";
import { fail, type Fragment } from "../../language/fragment";
import { tokenize } from "../../language/lexer";
import { parseCondition, parseUpdate } from "../../language/parser";
import type { Catalog } from "../model/catalog";
import { Resolution } from "../model/resolution";
import { parametersOf } from "../model/tree-search";
import { readdressed } from "./addressing";
import { ClassSource } from "./class-source";
import { idFragmentOf, resolveId } from "./id";
import { resolveFromClause, resolveRead, resolveSoundFields, type ReadModel } from "./read-model";
import { restrictToParent } from "./ref-target";
import { linkKeys, ownedAddressing, ownedKey } from "./related-keys";
import type { RelationAssignment } from "./relation-assignments";
import { resolveWrite, type WriteModel } from "./write-model";

/** Collects the faults of the classes, and of every class that their refs reach. */
export function findFaults(catalog: Catalog, classes: readonly unknown[], extent: "reading" | "all"): Faults {
  const faults = new Faults();
  const reached = new Set(classes);
  for (const cls of reached) {
    const source = faults.attempt(() => new ClassSource(cls));
    if (!source) continue;
    const read = faults.attempt(() => resolveSoundFields(source, new Resolution(catalog), faults));
    for (const subtype of read?.subtypes ?? []) reached.add(subtype.source.cls);
    for (const field of read?.fields ?? []) {
      if (field.kind !== "ref") continue;
      const { ref } = field;
      reached.add(ref.target.cls);
      faults.attempt(() => restrictToParent(resolveRead(ref.target, new Resolution(catalog)), ref));
    }
    if (extent === "all") checkIdAndWrite(source, read, catalog, faults);
  }
  return faults;
}

function checkIdAndWrite(source: ClassSource, read: ReadModel | undefined, catalog: Catalog, faults: Faults): void {
  const id = faults.attempt(() => source.fragment("id"));
  const write = faults.attempt(() => source.fragment("write"));
  if (write) faults.attempt(() => idFragmentOf(source));
  if (id) faults.attempt(() => parseCondition(id));
  if (write) faults.attempt(() => parseUpdate(write));
  // Where the class does not resolve, its from clause often does, and that is all that these need.
  const model = read ?? new Faults().attempt(() => resolveFromClause(source, new Resolution(catalog)));
  if (!model) return;
  if (id) faults.attempt(() => resolveId(model, { inFieldTerms: true }));
  const written = id && write && faults.attempt(() => resolveWrite(source, new Resolution(catalog), model));
  if (!written) return;
  checkMisspeltFields(written, write, faults);
  for (const assignment of written.relations) faults.attempt(() => checkRelatedKeys(assignment, catalog));
}

function checkRelatedKeys(assignment: RelationAssignment, catalog: Catalog): void {
  const { target, owned } = assignment.ref;
  if (owned)
    ownedKey(
      assignment,
      readdressed(resolveWrite(target, new Resolution(catalog), undefined, true), ownedAddressing(assignment)),
    );
  else linkKeys(assignment, resolveRead(target, new Resolution(catalog)), "");
}

/**
 * Any parameter may be supplied by the call. But one that nearly names the unused field that reads the
 * assigned column is a slip.
 */
function checkMisspeltFields(model: WriteModel, write: Fragment, faults: Faults): void {
  const used = new Set(
    parametersOf([...model.query.where, ...model.assignments.map(({ value }) => value)]).map(({ name }) => name),
  );
  for (const { source, column, value } of model.assignments) {
    if (value.op !== "parameter") continue;
    const { name } = value.parameter;
    const field = model.fieldReading(source, column);
    const isField = model.read.source.fields.some((candidate) => candidate.name === name.split(".")[0]);
    if (
      isField ||
      !field ||
      used.has(field.name) ||
      Math.abs(name.length - field.name.length) > 1 ||
      !nearest(name, [field.name])
    )
      continue;
    const token = tokenize(write).find(({ kind, value: text }) => kind === "parameter" && text === name)!;
    faults.attempt(() =>
      fail(write, token, `:${name} is no field of ${model.read.source.name}. Did you mean "${field.name}"?`),
    );
  }
}
