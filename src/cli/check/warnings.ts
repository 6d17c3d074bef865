import { declarationOf } from "../../declaration/registry";
import type { TOClass } from "../../declaration/types";
import { Faults, type Fault } from "../../errors/faults";
import { faultAt, wholeOf } from "../../language/fragment";
import { tokenize } from "../../language/lexer";
import { parseSelect } from "../../language/parser";
import { passedListeners } from "../../plan/write/passed-listeners";
import { resolveId } from "../../resolve/classes/id";
import type { ReadModel } from "../../resolve/classes/read-model";
import type { WriteModel } from "../../resolve/classes/write-model";
import type { Expr, Query } from "../../resolve/model/query-tree";
import { descendantsOf, parameterNames } from "../../resolve/model/tree-search";
import { yieldsAtMostOneRow } from "../../resolve/model/uniqueness";
import { classNode } from "../project/declarations";
import type { Project } from "../project/project";
import { undeclaredJsonKeys } from "./json-types";

/** What is legal in a class, but probably not meant. */
export function warningsOf(project: Project, model: ReadModel): Fault[] {
  return [
    ...unfilledFields(project, model),
    ...unreadElements(project, model),
    ...looseId(model),
    ...unheardWrites(project, model),
    ...unguardedWrites(project, model),
    ...unwrittenOwned(project, model),
    ...undeclaredJsonKeys(project, model),
  ];
}

function writeModelOf({ plans }: Project, { source }: ReadModel): WriteModel | undefined {
  return source.fragment("write") && new Faults().attempt(() => plans.of(source.cls).writes.outline.model);
}

/** A parameter that narrows what is read, and not what is written, is an access rule with a hole in it. */
function unguardedWrites(project: Project, read: ReadModel): Fault[] {
  const model = writeModelOf(project, read);
  if (!model) return [];
  const guarding = parameterNames(narrowing(model.query));
  const fragment = read.source.fragment("read")!;
  return parameterNames(narrowing(model.read.query))
    .filter((name) => !guarding.includes(name))
    .map((name) =>
      faultAt(
        fragment,
        tokenize(fragment).find(({ kind, value }) => kind === "parameter" && value === name) ?? wholeOf(fragment),
        `:${name} limits what is read, but guards no write. If it is an access rule, make it one of the manager's scopes, or repeat it in the write's where.`,
      ),
    );
}

/** The conditions that decide which rows a query gives. A left join's do where another of them reads its row. */
function narrowing({ where, having, sources }: Query): Expr[] {
  const conditions = [...where, ...having];
  for (const source of [...sources].reverse()) {
    const isRead = descendantsOf(conditions).some((part) => part.op === "column" && part.source === source);
    if (source.join === "inner" || isRead) conditions.push(...source.on);
  }
  return conditions;
}

function unwrittenOwned(project: Project, read: ReadModel): Fault[] {
  const model = writeModelOf(project, read);
  const isAssigned = (name: string): boolean => !model || model.relations.some(({ field }) => field.name === name);
  return read.fields.flatMap((field) => {
    const { name, declaration } = field;
    // An inherited field may be left out of a narrower write on purpose.
    const isOwn = declaration.owner === read.source.fragment("write")?.site!.owner;
    if (field.kind !== "ref" || !field.ref.owned || !isOwn || isAssigned(name)) return [];
    const message = `${read.source.name}.${name}: It is owned, but write does not assign it, so changes to it are not saved. Add ${field.ref.route!.relation!.propertyPath} = :${name} to write.`;
    return [{ message, site: { owner: declaration.owner, field: name } }];
  });
}

function unheardWrites(project: Project, read: ReadModel): Fault[] {
  const model = writeModelOf(project, read);
  const message = model && passedListeners(model);
  return message ? [{ message, site: { owner: read.source.cls } }] : [];
}

function unfilledFields(project: Project, { source }: ReadModel): Fault[] {
  const { fields } = source;
  const faults: Fault[] = [];
  for (
    let owner: unknown = source.cls;
    typeof owner === "function" && owner.prototype;
    owner = Object.getPrototypeOf(owner)
  ) {
    for (const field of emptyFields(project, owner as TOClass).filter(
      (name) => !fields.some((bound) => bound.name === name),
    )) {
      const message = `${source.name}.${field}: Nothing fills this field. Bind it with @Index, @Prop, @Expr or @Ref, or make it optional.`;
      faults.push({ message, site: { owner, field } });
    }
  }
  return faults;
}

/** The fields that a class declares with no value. */
function emptyFields({ modules }: Project, cls: TOClass): string[] {
  const node = classNode(modules, cls);
  if (!node) {
    const emptyIn = (owner: unknown): string[] => {
      try {
        return Object.entries(new (owner as TOClass)()).flatMap(([name, value]) => (value === undefined ? [name] : []));
      } catch {
        return [];
      }
    };
    const inherited = emptyIn(Object.getPrototypeOf(cls));
    return emptyIn(cls).filter((name) => !inherited.includes(name));
  }
  const { ts } = modules.compiler;
  const exempt = ts.ModifierFlags.Static | ts.ModifierFlags.NonPublicAccessibilityModifier | ts.ModifierFlags.Abstract;
  return node.members.flatMap((member) => {
    if (
      !ts.isPropertyDeclaration(member) ||
      !ts.isIdentifier(member.name) ||
      member.initializer ||
      member.questionToken
    )
      return [];
    const { text } = member.name;
    const isAssigned = new RegExp(`\\bthis\\.${text.replaceAll("$", "\\$")}\\s*(\\?\\?)?=(?!=)`).test(node.getText());
    return isAssigned || ts.getCombinedModifierFlags(member) & exempt ? [] : [text];
  });
}

function unreadElements({ modules }: Project, { source, items }: ReadModel): Fault[] {
  const read = source.fragment("read")!;
  const { owner } = read.site!;
  // A base class may select what only a subclass reads. The warning is its own, and not repeated for each of them.
  const sharing = [source.cls, ...modules.origins.keys()]
    .map(declarationOf)
    .filter(({ fragments }) => fragments.read?.owner === owner);
  const bindings = sharing.flatMap(({ fields }) => fields.flatMap((field) => field.bindings));
  const words = tokenize(read).filter((token, i, all) => token.kind === "word" && all[i - 1]?.value !== ".");
  return parseSelect(read).items.flatMap(({ expression, alias }, i) => {
    const isBound = bindings.some((binding) => binding.kind === "index" && binding.index === i);
    const isNamed = alias && words.filter(({ value }) => value === alias.text).length > 1;
    const isSubject = items[i]!.place.place === "entity" && bindings.some(({ kind }) => kind !== "index");
    const label = `${(owner as TOClass).name}.read`;
    return isBound || isNamed || isSubject
      ? []
      : [
          faultAt(
            { ...read, label },
            expression,
            `No field reads this element. Bind one with @Index(${i}), or remove it.`,
          ),
        ];
  });
}

function looseId(model: ReadModel): Fault[] {
  const condition = new Faults().attempt(() => resolveId(model, { inFieldTerms: true }));
  if (!condition) return [];
  const id = model.source.fragment("id")!;
  const query = { ...model.query, where: [...model.query.where, condition] };
  const message =
    "This may match several rows. Compare a whole primary key or unique key with =, and join no collection without grouping.";
  return yieldsAtMostOneRow(query) ? [] : [faultAt(id, wholeOf(id), message)];
}
