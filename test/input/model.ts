import { Prop, Ref } from "toman";
import { EntitySchema, type EntitySchemaColumnOptions } from "typeorm";
import { declareTO } from "../support";

/** An entity named Item, with a generated id and the given columns, each of which may be null. */
export function itemEntity(columns: Record<string, EntitySchemaColumnOptions>): EntitySchema {
  const nullable = Object.entries(columns).map(([name, column]) => [name, { nullable: true, ...column }]);
  return new EntitySchema<any>({
    name: "Item",
    columns: { id: { type: Number, primary: true, generated: true }, ...Object.fromEntries(nullable) },
  });
}

export function props<Name extends string>(...names: Name[]) {
  return Object.fromEntries(names.map((name) => [name, Prop()])) as Record<Name, ReturnType<typeof Prop>>;
}

export function itemTO<Name extends string>(...names: Name[]) {
  const write = `update Item i set ${names.map((name) => `i.${name} = :${name}`).join(", ")}`;
  return declareTO({ id: "i.id = :id", read: "from Item i", write }, props<Name | "id">("id", ...names));
}

export const PersonTO: new () => Record<"id" | "firstName" | "address" | "mentor" | "mentees", any> = declareTO(
  { id: "p.id = :id", read: "from Person p", write: "update Person p set p.address = :address" },
  {
    ...props("id", "firstName", "address"),
    mentor: Ref(() => PersonTO, { path: "p.mentor" }),
    mentees: Ref(() => PersonTO, { path: "p.mentees" }),
  },
);
